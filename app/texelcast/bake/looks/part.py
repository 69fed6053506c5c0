"""How one node looks at spots of its own mesh."""

from functools import cached_property

import numpy as np

from ...errors import warn
from ...plan.geometry import geometry_of, normals_for
from ...plan.normals import face_normals
from ...plan.scales import Scale
from ...render.backends import Engine
from ...scene import transform
from ...scene.material import Material, samplers_of, shine_of, under_values
from ...scene.mesh import Mesh
from ...scene.texture import Slot
from ...values.arrays import Array, chunks, unit
from ...values.color import linear_rgba, to_linear
from ..surface_samples import Spots
from .tangents import frames_of, tangents_of, texture_axes
from .textures import filtered


class Part:
    """Each method that takes spots gives a float32 row for each.

    Attributes:
        faces: (n, 3), the mesh's triangles. A mesh with none has its lines and points here, as faces with no area.
    """

    def __init__(self, mesh: Mesh, material: Material, matrix: Array, scale: Scale | None, engine: Engine) -> None:
        self.mesh = mesh
        self.matrix = matrix
        self._scale = None if mesh.values is None else scale
        self.material = under_values(material) if self._scale else material
        self._engine = engine
        self._geometry = geometry_of(mesh)
        self._samplers = samplers_of(material) if len(mesh.triangles) else {}
        self.faces = mesh.triangles
        if not len(self.faces):
            self.faces = np.concatenate([self._geometry.topology.segments, self._geometry.dots])[:, [0, 1, 1]]

    @property
    def is_colored(self) -> bool:
        """Whether its colour varies. Many files give all vertices one grey, which stands for having none."""
        own = (each for each in (self.mesh.colors, self.mesh.face_colors) if each is not None)
        return Slot.BASE in self._samplers or bool(self._scale) or any((each != each[:1]).any() for each in own)

    def color(self, spots: Spots) -> Array:
        """In linear light, with alpha."""
        color = self._tint(spots) * linear_rgba(self.material.color).astype(np.float32)
        color *= self._texture(Slot.BASE, spots)
        if self.material.alpha_mode != "blend":
            color[:, 3] = color[:, 3] >= (self.material.alpha_cutoff if self.material.alpha_mode == "cutout" else 0)
        return color

    def emissive(self, spots: Spots) -> Array:
        light = to_linear(np.array(self.material.emissive, np.float32)) * self.material.emissive_strength
        return self._texture(Slot.EMISSIVE, spots)[:, :3] * light

    def metallic_roughness(self, spots: Spots) -> Array:
        """In glTF's channels."""
        metallic, roughness = shine_of(self.material) or (0, 1)
        values = self._texture(Slot.METALLIC_ROUGHNESS, spots)[:, :3] * np.array([1, roughness, metallic], np.float32)
        values[:, 0] = 1
        return values

    def occlusion(self, spots: Spots) -> Array:
        """That of its own texture."""
        return 1 + self.material.occlusion_strength * (self._texture(Slot.OCCLUSION, spots)[:, :1] - 1)

    def front(self, spots: Spots) -> Array:
        """The faces' own normals, in the world."""
        return self._in_world(self._of_faces(spots))

    def normal(self, spots: Spots) -> Array:
        """As it is shaded, in the world. It is 0 for a point that has none."""
        normals = self._untilted(spots)
        if Slot.NORMAL in self._samplers:
            bumps = 2 * self._texture(Slot.NORMAL, spots)[:, :3] - 1
            bumps[:, :2] *= self.material.normal_scale
            normals = blend(spots._replace(weights=bumps), frames_of(normals, self._tangents(spots, normals)))
        return self._in_world(normals)

    def smooth_normal(self, spots: Spots) -> Array:
        """Likewise, without its normal texture."""
        return self._in_world(self._untilted(spots))

    def to_tangent_space(self, spots: Spots) -> Array:
        """(n, 9): matrices that take a normal in the world to what a normal texture must hold for it, but for scale."""
        normals = self._untilted(spots)
        frames = frames_of(normals, self._tangents(spots, normals)).reshape(-1, 3)
        return (frames @ self.matrix[:3, :3].T.astype(np.float32)).reshape(-1, 9)

    def _untilted(self, spots: Spots) -> Array:
        of_faces = self._of_faces(spots)
        if self._normals is None:
            return of_faces
        corners = self._normals.take(self._corners(spots), axis=0)
        corners[np.einsum("nck,nk->n", corners, of_faces) < -0.1] *= -1
        on_creases = np.nonzero(np.einsum("nck,nck->nc", corners, corners) == 0)
        corners[on_creases] = of_faces[on_creases[0]]
        return unit(blend(spots, corners))

    @cached_property
    def _normals(self) -> Array | None:
        normals = normals_for(self._geometry, self.material) if len(self.mesh.triangles) else self.mesh.normals
        return None if normals is None else unit(normals).astype(np.float32)

    @cached_property
    def _vertices(self) -> Array:
        return (self.mesh.vertices - self._geometry.origin).astype(np.float32)

    @cached_property
    def _face_normals(self) -> Array:
        parts = (unit(face_normals(self.mesh.vertices, self.faces[part])) for part in chunks(len(self.faces)))
        return np.concatenate([each.astype(np.float32) for each in parts])

    @cached_property
    def _colors(self) -> Array:
        own = self.mesh.colors if self.mesh.face_colors is None else self.mesh.face_colors
        return np.ones((1, 4), np.float32) if own is None else linear_rgba(own).astype(np.float32)

    def _corners(self, spots: Spots) -> Array:
        return np.asarray(self.faces.take(spots.faces, axis=0))

    def _of_faces(self, spots: Spots) -> Array:
        return np.asarray(self._face_normals.take(spots.faces, axis=0))

    def _in_world(self, normals: Array) -> Array:
        to_world = np.linalg.pinv(self.matrix[:3, :3])
        return unit(normals @ (to_world / (np.abs(to_world).max() or 1)).astype(np.float32))

    def _tangents(self, spots: Spots, normals: Array) -> Array:
        corners = self._corners(spots)
        if self.mesh.tangents is not None:
            return blend(spots, self.mesh.tangents.take(corners, axis=0))
        return tangents_of(*texture_axes(self._vertices[corners], self._uv(Slot.NORMAL, spots.faces)), normals)

    def _tint(self, spots: Spots) -> Array:
        mesh, polygons = self.mesh, self._geometry.topology.face_of_triangle
        faces = spots.faces if polygons is None else polygons[spots.faces]
        if self._scale and mesh.values is not None:
            per_face = mesh.values_per == "face"
            values = mesh.values[faces] if per_face else blend(spots, mesh.values[self._corners(spots), None])[:, 0]
            return linear_rgba(self._scale.colors_of(values)).astype(np.float32)
        if mesh.colors is not None:
            return blend(spots, self._colors.take(self._corners(spots), axis=0))
        return self._colors[0 * faces if mesh.face_colors is None else faces]

    def _uv(self, slot: Slot, faces: Array) -> Array:
        """(n, 3, 2), at the faces' corners."""
        geometry, material, corners = self._geometry, self.material, self.faces[faces]
        if slot in geometry.own_uv:
            return geometry.own_uv[slot][corners]
        is_framed = material.axes is not None or material.tile_size is not None
        is_planar = (material.mapping == "plane" or is_framed) and (geometry.uv is None or material.mapping == "plane")
        if is_planar and material.axes is not None:
            return (self.mesh.vertices[corners] - material.origin) @ material.axes.T / (material.tile_size or 1)
        if is_planar and (is_framed or geometry.uv is None):
            warn("a plane mapping that has no axes is not followed here, so its texture lies differently")
        if geometry.uv is None:
            geometry = geometry.with_face_uv
        return np.asarray(geometry.uv)[geometry.triangles[faces]]

    def _texture(self, slot: Slot, spots: Spots) -> Array:
        """Filtered over each spot, as its shadow falls on its face."""
        if slot not in self._samplers:
            return np.ones((len(spots.faces), 4), np.float32)
        uv = self._uv(slot, spots.faces)
        corners = transform.apply(self.matrix, self._vertices[self._corners(spots)])
        AB, AC = (corners[:, 1:] - corners[:, :1]).swapaxes(0, 1)
        N = np.cross(AB, AC)
        N /= np.einsum("nk,nk->n", N, N).clip(1e-300)[:, None]
        by_place = np.stack([np.cross(AC, N), np.cross(N, AB)], axis=1)  # of the barycentrics
        jacobians = (uv[:, 1:] - uv[:, :1]).swapaxes(1, 2) @ by_place @ spots.steps.swapaxes(1, 2)
        return filtered(self._engine, self._samplers[slot], blend(spots, uv), jacobians.astype(np.float32))


def blend(spots: Spots, at_corners: Array) -> Array:
    return np.asarray(np.einsum("nc,nck->nk", spots.weights, at_corners))
