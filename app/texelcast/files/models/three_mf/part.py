"""One model file of a 3MF, as plain tables."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .... import limits
from ....errors import ArgumentError
from ....values.arrays import Array
from ...markup import local, scan_xml

Attributes = dict[str, str]

NO_GROUP = -1
_MILLIMETRES = {"micron": 0.001, "millimeter": 1, "centimeter": 10, "inch": 25.4, "foot": 304.8, "meter": 1000}
_GROUPS = {"basematerials", "colorgroup", "texture2d", "texture2dgroup", "compositematerials", "multiproperties"}
_ENTRIES = {"base", "color", "tex2coord", "composite", "multi"}
_NOT_DRAWN = {
    "beamlattice": "beams",
    "booleanshape": "Boolean operations",
    "displacementmesh": "displacement",
    "levelset": "level sets",
    "slicestack": "slices",
    "volumedata": "volume data",
}
_PAINT = {"paint_color", "slic3rpe:mmu_segmentation"}


class Placed(NamedTuple):
    part: str | None  # if the object is in another one
    object_id: int
    matrix: Array


@dataclass
class Object:
    name: str
    group: int
    index: int
    vertices: "array[float]" = field(default_factory=lambda: array("d"))
    triangles: "array[int]" = field(default_factory=lambda: array("q"))  # 3 corners, a group, and 3 entries of it
    components: list[Placed] = field(default_factory=list)


class Group(NamedTuple):
    """Colours, coordinates or the like, which triangles choose from."""

    kind: str
    attributes: Attributes
    entries: list[Attributes]


class Part:
    def __init__(self, text: Iterable[str]) -> None:
        self.objects: dict[int, Object] = {}
        self.groups: dict[int, Group] = {}
        self.build: list[Placed] = []
        self.millimetres = 1.0
        self.left_out: set[str] = set()
        self._object: Object | None = None
        self._entries: list[Attributes] = []
        scan_xml(text, self._start)

    def _start(self, tag: str, given: Attributes) -> None:
        tag, owner = local(tag), self._object
        try:
            if tag == "vertex" and owner:
                owner.vertices.extend((float(given["x"]), float(given["y"]), float(given["z"])))
            elif tag == "triangle" and owner:
                owner.triangles.extend(
                    (int(given["v1"]), int(given["v2"]), int(given["v3"]), *self._look(owner, given))
                )
            elif tag in _ENTRIES:
                self._entries.append(given)
            else:
                self._structure(tag, {local(key): value for key, value in given.items()})
        except KeyError as error:
            raise ArgumentError(f"a <{tag}> has no {error.args[0]}") from None
        except (ValueError, OverflowError) as error:
            raise ArgumentError(f"a <{tag}> has a bad value: {error!s:.100}") from None

    def _look(self, owner: Object, given: Attributes) -> tuple[int, ...]:
        """A triangle's group, and the entry of each corner."""
        if len(given) > 3 and not _PAINT.isdisjoint(given):
            self.left_out.add("a slicer's painted filaments")
        if "p1" not in given and "pid" not in given:
            return owner.group, owner.index, owner.index, owner.index
        first = given.get("p1", owner.index)
        return int(given.get("pid", owner.group)), int(first), int(given.get("p2", first)), int(given.get("p3", first))

    def _structure(self, tag: str, given: Attributes) -> None:
        if tag == "model":
            self.millimetres = _MILLIMETRES.get(given.get("unit", ""), 1)
        elif tag == "object":
            limits.check("objects", len(self.objects), limits.NODES)
            self._object = Object(given.get("name", ""), int(given.get("pid", NO_GROUP)), int(given.get("pindex", 0)))
            self.objects[int(given["id"])] = self._object
        elif tag in _GROUPS:
            self._entries = []
            self.groups[int(given["id"])] = Group(tag, given, self._entries)
        elif tag == "item":
            self.build.append(_placed(given))
        elif tag == "component" and self._object:
            self._object.components.append(_placed(given))
        elif tag == "slicestack":
            self._object = None  # its vertices are not a mesh's
        if tag in _NOT_DRAWN or tag.endswith("displayproperties"):
            self.left_out.add(_NOT_DRAWN.get(tag, "display properties"))


def _placed(given: Attributes) -> Placed:
    matrix = np.eye(4)
    if words := given.get("transform", "").split():
        matrix[:3] = np.array(words, float).reshape(4, 3).T  # 3MF's vectors are rows
    return Placed(given.get("path"), int(given["objectid"]), matrix)
