"""A glTF file's hierarchy and cameras."""

import graphlib
import math
from pathlib import Path
from typing import Any

import numpy as np

from .... import limits
from ....errors import ArgumentError, warn
from ....scene import transform
from ....scene.camera import Camera
from ....scene.material import Material
from ....scene.mesh import Mesh
from ....scene.node import Node, animate
from ....scene.scene import Scene, mount
from ....values.arguments import Degrees
from ....values.arrays import Array, unit
from ...reading import about
from ...sources import Sources
from ..blemishes import Blemishes
from . import schema
from .animations import read_keyframes
from .document import Document, pick
from .materials import Materials
from .meshes import claimed_size, read_primitive


def read_gltf(data: bytes, path: Path, sources: Sources) -> Scene:
    with Blemishes(path) as blemishes:
        return _Builder(Document(data, path, sources), blemishes).scene()


def _trs(translation: Any, rotation: Any, scale: Any) -> Array:
    return transform.translation(translation) @ transform.from_quaternion(rotation) @ transform.scale(scale)


class _Builder:
    def __init__(self, document: Document, blemishes: Blemishes) -> None:
        self.document, self.root, self.blemishes = document, document.root, blemishes
        self.parents: dict[int, int | None] = {}  # of several, the first that is met
        self.nodes: dict[int, Node] = {}
        self.worlds: dict[int, Array] = {}
        self.materials = Materials(document)
        self._parts: dict[Any, list[tuple[Mesh, Material]]] = {}

    def scene(self) -> Scene:
        tops = self._tops()
        chosen = (
            list(dict.fromkeys(pick(self.root.scenes, self.root.scene, "scenes").nodes)) if self.root.scenes else tops
        )
        for index in chosen:
            pick(self.root.nodes, index, "nodes")
        if len(self.root.scenes) > 1:
            warn(f"{self.document.path}: of its {len(self.root.scenes)} scenes, only number {self.root.scene} is drawn")
        shown = self._visit(chosen)
        self._check_size(shown)

        for index in shown + self._visit(tops):  # joints may lie outside the scene
            self._place(index)
        for index, node in self.nodes.items():
            node.children = [self.nodes[child] for child in self.root.nodes[index].children]
        for index, keyframes in read_keyframes(self.document).items():
            animate(self.nodes[index], keyframes)
        scene = Scene(self.nodes[index] for index in chosen)
        for index in shown:
            self._fill(index, scene)
        for index in shown:
            if self.root.nodes[index].camera is not None:
                mount(scene, self._camera(index), self._route(index, chosen))
        scene.camera = next(iter(scene.cameras), None)
        if not any(node.mesh for node in scene.walk()):
            warn(f"{self.document.path}: its scene has nothing to draw")
        return scene

    def _tops(self) -> list[int]:
        """The nodes that have no parent. glTF allows only trees, but any hierarchy with no cycle can be drawn."""
        limits.check("nodes", len(self.root.nodes), limits.NODES)
        children = {child for node in self.root.nodes for child in node.children}
        if children:
            pick(self.root.nodes, max(children), "nodes")
        try:
            graphlib.TopologicalSorter({index: node.children for index, node in enumerate(self.root.nodes)}).prepare()
        except graphlib.CycleError as error:
            raise ArgumentError(f"its nodes form a cycle, through nodes[{error.args[1][0]}]") from None
        return [index for index in range(len(self.root.nodes)) if index not in children]

    def _visit(self, roots: list[int]) -> list[int]:
        """The nodes at and below the roots that have not been met before, parents first."""
        met = []
        waiting: list[tuple[int, int | None]] = [(root, None) for root in reversed(roots)]
        while waiting:
            index, parent = waiting.pop()
            if index not in self.parents:
                self.parents[index] = parent
                met.append(index)
                waiting += [(child, index) for child in reversed(self.root.nodes[index].children)]
        return met

    def _check_size(self, shown: list[int]) -> None:
        """Adds up what the file claims, before any of it is decoded."""
        sizes = [
            np.sum(
                [(0, 0, 0), *((*claimed_size(self.document, part), 1) for part in mesh.primitives)], axis=0, dtype=float
            )
            for mesh in self.root.meshes
        ]
        total = np.zeros(3)
        for node in (self.root.nodes[index] for index in shown):
            if node.mesh is not None:
                instancing = node.extensions.instancing
                copies = max(map(self.document.count, instancing.attributes.values()), default=1) if instancing else 1
                total += (pick(sizes, node.mesh, "meshes") + np.array([0, 0, bool(instancing)])) * copies
        limits.check("triangles, with every instance counted,", int(total[1]), limits.TRIANGLES)
        limits.check("vertices, with every instance counted,", int(total[0]), limits.VERTICES)
        limits.check("nodes", int(total[2]), limits.NODES)

    def _place(self, index: int) -> None:
        item = self.root.nodes[index]
        with about(self.document.path, f"nodes[{index}]"):
            matrix = (
                np.reshape(item.matrix, (4, 4)).T if item.matrix else _trs(item.translation, item.rotation, item.scale)
            )
            self.nodes[index], self.worlds[index] = Node(matrix=matrix, name=item.name), matrix
        if (parent := self.parents[index]) is not None:
            self.worlds[index] = self.worlds[parent] @ matrix

    def _fill(self, index: int, scene: Scene) -> None:
        item, node = self.root.nodes[index], self.nodes[index]
        if item.mesh is None:
            return
        parts = self._mesh_parts(item, item.mesh)
        name = item.name or self.root.meshes[item.mesh].name
        if item.skin is not None:  # its joints have placed it already, and the node's own transform does not count
            scene.children += [Node(*part, name=name) for part in parts]
        elif item.extensions.instancing:
            with about(self.document.path, f"nodes[{index}]"):
                copies = self._instances(item.extensions.instancing.attributes)
                node.children += [Node(*part, matrix=matrix, name=name) for matrix in copies for part in parts]
        elif len(parts) == 1:
            (node.mesh, node.material), node.name = parts[0], name
        else:
            node.children += [Node(*part, name=name) for part in parts]

    def _mesh_parts(self, item: schema.Node, index: int) -> list[tuple[Mesh, Material]]:
        mesh, key = self.root.meshes[index], (index, item.skin, *item.weights)
        if key not in self._parts:
            joints, self._parts[key] = None if item.skin is None else self._joints(item.skin), []
            for number, primitive in enumerate(mesh.primitives):
                with about(self.document.path, place := f"meshes[{index}].primitives[{number}]"):
                    placed = self.materials.get(primitive.material)
                    if part := read_primitive(self.document, primitive, placed, item.weights or mesh.weights, joints):
                        self._parts[key].append((self.blemishes.mesh(place=f"{place}: ", **part[0]), part[1]))
        return self._parts[key]

    def _joints(self, index: int) -> Array:
        skin = pick(self.root.skins, index, "skins")
        if not skin.joints or not self.worlds.keys() >= set(skin.joints):
            raise ArgumentError(f"skins[{index}] has no joints, or names a node that does not exist")
        worlds = np.array([self.worlds[joint] for joint in skin.joints])
        if skin.inverse_bind_matrices is None:
            return worlds
        binds = self.document.array(skin.inverse_bind_matrices, 16).reshape(-1, 4, 4).swapaxes(1, 2)
        if len(binds) < len(worlds):
            raise ArgumentError(f"skins[{index}] has fewer inverse bind matrices than joints")
        return worlds @ binds[: len(worlds)]

    def _instances(self, attributes: dict[str, int]) -> list[Array]:
        defaults = {"TRANSLATION": (0, 0, 0), "ROTATION": (0, 0, 0, 1), "SCALE": (1, 1, 1)}
        counts = set(map(self.document.count, attributes.values()))
        if len(counts) != 1:
            raise ArgumentError("its instancing attributes differ in length, or there are none")
        columns = [
            self.document.array(attributes[name], len(default)) if name in attributes else [default] * max(counts)
            for name, default in defaults.items()
        ]
        return list(map(_trs, *columns))

    def _camera(self, index: int) -> Camera:
        number = self.root.nodes[index].camera or 0
        item, pose = pick(self.root.cameras, number, "cameras"), self.worlds[index].copy()
        pose[:3, :3] = unit(pose[:3, :3].T).T  # a camera ignores its node's scale
        with about(self.document.path, f"cameras[{number}]"):
            camera = Camera.from_opengl(pose)
            if lens := item.perspective:
                return camera.replace(fov=Degrees(math.degrees(lens.yfov)), near=lens.znear, far=lens.zfar)
            if box := item.orthographic:
                return Camera(
                    view=camera.view, projection="parallel", height=2 * abs(box.ymag), near=box.znear, far=box.zfar
                )
            raise ArgumentError("it is neither perspective nor orthographic")

    def _route(self, index: int, chosen: list[int]) -> tuple[int, ...]:
        steps = []
        while (parent := self.parents[index]) is not None:
            steps.append(self.root.nodes[parent].children.index(index))
            index = parent
        return chosen.index(index), *steps[::-1]
