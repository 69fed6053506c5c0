"""glTF primitives, with their skins and morph targets."""

from typing import Any, NamedTuple

import numpy as np

from .... import limits
from ....errors import ArgumentError, import_extra, warn
from ....scene.material import Material, samplers_of
from ....scene.rig import Rig
from ....scene.texture import Slot
from ....values.arrays import Array
from ....values.color import to_srgb
from ....values.polygons import Polygons, fan, strip
from . import schema
from .document import Document, as_numbers, pick
from .materials import Coordinates, PlacedMaterial

POINTS, LINES, LINE_LOOP, LINE_STRIP, TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN = range(7)


def claimed_size(document: Document, primitive: schema.Primitive) -> tuple[int, int]:
    """The vertices and triangles that a primitive would have, from its accessors' counts alone."""
    vertices = document.count(primitive.attributes["POSITION"]) if "POSITION" in primitive.attributes else 0
    corners = vertices if primitive.indices is None else document.count(primitive.indices)
    return vertices, {TRIANGLES: corners // 3, POINTS: 0}.get(primitive.mode, corners)


class Arrays:
    """A primitive's attributes and indices, whether plain or compressed."""

    def __init__(self, document: Document, primitive: schema.Primitive) -> None:
        self.document = document
        self.primitive = primitive
        self._draco = primitive.extensions.draco
        self._decoded = self._draco and _decompressed(bytes(document.view(self._draco.buffer_view)))
        self._count: int | None = None

    def get(self, name: str, *widths: int) -> Array | None:
        if name not in self.primitive.attributes:
            return None
        if self._draco and self._decoded and name in self._draco.attributes:
            found = self._decoded.get_attribute_by_unique_id(self._draco.attributes[name])
            if not found or np.shape(found["data"])[1:] not in [(width,) for width in widths]:
                raise ArgumentError(f"the Draco data has no proper {name}")
            accessor = pick(self.document.root.accessors, self.primitive.attributes[name], "accessors")
            values = as_numbers(found["data"], accessor)
            if name.startswith("JOINTS") and values.dtype.kind != "u":  # some encoders store every attribute as floats
                values = np.nan_to_num(values).round().clip(0, 0xFFFF).astype(np.uint16)
        else:
            values = self.document.array(self.primitive.attributes[name], *widths, finite=False)
        return self.matching(name, values)

    def morphed(self, name: str, blend: list[float], *widths: int) -> Array | None:
        """An attribute that a rig does not move, with the targets at those weights."""
        if (values := self.get(name, *widths)) is not None:
            for weight, accessors in zip(blend, self.primitive.targets, strict=False):
                if weight and name in accessors:
                    change = self.matching("a target", self.document.array(accessors[name], *widths))
                    values = values + weight * np.pad(change, ((0, 0), (0, 1)))[:, : values.shape[1]]
        return values

    def matching(self, name: str, values: Array) -> Array:
        if self._count not in (None, len(values)):
            raise ArgumentError(f"the primitive has {len(values)} values of {name}, but {self._count} positions")
        self._count = len(values)
        return values

    def indices(self) -> Array:
        if hasattr(self._decoded, "faces"):
            return np.ravel(self._decoded.faces)  # type: ignore[union-attr]
        if self.primitive.indices is None:
            return np.arange(self._count or 0)
        indices = self.document.array(self.primitive.indices, 1)[:, 0]
        if indices.dtype.kind == "f":
            raise ArgumentError("the indices are not whole numbers")
        return indices


def _decompressed(data: bytes) -> Any:
    draco = import_extra("DracoPy", "draco", "This model is compressed with Draco, which")
    try:
        return draco.decode(data)
    except Exception as error:  # it raises several kinds
        raise ArgumentError(f"the Draco data is damaged ({error})") from error


class Skeleton(NamedTuple):
    bones: tuple[int, ...]
    inverse_binds: Array
    at_rest: Array  # the joints' matrices


NO_SKELETON = Skeleton((), np.empty((0, 4, 4)), np.empty((0, 4, 4)))


def read_primitive(
    document: Document, primitive: schema.Primitive, placed: PlacedMaterial, blend: list[float], skeleton: Skeleton
) -> tuple[dict[str, Any], Material, Rig | None] | None:
    """The arguments of a mesh in its rest pose, its material, and its rig."""
    arrays, rig = Arrays(document, primitive), None
    positions, normals, tangents = arrays.get("POSITION", 3), arrays.get("NORMAL", 3), arrays.get("TANGENT", 4)
    if positions is None:
        warn(f"{document.path}: a primitive has no positions, and was left out")
        return None
    tilting = [slot for slot in (Slot.NORMAL, Slot.CLEARCOAT_NORMAL) if slot in samplers_of(placed.material)]
    if normals is None or not tilting or placed.coordinates[tilting[0]].transform.rotation:
        tangents = None  # they would serve nothing, or point along the texture as it was before it was turned
    if len(positions) and (primitive.targets or skeleton.bones):
        rig = _rig(arrays, positions, normals, tangents, blend, skeleton)
        positions, *posed = rig.deform(rig.pose(skeleton.at_rest, None))
        normals, tangents = (None if old is None else new for old, new in zip((normals, tangents), posed, strict=True))

    def coordinates(wanted: Coordinates) -> Array | None:
        uv = arrays.morphed(wanted.attribute, blend, 2)
        return None if uv is None else wanted.applied(uv)

    material, base = placed.material, placed.coordinates[Slot.BASE]
    uv, own = coordinates(base), [slot for slot in samplers_of(material) if placed.coordinates[slot] != base]
    own_uv: dict[str, Any] = {f"{slot.prefix}uv": coordinates(placed.coordinates[slot]) for slot in own}
    if lost := [slot for slot in samplers_of(material) if own_uv.get(f"{slot.prefix}uv", uv) is None]:
        lacking = placed.coordinates[lost[0]].attribute
        names = " and ".join(f"{slot.prefix}texture" for slot in lost)
        warn(f"{document.path}: a textured primitive has no {lacking}, so it is drawn without its {names}")
        material = material.replace(**{f"{slot.prefix}texture": None for slot in lost})
    if (colors := arrays.morphed("COLOR_0", blend, 3, 4)) is not None:
        colors = np.hstack([to_srgb(colors[:, :3].astype(float)), colors[:, 3:]]).clip(0, 1)
    mode = TRIANGLES if primitive.extensions.draco and primitive.mode > TRIANGLES else primitive.mode
    attributes = {"vertices": positions, "uv": uv, "normals": normals, "colors": colors, "tangents": tangents}
    topology = _topology(mode, arrays.indices())
    if "faces" in topology and rig and rig.is_mirrored(rig.pose(skeleton.at_rest, None)):
        topology["faces"] = Polygons.flattened("faces", topology["faces"], 3).reversed()
    return attributes | own_uv | topology, material, rig


def _topology(mode: int, indices: Array) -> dict[str, Any]:
    if mode == POINTS:
        return {"points": indices}
    if mode in (LINE_LOOP, LINE_STRIP):
        return {"lines": np.concatenate([indices, indices[: mode == LINE_LOOP]])[None] if len(indices) > 1 else None}
    if mode in (TRIANGLE_STRIP, TRIANGLE_FAN):
        return {"faces": indices[(strip if mode == TRIANGLE_STRIP else fan)(len(indices))]}
    name, size = ("lines", 2) if mode == LINES else ("faces", 3)
    whole, rest = divmod(len(indices), size)
    return {name: Polygons(indices, np.append(np.full(whole, size), rest) if rest else size)}


def _rig(
    arrays: Arrays,
    positions: Array,
    normals: Array | None,
    tangents: Array | None,
    blend: list[float],
    skeleton: Skeleton,
) -> Rig:
    count, given = len(positions), arrays.primitive.targets
    limits.check("morph targets", len(given), limits.TARGETS)
    limits.check("vertices, with every morph target counted,", count * len(given), limits.VERTICES)
    turns_tangents = tangents is not None and any("TANGENT" in accessors for accessors in given)
    moved = ("POSITION", "NORMAL", "TANGENT")[: 2 + turns_tangents]
    targets = np.zeros((len(given), len(moved), count, 3), np.float32)
    for target, accessors in zip(targets, given, strict=True):
        for row, name in enumerate(moved):
            if name in accessors and (name == "POSITION" or normals is not None):
                target[row] = arrays.matching("a target", arrays.document.array(accessors[name], 3))
    return Rig(
        np.array(positions, float),
        np.zeros((count, 3)) if normals is None else np.nan_to_num(normals, posinf=0, neginf=0),
        np.zeros((count, 4)) if tangents is None else np.nan_to_num(tangents, posinf=0, neginf=0),
        *_influences(arrays, count, len(skeleton.bones)),
        targets,
        skeleton.bones,
        skeleton.inverse_binds,
        np.array([*blend, *[0.0] * len(given)][: len(given)]),
    )


def _influences(arrays: Arrays, count: int, bones: int) -> tuple[Array, Array]:
    """Joints and their weights. A vertex that has none gets the joint after the last, which never moves."""
    sets: list[tuple[Array, Array]] = []
    while bones and (which := arrays.get(f"JOINTS_{len(sets)}", 4)) is not None:
        shares = arrays.get(f"WEIGHTS_{len(sets)}", 4)
        if shares is None or which.dtype.kind != "u" or which[shares != 0].max(initial=0) >= bones:
            raise ArgumentError(f"JOINTS_{len(sets)} does not match its weights or its skin")
        sets.append((np.where(shares != 0, which, 0), shares))
        limits.check("joints for one vertex", 4 * len(sets), limits.TARGETS)
    joints, weights = map(np.hstack, zip(*sets or [(np.zeros((count, 4), int),) * 2], strict=True))
    joints, weights = joints.astype(np.int32), np.nan_to_num(weights.astype(float), posinf=0).clip(0)
    loose = ~weights.any(axis=1)
    joints[loose, 0], weights[loose, 0] = bones, 1
    return joints, weights / weights.sum(axis=1, keepdims=True)
