"""What is derived from a mesh for drawing."""

import weakref
from functools import cached_property

import numpy as np

from ..scene.material import Material
from ..scene.mesh import Mesh, box_of, origin_of, polygons_of
from ..scene.texture import Slot
from ..values.arrays import Array, ranks, unit
from ..values.immutable import remembered
from ..values.polygons import Polygons
from .normals import face_normals, smooth_normals


class Topology:
    """What follows from the indices alone. Meshes that differ only in their vertices share one, and its uploads."""

    def __init__(self, faces: Polygons, lines: Polygons, points: Array) -> None:
        self.faces = faces
        self.lines = lines
        self.points = points

    @cached_property
    def face_of_triangle(self) -> Array | None:
        """None if the faces are the triangles."""
        if 3 * len(self.faces) == len(self.faces.corners):
            return None
        return np.repeat(np.arange(len(self.faces), dtype=np.int32), self.faces.lengths - 2)

    @cached_property
    def outline(self) -> Array:
        """(n, 2): the polygons' own edges, each once."""
        low, high = np.sort(self.faces.edges(closed=True), axis=1).astype(np.int64).T
        return np.stack(np.divmod(np.unique(low << 32 | high), 1 << 32), axis=1).astype(np.int32)

    @cached_property
    def segments(self) -> Array:
        return self.lines.edges(closed=False)

    @cached_property
    def dots(self) -> Array:
        """The points, as segments of no length."""
        return np.broadcast_to(self.points[:, None], (len(self.points), 2))

    @cached_property
    def quads(self) -> Array | None:
        """(faces, 4): the corners of each four-sided face, and −1 for other faces. None if there are no quads."""
        four = self.faces.lengths == 4
        if not four.any():
            return None
        corners = np.full((len(four), 4), -1, np.int32)
        corners[four] = self.faces.select(np.flatnonzero(four)).corners.reshape(-1, 4)
        return corners


_topologies: weakref.WeakValueDictionary[int, Topology] = weakref.WeakValueDictionary()


class Geometry:
    """A mesh's arrays, and those that are worked out from them on first use. A device keeps its uploads by this."""

    def __init__(self, mesh: Mesh) -> None:
        self.vertices = mesh.vertices
        self.normals = mesh.normals
        self.radii = mesh.radius
        self.values = mesh.values
        self.values_per = mesh.values_per
        self.colors = mesh.colors if mesh.values is None else None
        self.tangents = mesh.tangents
        self.face_colors = mesh.face_colors if mesh.values is None else None
        self.source_rows: Array | None = None  # for each vertex, its number in the mesh, if that is another
        self.own_uv = {slot: uv for slot in Slot if (uv := getattr(mesh, f"{slot.prefix}uv")) is not None}
        self.uv = self.own_uv.pop(Slot.BASE, None)
        self.triangles = mesh.triangles
        self.points = mesh.points
        self.faces, self.lines = polygons_of(mesh)
        self.topology = _topologies.setdefault(id(self.faces), Topology(self.faces, self.lines, self.points))
        self.origin = origin_of(mesh)
        self.extent = float(np.abs(box_of(mesh) - self.origin).max())

    @cached_property
    def typical_extent(self) -> float:
        """Like `extent`, but for half of the vertices, so that a stray one does not count. A lone point has 0."""
        sample = self.vertices[:: len(self.vertices) // 64 + 1]
        if len(sample) < 2:
            return 0
        return float(np.sort(np.abs(sample - self.origin).max(axis=1))[len(sample) // 2])

    @cached_property
    def dots(self) -> Array:
        """The points that have a place, as segments of no length."""
        if not np.isnan(self.vertices.min(initial=0)):
            return self.topology.dots
        return self.topology.dots[~np.isnan(self.vertices.sum(axis=1))[self.points]]

    @cached_property
    def is_cloud(self) -> bool:
        """Whether the points are just the vertices, in their order."""
        return len(self.points) == len(self.vertices) and bool((self.points[1:] > self.points[:-1]).all())

    @cached_property
    def has_lit_points(self) -> bool:
        return self.normals is not None and bool((self.normals if self.is_cloud else self.normals[self.points]).any())

    @cached_property
    def smooth_normals(self) -> Array:
        return smooth_normals(self.vertices, self.triangles)

    @cached_property
    def curved(self) -> bool:
        """Whether the faces point in so many directions that they stand for a curved surface."""
        sample = self.triangles[:: len(self.triangles) // 4096 + 1]
        return len(np.unique(unit(face_normals(self.vertices, sample)).round(2) + 0.0, axis=0)) > 64

    @cached_property
    def with_face_uv(self) -> "Geometry":
        """The faces with vertices of their own, and with the texture's corners at their corners."""
        corners, lengths = self.faces.corners, self.faces.lengths
        sides, rank = np.repeat(lengths, lengths), ranks(lengths)
        angle = 2 * np.pi * rank / sides
        uv = 0.5 + 0.5 * np.stack([np.sin(angle), -np.cos(angle)], axis=1)
        uv[sides == 3] = np.array([(0, 0), (1, 0), (0, 1)])[rank[sides == 3]]
        uv[sides == 4] = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])[rank[sides == 4]]
        normals, colors = (None if values is None else values[corners] for values in (self.normals, self.colors))
        faces = Polygons(np.arange(len(corners)), self.faces.sides)
        result = Geometry(Mesh(self.vertices[corners], faces, uv, normals, colors, face_colors=self.face_colors))
        result.source_rows = corners
        if self.values is not None:
            result.values = self.values[corners] if self.values_per == "vertex" else self.values
            result.values_per = self.values_per
        return result


@remembered
def geometry_of(mesh: Mesh) -> Geometry:
    return Geometry(mesh)


def normals_for(geometry: Geometry, material: Material) -> Array | None:
    if geometry.normals is None and material.shading == "smooth":
        return geometry.smooth_normals
    return None if material.shading == "flat" else geometry.normals
