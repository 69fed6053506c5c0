"""A camera's optics and rays, for one size of image."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ...errors import ArgumentError
from ...values.arguments import image_size
from ...values.arrays import CHUNK, Array, Size, chunks, unit
from .conventions import FLIP_Y
from .fisheye import fisheye_radius
from .optics import Optics, pixel_centres
from .span import WHOLE, Span, intrinsics_of

if TYPE_CHECKING:
    from ..camera import Camera


def is_nonlinear(camera: Camera) -> bool:
    """Whether its lens bends straight lines."""
    return camera.lens != "pinhole" or any(camera.distortion or ())


def optics_of(camera: Camera, size: Size | None) -> Optics:
    if size is None and camera.size is None:
        raise ArgumentError("this camera has no size of its own, so give size=(width, height)")
    size = image_size(camera.size if size is None else size)
    if camera.lens == "equirectangular":
        per_radian, ahead = (tuple(each.tolist()) for each in intrinsics_of(camera.span, size))
        return Optics(camera.lens, (), per_radian, ahead, 0, size, camera.span or WHOLE)
    own, half = camera.size or size, math.radians(camera.fov or 0) / 2
    radius = math.tan(half)
    if camera.lens == "fisheye" and camera.fov:
        lens = Optics(camera.lens, camera.distortion or (), (1, 1), (0, 0), 0, size)
        radius = fisheye_radius(lens.k, np.array(min(half, lens.limit) if lens.k.any() else half))[0].item()
    rows = min(own[1], own[0] / camera.aspect) if camera.aspect else own[1]
    focal = camera.focal or rows / (camera.height or 2 * radius)
    (fx, fy), (cx, cy) = (
        focal if isinstance(focal, tuple) else (focal, focal),
        camera.center or (own[0] / 2, own[1] / 2),
    )
    x, y = size[0] / own[0], size[1] / own[1]
    return Optics(camera.lens, camera.distortion or (), (fx * x, fy * y), (cx * x, cy * y), camera.skew * x, size)


def view_rays(camera: Camera, size: Size | None) -> Array:
    optics = optics_of(camera, size)
    pixels = pixel_centres(optics.size)
    if is_nonlinear(camera):
        rows = chunks(len(pixels), max(CHUNK // 8 // optics.size[0], 1))
        return np.concatenate([optics.rays_through(pixels[part]).direction for part in rows]) * (1, -1, 1)
    plane = (pixels - optics.center) @ np.linalg.inv(optics.to_pixels).T * (camera.projection == "perspective")
    return unit(np.dstack([plane * (1, -1), np.ones(plane.shape[:2])]))


def to_ray_space(camera: Camera, size: Size | None) -> Array:
    """From the world to ray space: (px·z, py·z, z) in perspective, and (px, py, z) in parallel projection.

    Under a lens that bends lines, no matrix gives the pixel, and ray space is view space with y pointing down.
    """
    matrix = np.eye(4)
    if not is_nonlinear(camera):
        optics = optics_of(camera, size)
        matrix[:2, :2], matrix[:2, 2 if camera.projection == "perspective" else 3] = optics.to_pixels, optics.center
    return matrix @ FLIP_Y @ camera.view


def span_of(camera: Camera) -> Span | None:
    """None unless it takes a panorama."""
    return camera.span or WHOLE if camera.lens == "equirectangular" else None
