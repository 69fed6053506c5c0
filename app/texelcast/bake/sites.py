"""The points of a model that a bake gives values to: its texels, or else its vertices."""

import numpy as np

from ..errors import ArgumentError
from ..plan.bake import Sites
from ..plan.normals import face_normals
from ..scene import transform
from ..scene.placement import Placement
from ..values.arrays import Array, chunks, unit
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


def texel_sites(atlas: Atlas, draw: Drawing) -> tuple[Sites, Array]:
    """With (height, width) bool, for the texels that they stand for."""
    frame = draw(atlas, ["triangle_id", "barycentrics", *(("object_id",) if len(atlas.meshes) > 1 else ())])
    (vertices, triangles, mirrors), covered = surface_of(atlas.placed), frame.triangle_id >= 0
    atlas.check(int(np.count_nonzero(covered)))
    if not covered.any():
        raise ArgumentError("the texture coordinates cover no texel; bake(..., unwrap=True) or --unwrap makes new ones")
    origin = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    corners, flat = (vertices - origin).astype(np.float32)[triangles], np.concatenate(atlas.texels)[triangles]
    sides, (ab, ac) = corners[:, 1:] - corners[:, :1], (flat[:, 1:] - flat[:, :1]).swapaxes(0, 1)
    area = ab[:, 0] * ac[:, 1] - ab[:, 1] * ac[:, 0]
    back = np.stack([ac[:, 1], -ab[:, 1], -ac[:, 0], ab[:, 0]], axis=1) / np.where(area, area, np.inf)[:, None]

    patches, weights = frame.triangle_id[covered], frame.barycentrics.reshape(-1, 3)
    if len(atlas.meshes) > 1:
        patches += np.cumsum([0, *(len(mesh.triangles) for mesh in atlas.meshes)], dtype=np.int32)[
            frame.object_id[covered]
        ]
    places, texels = np.empty((len(patches), 3), np.float32), np.flatnonzero(covered)
    for part in chunks(len(places)):
        places[part] = np.einsum("nc,nck->nk", weights[texels[part]], corners[patches[part]])
    return Sites(origin, places, patches, back.reshape(-1, 2, 2) @ sides, np.sign(area) * mirrors), covered


def vertex_sites(placed: Placement) -> Sites:
    """Each vertex stands for a square of its share of the surface."""
    vertices, triangles, mirrors = surface_of(placed)
    origin, normals = (
        (vertices.min(axis=0) + vertices.max(axis=0)) / 2,
        face_normals(vertices, triangles) * mirrors[:, None],
    )
    around = np.column_stack([np.bincount(triangles.ravel(), each.repeat(3), len(vertices)) for each in normals.T])
    across = unit(np.cross(around, np.eye(3)[np.abs(around).argmin(axis=1)]))
    side = 0.5 * np.sqrt(np.linalg.norm(around, axis=1) / 6)[:, None, None]  # half, since colours blend between them
    steps = np.stack([across, np.cross(unit(around), across)], axis=1) * side
    return Sites(
        origin, (vertices - origin).astype(np.float32), np.arange(len(vertices)), steps, np.ones(len(vertices))
    )


def share_seen(sites: Sites, seen: Array) -> float:
    """Of the surface's area."""
    areas = np.linalg.norm(np.cross(*sites.steps.swapaxes(0, 1)), axis=1)
    shown, whole = (areas @ np.bincount(sites.patches, each, len(areas)) for each in (seen, None))
    return float(shown / whole) if whole else 0
