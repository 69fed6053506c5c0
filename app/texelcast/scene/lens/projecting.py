"""A camera's optics and rays, for one size of image."""

import math

import numpy as np

from ...errors import ArgumentError
from ...values.arguments import image_size
from ...values.arrays import CHUNK, Array, Size, chunks, unit
from .conventions import FLIP_Y
from .model import model_of
from .optics import Optics, pixel_centres
from .span import Span, intrinsics_of, usual_span
from .viewing import Viewing


def is_nonlinear(camera: Viewing) -> bool:
    """Whether its lens bends straight lines."""
    return not model_of(camera.lens).is_planar or any(camera.distortion or ())


def optics_of(camera: Viewing, size: Size | None) -> Optics:
    if size is None and camera.size is None:
        raise ArgumentError("this camera has no size of its own, so give size=(width, height)")
    size = image_size(camera.size if size is None else size)
    radius_at = model_of(camera.lens).radius
    if radius_at is None:
        per_radian, ahead = (tuple(each.tolist()) for each in intrinsics_of(camera.span, size, camera.lens))
        return Optics(camera.lens, (), per_radian, ahead, 0, size, camera.span or usual_span(camera.lens))
    own = camera.size or size
    half = math.radians(camera.fov or 0) / 2
    bare = Optics(camera.lens, camera.distortion or (), (1, 1), (0, 0), 0, size)
    if camera.fov and any(bare.distortion) and not bare.model.is_planar:
        half = min(half, bare.limit)
    radius = radius_at(bare.k, half)
    rows = min(own[1], own[0] / camera.aspect) if camera.aspect else own[1]
    focal = camera.focal or rows / (camera.height or 2 * radius)
    fx, fy = focal if isinstance(focal, tuple) else (focal, focal)
    cx, cy = camera.center or (own[0] / 2, own[1] / 2)
    x, y = size[0] / own[0], size[1] / own[1]
    return Optics(camera.lens, camera.distortion or (), (fx * x, fy * y), (cx * x, cy * y), camera.skew * x, size)


def view_rays(camera: Viewing, size: Size | None) -> Array:
    optics = optics_of(camera, size)
    pixels = pixel_centres(optics.size)
    if is_nonlinear(camera):
        rows = chunks(len(pixels), max(CHUNK // 8 // optics.size[0], 1))
        return np.concatenate([optics.rays_through(pixels[part]).direction for part in rows]) * (1, -1, 1)
    plane = (pixels - optics.center) @ np.linalg.inv(optics.to_pixels).T * (camera.projection == "perspective")
    return unit(np.dstack([plane * (1, -1), np.ones(plane.shape[:2])]))


def to_ray_space(camera: Viewing, size: Size | None) -> Array:
    """From the world to ray space: (px·z, py·z, z) in perspective, and (px, py, z) in parallel projection.

    Under a lens that bends lines, no matrix gives the pixel, and ray space is view space with y pointing down.
    """
    matrix = np.eye(4)
    if not is_nonlinear(camera):
        optics = optics_of(camera, size)
        matrix[:2, :2], matrix[:2, 2 if camera.projection == "perspective" else 3] = optics.to_pixels, optics.center
    return matrix @ FLIP_Y @ camera.view


def span_of(camera: Viewing) -> Span | None:
    """None unless it takes a panorama."""
    return camera.span or usual_span(camera.lens) if model_of(camera.lens).is_panoramic else None
