"""Small patches, spread evenly over a surface, at which the photographs are compared."""

import numpy as np

from ...plan.bake import SurfaceSamples
from ...plan.normals import face_normals
from ...scene.placement import Placement
from ...values.arrays import Array, unit
from ..surface_samples import scattered, squares_around, surface_of

DETAIL = 1 / 3
"""The width of a probe's middle, as a share of its own. How much the two differ tells how sharp a photograph is."""


def probes_on(placed: Placement, origin: Array, count: int) -> SurfaceSamples:
    """`count` probes, and then the middle of each."""
    vertices, triangles, mirrors = surface_of(placed)
    normals = face_normals(vertices, triangles) * mirrors[:, None]
    areas = np.linalg.norm(normals, axis=1) / 2
    faces, weights = scattered(areas, count)
    places = np.einsum("nc,nck->nk", weights, vertices[triangles[faces]] - origin).astype(np.float32)
    steps = squares_around(unit(normals[faces])) * 1.2 * np.sqrt(areas.sum() / count)
    return SurfaceSamples(
        origin, np.tile(places, (2, 1)), np.arange(2 * count), np.vstack([steps, DETAIL * steps]), np.ones(2 * count)
    )
