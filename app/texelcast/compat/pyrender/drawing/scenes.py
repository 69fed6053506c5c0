"""A whole scene under some flags: its nodes, its lights and its camera."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .... import AmbientLight, Camera, Material, Mesh, Node
from ....scene.light import PunctualLight
from ....values.arrays import Array, Size
from .. import node as their_nodes
from ..constants import GLTF, RenderFlags
from ..primitive import Primitive
from ..scene import Scene
from .keeping import kept
from .lights import SHADOW_FLAGS, lights_among, nearest
from .materials import material_of, strongest
from .meshes import facing, mesh_of, normal_lines, outlines

_NORMALS = Material(color=(0.1, 0.1, 1), line_width=1)


def camera_of(scene: Scene, size: Size) -> Camera:
    if not (node := scene.main_camera_node):
        raise ValueError("the scene has no camera")
    projection, pose = (
        np.asarray(node.camera.get_projection_matrix(width=size[0], height=size[1])),
        scene.get_pose(node),
    )
    state = size, projection.tobytes(), pose.tobytes()
    return kept(node.camera, "camera", state, lambda: Camera.from_matrices(np.linalg.inv(pose), projection, size=size))


@dataclass(frozen=True)
class Conversion:
    """With no camera, nothing is made that holds only for one viewpoint."""

    scene: Scene
    flags: int
    point_size: float
    camera: Camera | None = None

    def nodes(self, only: Mapping[their_nodes.Node, Any] | None = None) -> Iterator[tuple[their_nodes.Node, Node]]:
        """Ours, each with the one that it stands for."""
        for node, pose in self.scene._poses():
            if node.mesh and node.mesh.is_visible and (only is None or node in only):
                for primitive in node.mesh.primitives:
                    for number, matrix in enumerate([pose] if primitive.poses is None else pose @ primitive.poses):
                        for mesh, material in self._parts(primitive, matrix, number):
                            yield node, Node(mesh, material, matrix=matrix)

    def _parts(self, source: Primitive, matrix: Array, number: int) -> Iterator[tuple[Mesh, Material]]:
        flags, has_faces = self.flags, source.mode >= GLTF.TRIANGLES
        is_flat = bool(flags & (RenderFlags.FLAT | RenderFlags.SEG | RenderFlags.DEPTH_ONLY))
        is_culled = not (source.material.doubleSided or flags & RenderFlags.SKIP_CULL_FACES)
        is_wire = (
            source.material.wireframe != bool(flags & RenderFlags.FLIP_WIREFRAME) or flags & RenderFlags.ALL_WIREFRAME
        )
        is_wire = has_faces and is_wire and not flags & RenderFlags.ALL_SOLID
        mesh = shown = mesh_of(source, is_flat)
        if is_wire:
            shown = outlines(source, mesh, self._eye(matrix) if is_culled else None, number)
        elif not is_flat and mesh.normals is None and (eye := self._eye(matrix)) is not None:
            shown = facing(source, mesh, eye, number)
        sizes = {"line_width": 1, "point_size": self.point_size}
        yield shown, material_of(source.material, is_flat, shown.uv is not None, double_sided=not is_culled, **sizes)
        for flag in (RenderFlags.VERTEX_NORMALS, RenderFlags.FACE_NORMALS):
            if flags & flag and not flags & (RenderFlags.SEG | RenderFlags.DEPTH_ONLY):
                yield normal_lines(source, mesh, flag == RenderFlags.FACE_NORMALS), _NORMALS

    def _eye(self, matrix: Array) -> Array | None:
        """Homogeneous, in a mesh's own space."""
        if not self.camera:
            return None
        eye = (0, 0, -1, 0) if self.camera.projection == "parallel" else (0, 0, 0, 1)
        return np.linalg.pinv(self.camera.view @ matrix) @ eye

    def by_lights(self) -> dict[tuple[PunctualLight, ...], list[their_nodes.Node]]:
        """The nodes that show a mesh, by the lights that they get. Nearly always, all get the same."""
        poses = list(self.scene._poses())
        lights = [] if self.flags & RenderFlags.FLAT else lights_among(poses)
        groups: dict[tuple[PunctualLight, ...], list[their_nodes.Node]] = {}
        for node, pose in poses:
            if node.mesh and node.mesh.is_visible:
                groups.setdefault(nearest(lights, pose[:3, 3]), []).append(node)
        return groups or {(): []}

    def look(self, punctual: tuple[PunctualLight, ...]) -> dict[str, Any]:
        """Options for `render` or `show`."""
        if self.flags & RenderFlags.FLAT:
            return {"lighting": "none", "tone_mapping": "gamma"}
        color = self.scene.ambient_light
        ambient = kept(self.scene, "ambient", color.tobytes(), lambda: AmbientLight(*strongest(color)))
        casting = [light for light in punctual if self.flags & SHADOW_FLAGS[type(light)]]
        return {"lighting": [ambient, *punctual], "shadows": casting, "tone_mapping": "gamma"}
