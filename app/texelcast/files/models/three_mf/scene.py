"""A 3MF's build, as nodes."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ....errors import ArgumentError, warn
from ....scene import transform
from ....scene.material import CLAY, Material
from ....scene.node import Node
from ....scene.scene import Scene
from ....values.arrays import Array
from ....values.polygons import Polygons
from ...archive import normal_name
from ...reading import about
from ...sources import Sources
from ..blemishes import Blemishes
from ..corners import with_a_vertex_for_each_corner
from .looks import Looks
from .package import Package
from .part import NO_GROUP, Object, Part, Placed


def read_3mf(data: bytes, path: Path, sources: Sources) -> Scene:
    with Blemishes(path) as blemishes:
        return _Builder(Package(data), path, sources, blemishes).scene()


class _Builder:
    def __init__(self, package: Package, path: Path, sources: Sources, blemishes: Blemishes) -> None:
        self.package = package
        self.path = path
        self.sources = sources
        self.blemishes = blemishes
        self.image = functools.cache(self._image)
        self._parts: dict[str, tuple[Part, Looks]] = {}
        self._nodes: dict[tuple[str, int], list[Node] | None] = {}  # None while an object is being built

    def scene(self) -> Scene:
        root = normal_name(self.package.root())
        nodes = [self._node(root, item) for item in self._part(root)[0].build]
        if not nodes:
            raise ArgumentError("the build has no items, so there is nothing to draw")
        if left_out := sorted({name for part, _ in self._parts.values() for name in part.left_out}):
            warn(f"{self.path}: this was left out: {'; '.join(left_out)}")
        return Scene(nodes, up="z")

    def _part(self, name: str) -> tuple[Part, Looks]:
        if name not in self._parts:
            text = self.package.text(name)
            with about(self.path, name):
                part = Part(text)
            self._parts[name] = part, Looks(part, self.image)
        return self._parts[name]

    def _image(self, name: str) -> Array | None:
        if name in self.package:
            return self.sources.embedded(self.package.read(name), self.path, repr(name), as_stored=True)
        warn(f"{self.path}: the texture {name!r} is not in its archive, so the model is drawn without it")
        return None

    def _node(self, referrer: str, placed: Placed) -> Node:
        name = normal_name(placed.part or referrer)
        (part, looks), key = self._part(name), (name, placed.object_id)
        if (item := part.objects.get(placed.object_id)) is None:
            raise ArgumentError(f"{name} has no object {placed.object_id}")
        if key not in self._nodes:
            self._nodes[key] = None
            self._nodes[key] = [*self._meshes(item, looks), *(self._node(name, each) for each in item.components)]
        if (children := self._nodes[key]) is None:
            raise ArgumentError(f"the components form a cycle, through object {placed.object_id}")
        to_outer_unit = transform.scale(part.millimetres / self._part(referrer)[0].millimetres)
        return Node(matrix=placed.matrix @ to_outer_unit, children=children, name=item.name)

    def _meshes(self, item: Object, looks: Looks) -> Iterator[Node]:
        """One for each texture, and one for all the plain colours."""
        vertices, rows = np.reshape(item.vertices, (-1, 3)), np.reshape(item.triangles, (-1, 7))
        colors, uv = np.tile(CLAY.color, (len(rows), 3, 1)), np.zeros((len(rows), 3, 2))
        materials: dict[Material | None, int] = {None: 0}
        chosen, is_bad = np.zeros(len(rows), int), rows[:, 3] != NO_GROUP
        order = np.argsort(rows[:, 3], kind="stable")
        groups, starts = np.unique(rows[order, 3], return_index=True)
        for group, members in zip(groups.tolist(), np.split(order, starts[1:]), strict=False):
            if look := looks.of(group):
                members = members[((rows[members, 4:] >= 0) & (rows[members, 4:] < len(look.colors))).all(axis=1)]
                colors[members], is_bad[members] = look.colors[rows[members, 4:]], False
                uv[members] = 0 if look.uv is None else look.uv[rows[members, 4:]]
                chosen[members] = materials.setdefault(look.material, len(materials))
        self.blemishes.count("triangles' colours", is_bad, lambda row: f"triangle {row} names one that does not exist")
        for material, number in materials.items():
            if (mine := chosen == number).any():
                own = {"colors": colors[mine].reshape(-1, 4)} | ({"uv": uv[mine].reshape(-1, 2)} if material else {})
                yield self._mesh(item.name, vertices, Polygons(rows[mine, :3].ravel(), 3), own, material or Material())

    def _mesh(self, name: str, vertices: Array, faces: Polygons, own: dict[str, Array], material: Material) -> Node:
        if not np.ptp(own["colors"], axis=0).any():
            material = material.replace(color=own.pop("colors")[0])
        arrays: dict[str, Any] = {"vertices": vertices}
        if own and len(vertices):
            arrays, faces = with_a_vertex_for_each_corner(arrays, faces, own)
        return Node(self.blemishes.mesh(faces=faces, **arrays), material.replace(shading="smooth"), name=name)
