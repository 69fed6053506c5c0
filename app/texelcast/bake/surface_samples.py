"""The points of a model that a bake gives values to: its texels, or else its vertices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..plan.bake import SurfaceSamples
from ..plan.normals import face_normals
from ..render.frame import Frame
from ..scene import transform
from ..scene.placement import Placement
from ..values.arrays import Array, chunks, unit
from .seams import RIM_WIDTH, rim_samples
from .unfolding import Atlas, Drawing


def surface_of(placed: Placement) -> tuple[Array, Array, Array]:
    """All meshes as one: vertices in the world, triangles, and for each of those −1 if its node mirrors it, else 1."""
    meshes = list(map(placed.posed, range(len(placed.nodes))))
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    vertices = np.concatenate(
        [transform.apply(matrix, mesh.vertices) for mesh, matrix in zip(meshes, placed.matrices, strict=True)]
    )
    triangles = np.concatenate([mesh.triangles + start for mesh, start in zip(meshes, starts, strict=False)])
    return (
        np.nan_to_num(vertices),
        triangles,
        np.linalg.slogdet(placed.matrices).sign.repeat([len(mesh.triangles) for mesh in meshes]),
    )


class Spots(NamedTuple):
    """Small patches of a model."""

    faces: Array
    weights: Array  # (n, 3): the barycentrics of each one's middle
    steps: Array  # (n, 2, 3): its sides, in the world

    def at(self, chosen: Array | slice) -> "Spots":
        return Spots(*(each[chosen] for each in self))


class Page(NamedTuple):
    """One texture of a bake."""

    atlas: Atlas
    samples: SurfaceSamples
    covered: Array  # (height, width) bool: the texels that the samples stand for, in their order
    inside: Array  # those of them whose centres lie on a face
    offsets: Array  # (rim samples, 2): of those that are off their texels' centres, in texels
    rim: Array  # which samples those are
    faces: Array  # for each sample, its triangle among all of the atlas
    weights: Array  # (samples, 3): its barycentrics there

    def spots(self, chosen: Array | slice) -> Spots:
        return Spots(self.faces[chosen], self.weights[chosen], self.samples.steps[self.samples.patches[chosen]])

    @property
    def joins(self) -> tuple[bool, bool]:
        """Whether the texture's left and right edges meet on the surface, as on a torus; and its top and bottom."""
        counts, samples = self.covered.sum(axis=1), self.samples
        ends, both = np.cumsum(counts), self.covered[:, 0] & self.covered[:, -1]
        top, bottom = np.cumsum(self.covered[0]) - 1, np.cumsum(self.covered[-1]) - 1 + ends[-1] - counts[-1]
        columns = self.covered[0] & self.covered[-1]
        pairs = ((ends - counts)[both], ends[both] - 1), (top[columns], bottom[columns])
        joins = []
        for axis, (first, last) in enumerate(pairs):
            gaps = np.linalg.norm(samples.places[first] - samples.places[last], axis=1)
            meet = gaps < 3 * np.linalg.norm(samples.steps[samples.patches[first], axis], axis=1)
            edges = self.covered.take([0, -1], axis=1 - axis).any(axis=1 - axis)
            joins.append(bool(self.covered.shape[1 - axis] > 4 and meet.sum() > 0.9 * edges.sum()))
        return joins[0], joins[1]


def middle_of(vertices: Array) -> Array:
    """A stray vertex does not move it, so places that count from it keep their precision."""
    return np.asarray(np.median(vertices[:: len(vertices) // 4096 + 1], axis=0))


def faces_in(atlas: Atlas, draw: Drawing) -> Frame:
    return draw(atlas, ["triangle_id", "barycentrics", *(("object_id",) if len(atlas.meshes) > 1 else ())])


def texel_samples(atlas: Atlas, frame: Frame, origin: Array, along_seams: bool) -> Page:
    """A sample at the centre of each texel that a face covers. `along_seams` adds those of `rim_samples`."""
    (vertices, triangles, mirrors), covered = surface_of(atlas.placed), frame.triangle_id >= 0
    atlas.check(int(np.count_nonzero(covered)))
    texels = np.concatenate(atlas.texels)
    corners, flat = (vertices - origin).astype(np.float32)[triangles], texels[triangles]
    sides, (ab, ac) = corners[:, 1:] - corners[:, :1], (flat[:, 1:] - flat[:, :1]).swapaxes(0, 1)
    area = ab[:, 0] * ac[:, 1] - ab[:, 1] * ac[:, 0]
    back = np.stack([ac[:, 1], -ab[:, 1], -ac[:, 0], ab[:, 0]], axis=1) / np.where(area, area, np.inf)[:, None]
    steps, fronts = back.reshape(-1, 2, 2) @ sides, np.sign(area) * mirrors

    faces, weights = frame.triangle_id.copy(), frame.barycentrics.reshape(-1, 3)
    if len(atlas.meshes) > 1:
        firsts = np.cumsum([0, *(len(mesh.triangles) for mesh in atlas.meshes)], dtype=np.int32)
        faces[covered] += firsts[frame.object_id[covered]]
    inside, on_rim, offsets = covered, np.empty(0, int), np.empty((0, 2))
    if along_seams and covered.any():
        on_rim, rim_faces, rim_weights, offsets = rim_samples(texels, triangles, area, faces, weights)
        faces.flat[on_rim], weights[on_rim] = rim_faces, rim_weights
        covered = faces >= 0
    indices = np.flatnonzero(covered)
    faces = faces[covered]
    weights = weights[indices]
    places = np.empty((len(faces), 3), np.float32)
    for part in chunks(len(places)):
        places[part] = np.einsum("nc,nck->nk", weights[part], corners[faces[part]])
    rim = np.searchsorted(indices, on_rim)
    patches = faces.copy()
    narrowed, which = np.unique(patches[rim], return_inverse=True)
    patches[rim] = len(steps) + which
    steps, fronts = np.concatenate([steps, RIM_WIDTH * steps[narrowed]]), np.concatenate([fronts, fronts[narrowed]])
    samples = SurfaceSamples(origin, places, patches, steps.astype(np.float32), fronts)
    return Page(atlas, samples, covered, inside, offsets, rim, faces, weights)


def joined(parts: Sequence[SurfaceSamples]) -> SurfaceSamples:
    if len(parts) == 1:
        return parts[0]
    firsts = np.cumsum([0, *(len(each.steps) for each in parts)], dtype=np.int32)
    patches = np.concatenate([each.patches + first for each, first in zip(parts, firsts, strict=False)])
    places, steps, fronts = (
        np.concatenate([getattr(each, name) for each in parts]) for name in ("places", "steps", "fronts")
    )
    return SurfaceSamples(parts[0].origin, places, patches, steps, fronts)


def vertex_samples(placed: Placement) -> SurfaceSamples:
    """Each vertex stands for a square of its share of the surface."""
    vertices, triangles, mirrors = surface_of(placed)
    origin = middle_of(vertices)
    normals = face_normals(vertices, triangles) * mirrors[:, None]
    around = np.column_stack([np.bincount(triangles.ravel(), each.repeat(3), len(vertices)) for each in normals.T])
    side = 0.5 * np.sqrt(np.linalg.norm(around, axis=1) / 6)[:, None, None]  # half, since colours blend between them
    steps = squares_around(around) * side
    return SurfaceSamples(
        origin, (vertices - origin).astype(np.float32), np.arange(len(vertices)), steps, np.ones(len(vertices))
    )


def squares_around(normals: Array) -> Array:
    """(n, 2, 3): the sides of a unit square that faces along each normal."""
    across = unit(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    return np.stack([across, np.cross(unit(normals), across)], axis=1)


def scattered(areas: Array, count: int) -> tuple[Array, Array]:
    """The triangles and barycentrics of evenly spread points. Within a triangle they form a Fibonacci lattice."""
    ends = np.cumsum(areas)
    marks = (np.arange(count) + 0.5) * ends[-1] / count
    faces = np.searchsorted(ends, marks).clip(0, len(ends) - 1)
    outwards = np.sqrt(((ends[faces] - marks) / np.where(areas[faces], areas[faces], 1)).clip(0, 1))
    sideways = np.arange(count) * (5**0.5 - 1) / 2 % 1
    return faces, np.column_stack([1 - outwards, outwards * sideways, outwards * (1 - sideways)])


def share_seen(samples: SurfaceSamples, seen: Array) -> float:
    """Of the surface's area."""
    areas = np.linalg.norm(np.cross(*samples.steps.swapaxes(0, 1)), axis=1)
    shown, whole = (areas @ np.bincount(samples.patches, each, len(areas)) for each in (seen, None))
    return float(shown / whole) if whole else 0
