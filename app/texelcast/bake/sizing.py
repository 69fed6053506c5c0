"""Finds the size of a texture that keeps what the photographs resolve."""

from collections.abc import Sequence

import numpy as np

from ..errors import warn
from ..plan.normals import face_normals
from ..scene.camera import Camera
from ..scene.placement import Placement
from ..values.arrays import Array, Size, rounded_up
from .surface_samples import scattered, squares_around, surface_of

PROBES, MOST_CAMERAS = 1000, 200
SERVED = 0.75
"""The share of the surface in view that gets at least a texel for each pixel of its best photograph."""
FILLED = 0.7
"""The share of a texture that unwrapping fills."""
LARGEST = 4096
WORTH_ADVISING = 1.8
"""How many times finer the photographs must be than a texture, before it loses much."""


def fitting_size(side: float) -> Size:
    if side > 1.3 * LARGEST:
        warn(
            f"the photos have detail for about {_rounded(side)} texels a side, but an automatic size ends at {LARGEST}"
        )
    return (min(_rounded(side), LARGEST),) * 2


def advise_on(size: Size, side: float) -> None:
    if side > WORTH_ADVISING * max(size):
        warn(
            f"the photos have detail for about {_rounded(side)} texels a side, and the texture has {max(size)}; "
            'size="auto" (--size auto) keeps more of it'
        )


def _rounded(side: float) -> int:
    return rounded_up(max(int(side), 1), 256 if side > 512 else 64)


def side_for(placed: Placement, cameras: Sequence[Camera], photo_size: Size, unwrap: bool) -> float:
    """Of a square texture. `photo_size` serves the cameras that have none. What hides what is not considered."""
    vertices, triangles, mirrors = surface_of(placed)
    normals = face_normals(vertices, triangles) * mirrors[:, None]
    areas = np.linalg.norm(normals, axis=1) / 2
    if not areas.any():
        return 0
    faces, weights = scattered(areas, PROBES)
    points = np.einsum("nc,nck->nk", weights, vertices[triangles[faces]])
    step = 1e-4 * np.sqrt(areas.sum())
    ends = points + step * np.array([0 * points, *squares_around(normals[faces]).swapaxes(0, 1)])
    some = cameras[:: len(cameras) // MOST_CAMERAS + 1]
    pixels = np.max([_pixels_across(each, ends, each.size or photo_size) for each in some], axis=0) / step

    shares = np.full(PROBES, FILLED / areas.sum()) if unwrap else _shares_of_texture(placed)[faces] / areas[faces]
    usable = (pixels > 0) & (shares > 0)
    return float(np.quantile(pixels[usable] / np.sqrt(shares[usable]), SERVED)) if usable.any() else 0


@np.errstate(all="ignore")
def _pixels_across(camera: Camera, ends: Array, size: Size) -> Array:
    """For small squares, given by three corners: their narrower side in the image, or 0 if it does not show them."""
    corner, *others = camera.project(ends, size)[..., :2]
    sides = np.stack(others, axis=2) - corner[..., None]
    shows = ((corner >= 0) & (corner <= size)).all(axis=1) & (np.abs(sides) < size[0] / 2).all(axis=(1, 2))
    return np.linalg.svd(np.where(shows[:, None, None], sides, 0), compute_uv=False)[:, 1]


def _shares_of_texture(placed: Placement) -> Array:
    """For each triangle."""
    flat = [np.zeros((len(mesh.vertices), 2)) if mesh.uv is None else mesh.uv for mesh in placed.meshes]
    normals = [
        face_normals(np.pad(uv, ((0, 0), (0, 1))), mesh.triangles) for uv, mesh in zip(flat, placed.meshes, strict=True)
    ]
    return np.asarray(np.abs(np.concatenate(normals)[:, 2]) / 2)
