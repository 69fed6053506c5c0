"""A glTF file's hierarchy, cameras and lights."""

import graphlib
import math
import secrets
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .... import limits
from ....errors import ArgumentError, warn
from ....scene import transform
from ....scene.camera import Camera
from ....scene.light import DirectionalLight, Light, PointLight, SpotLight
from ....scene.material import Material
from ....scene.mesh import Mesh
from ....scene.node import Node, animate, bind, mark_as_joint
from ....scene.rig import Rig
from ....scene.scene import Scene, mount
from ....values.arguments import Degrees
from ....values.arrays import Array, unit
from ....values.color import to_srgb
from ...reading import about
from ...sources import Selection, Sources
from ..blemishes import Blemishes, not_finite
from ..splats.stored import splats_of
from . import schema
from .animations import clip_names, keyframes_of, read_tracks
from .document import Document, number_of, pick
from .materials import Materials
from .meshes import NO_SKELETON, Skeleton, claimed_size, read_primitive
from .splats import read_splats

Part = tuple[Mesh, Material, Rig | None]


def read_gltf(data: bytes, path: Path, sources: Sources, chosen: Selection) -> Scene:
    document = Document(data, path, sources)
    sources.have_splats |= any(each.extensions.splatting for mesh in document.root.meshes for each in mesh.primitives)
    with Blemishes(path) as blemishes:
        return _Builder(document, blemishes, chosen).scene()


def _trs(translation: Any, rotation: Any, scale: Any) -> Array:
    return transform.translation(translation) @ transform.from_quaternion(rotation) @ transform.scale(scale)


def _light(item: schema.Light) -> Light:
    """glTF's lux and candela are π times our intensity, at which a white surface shows white."""
    common = to_srgb(np.array(item.color)).clip(0, 1), item.intensity / math.pi
    if item.type == "directional":
        return DirectionalLight((0, 0, -1), *common)
    if item.type == "point":
        return PointLight((0, 0, 0), *common, range=item.range or None)
    inner, outer = np.degrees([item.spot.inner_cone_angle, item.spot.outer_cone_angle]).clip((0, 0.01), 90)
    return SpotLight((0, 0, 0), (0, 0, -1), *common, range=item.range or None, outer=outer, inner=min(inner, outer))


class _Builder:
    def __init__(self, document: Document, blemishes: Blemishes, chosen: Selection) -> None:
        self.document = document
        self.root = document.root
        self.blemishes = blemishes
        self.parents: dict[int, int | None] = {}  # of several, the first that is met
        self.nodes: dict[int, Node] = {}
        self.worlds: dict[int, Array] = {}
        self.materials = Materials(document)
        self.tracks = read_tracks(document, chosen.animation)
        self.variants = tuple(each.name or str(at) for at, each in enumerate(self.root.extensions.variants.variants))
        self.variant = None if chosen.variant is None else number_of("variant", chosen.variant, self.variants)
        self._as_points = chosen.as_points
        self._first_mark = secrets.randbits(64) + 1  # so that the joints of two models are never confused
        self._parts: dict[Any, list[Part]] = {}

    def scene(self) -> Scene:
        tops = self._tops()
        chosen = (
            list(dict.fromkeys(pick(self.root.scenes, self.root.scene, "scenes").nodes)) if self.root.scenes else tops
        )
        for index in chosen:
            pick(self.root.nodes, index, "nodes")
        if len(self.root.scenes) > 1:
            warn(f"{self.document.path}: only scene {self.root.scene} of {len(self.root.scenes)} is drawn")
        shown = self._visit(chosen)
        self._check_size(shown)

        for index in shown + self._visit(tops):  # joints may lie outside the scene
            self._place(index)
        for index, node in self.nodes.items():
            node.children = [self.nodes[child] for child in self.root.nodes[index].children]
            if keyframes := keyframes_of(index, self.root.nodes[index], self.tracks):
                animate(node, keyframes)
        scene = Scene(self.nodes[index] for index in chosen)
        scene.animations = clip_names(self.root)
        scene.variants = self.variants
        for index in self._visible(shown):
            self._fill(index, scene)
        for index in shown:
            if self.root.nodes[index].camera is not None:
                mount(scene, self._camera(index), self._route(index, chosen))
        joined = set(scene.walk())
        skeletons = (self._top_of(joint) for skin in self.root.skins for joint in skin.joints if joint in self.nodes)
        scene.children += [node for node in dict.fromkeys(skeletons) if node not in joined]
        scene.camera = next(iter(scene.cameras), None)
        if not any(node.mesh for node in scene.walk()):
            warn(f"{self.document.path}: the scene has nothing to draw")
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
            raise ArgumentError(f"the nodes form a cycle, through nodes[{error.args[1][0]}]") from None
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

    def _visible(self, shown: list[int]) -> list[int]:
        """A node that is hidden hides the meshes and lights below it too, but not the cameras."""
        hidden: set[int | None] = set()
        for index in shown:
            if self.parents[index] in hidden or not self.root.nodes[index].extensions.visibility.visible:
                hidden.add(index)
        return [index for index in shown if index not in hidden]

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
        if (number := item.extensions.punctual.light) is not None:
            with about(self.document.path, f"lights[{number}]"):
                node.light = _light(pick(self.root.extensions.punctual.lights, number, "lights"))
        if item.mesh is None:
            return
        parts = [
            (mesh, material, self._played(rig, index)) for mesh, material, rig in self._mesh_parts(item, item.mesh)
        ]
        name = item.name or self.root.meshes[item.mesh].name
        morphed = {key for part in self.root.meshes[item.mesh].primitives for target in part.targets for key in target}
        if (index, "weights") in self.tracks and (still := sorted(morphed - {"POSITION", "NORMAL", "TANGENT"})):
            warn(f"{self.document.path}: the morph targets of {', '.join(still)} keep their weights while it moves")

        def nodes(**more: Any) -> list[Node]:
            return [bind(Node(mesh, material, name=name, **more), rig) for mesh, material, rig in parts]

        if item.skin is not None:  # its joints place it, and the node's own transform does not count
            scene.children += nodes()
        elif item.extensions.instancing:
            with about(self.document.path, f"nodes[{index}]"):
                copies = self._instances(item.extensions.instancing.attributes)
                node.children += [each for matrix in copies for each in nodes(matrix=matrix)]
        elif len(parts) == 1:
            node.mesh, node.material, rig = parts[0]
            node.name = name
            bind(node, rig)
        else:
            node.children += nodes()

    def _played(self, rig: Rig | None, index: int) -> Rig | None:
        """The rig with the node's track of morph weights, or None if nothing can move it."""
        track = self.tracks.get((index, "weights"))
        if not (rig and track and len(rig.targets)):
            return rig if rig and rig.bones else None
        if track.values.shape[-1] != len(rig.targets):
            raise ArgumentError(
                f"nodes[{index}] has {len(rig.targets)} morph targets, and its animation another number"
            )
        return replace(rig, blends=track)

    def _top_of(self, index: int) -> Node:
        while (parent := self.parents[index]) is not None:
            index = parent
        return self.nodes[index]

    def _mesh_parts(self, item: schema.Node, index: int) -> list[Part]:
        mesh, key = self.root.meshes[index], (index, item.skin, *item.weights)
        if key not in self._parts:
            skeleton, self._parts[key] = NO_SKELETON if item.skin is None else self._skeleton(item.skin), []
            for number, primitive in enumerate(mesh.primitives):
                with about(self.document.path, place := f"meshes[{index}].primitives[{number}]"):
                    if not self._as_points and (splats := read_splats(self.document, primitive)):
                        self._parts[key].append((splats_of(splats, self.blemishes), Material(), None))
                        continue
                    mappings = primitive.extensions.variants.mappings
                    offered = (each.material for each in mappings if self.variant in each.variants)
                    placed = self.materials.get(next(offered, primitive.material))
                    if part := read_primitive(self.document, primitive, placed, item.weights or mesh.weights, skeleton):
                        arguments, material, rig = part
                        rig = rig and rig.take(~not_finite(arguments["vertices"]))
                        made = self.blemishes.mesh(place=f"{place}: ", **arguments)
                        self._parts[key].append(
                            (made, material, rig if rig and len(rig.vertices) == len(made.vertices) else None)
                        )
        return self._parts[key]

    def _skeleton(self, index: int) -> Skeleton:
        skin = pick(self.root.skins, index, "skins")
        if not skin.joints or not self.worlds.keys() >= set(skin.joints):
            raise ArgumentError(f"skins[{index}] has no joints, or names a node that does not exist")
        worlds = np.array([self.worlds[joint] for joint in skin.joints])
        binds = np.tile(np.eye(4), (len(worlds), 1, 1))
        if skin.inverse_bind_matrices is not None:
            binds = self.document.array(skin.inverse_bind_matrices, 16).reshape(-1, 4, 4).swapaxes(1, 2)
        if len(binds) < len(worlds):
            raise ArgumentError(f"skins[{index}] has fewer inverse bind matrices than joints")
        for joint in skin.joints:
            mark_as_joint(self.nodes[joint], self._first_mark + joint)
        return Skeleton(tuple(self._first_mark + joint for joint in skin.joints), binds[: len(worlds)], worlds)

    def _instances(self, attributes: dict[str, int]) -> list[Array]:
        defaults = {"TRANSLATION": (0, 0, 0), "ROTATION": (0, 0, 0, 1), "SCALE": (1, 1, 1)}
        counts = set(map(self.document.count, attributes.values()))
        if len(counts) != 1:
            raise ArgumentError("the instancing attributes differ in length, or there are none")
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
                fov = Degrees(math.degrees(lens.yfov))
                return camera.replace(fov=fov, aspect=abs(lens.aspect_ratio) or None, near=lens.znear, far=lens.zfar)
            if box := item.orthographic:
                height, aspect = 2 * abs(box.ymag), abs(box.xmag / (box.ymag or 1)) or None
                return camera.replace(projection="parallel", height=height, aspect=aspect, near=box.znear, far=box.zfar)
            raise ArgumentError("the camera is neither perspective nor orthographic")

    def _route(self, index: int, chosen: list[int]) -> tuple[int, ...]:
        steps = []
        while (parent := self.parents[index]) is not None:
            steps.append(self.root.nodes[parent].children.index(index))
            index = parent
        return chosen.index(index), *steps[::-1]
