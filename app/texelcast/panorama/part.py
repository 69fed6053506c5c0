"""One image of a panorama, with its camera."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..files.images.masks import weights_of
from ..plan.warp import BlendLayer, WarpJob
from ..scene.camera import Camera
from ..scene.lens.model import model_of
from ..scene.lens.optics import border_of
from ..scene.lens.projecting import optics_of
from ..values.arrays import Array, Size, chunks
from ..values.color import to_linear
from ..values.image import colors_of, has_alpha, rescaled
from ..warp.free import lenses_between
from .circles import radius_around
from .photos import Photo

RIM = 2.5
"""Pixels inside a fisheye's circle that may have the black around it mixed in."""
REACH = 1.0
"""Pixels beyond its edge that an image still covers, so that rounding leaves no gap between two that only touch."""


class Part:
    """`radius` is that of the circle in which its picture lies, and is infinite if that fills its frame."""

    def __init__(self, photo: Photo, camera: Camera) -> None:
        self.photo = photo
        self.camera = camera
        self.optics = optics_of(camera, photo.size)
        is_round = model_of(camera.lens).has_image_circle
        self.radius = radius_around(photo, self.optics.center) if is_round else np.inf
        self.mask = photo.mask
        if camera.mask_path:
            self.mask = weights_of(camera.mask_path, "mask_path", photo.size) * (1 if self.mask is None else self.mask)

    def brightest(self, gain: Array) -> float:
        peaks = colors_of(self.photo.pixels).max(axis=0).max(axis=0)
        return float((to_linear(rescaled(peaks, np.float32)) * gain).max())

    def outline(self) -> Array:
        """(n, 3): the directions of its picture's edge, in its own optics. Some may be NaN."""
        offsets = border_of(self.optics.size).reshape(-1, 2) - self.optics.center
        widest = np.array([np.sin(self.optics.limit), 0, np.cos(self.optics.limit)])
        seen = 0.999 * np.linalg.norm(self.optics.pixels_of(widest)[0] - self.optics.center)
        radius = np.inf if self.optics.period else np.fmin(self.radius, seen)
        shrink = np.minimum(radius / np.linalg.norm(offsets, axis=1, keepdims=True).clip(1e-9), 1)
        return self.optics.rays_through(self.optics.center + offsets * shrink).direction

    def shows(self, direction: Array) -> bool:
        pixel = self.optics.pixels_of(direction)[0]
        is_in_frame = ((pixel >= 0) & (pixel <= self.optics.size)).all()
        return bool(is_in_frame and np.linalg.norm(pixel - self.optics.center) <= self.radius)

    @cached_property
    def _pixels(self) -> Array:
        """With the colours just inside its circle drawn outwards, so that no filter meets the black."""
        pixels = self.photo.pixels
        if self.radius == np.inf:
            return pixels
        width, height = self.photo.size
        middle_x, middle_y = self.optics.center
        x = np.arange(width, dtype=np.float32) + 0.5 - middle_x
        filled = pixels.copy()
        for rows in chunks(height, 256):
            y = np.arange(rows.start, rows.stop, dtype=np.float32)[:, None] + 0.5 - middle_y
            shrink = max(self.radius - RIM, 0) / np.sqrt(x * x + y * y).clip(1e-9)
            row, column = np.nonzero(shrink < 1)
            inner_x = (x[column] * shrink[row, column] + middle_x).astype(int).clip(0, width - 1)
            inner_y = (y[row, 0] * shrink[row, column] + middle_y).astype(int).clip(0, height - 1)
            filled[rows.start + row, column] = pixels[inner_y, inner_x]
        return filled

    def layer(self, target: Camera, size: Size, reach: float = REACH) -> BlendLayer:
        lenses = lenses_between(self.camera, self.optics.size, target, size)
        job = WarpJob(lenses, self.optics.size, lenses.output.size, filter="area", wrap="clamp")
        pixels = self._pixels
        light = replace(job, source=pixels, alpha=has_alpha(pixels), linear_light=pixels.dtype.kind != "f")
        mask = None if self.mask is None else replace(job, source=self.mask)
        return BlendLayer(light, self.radius, reach, feather=min(self.optics.size), mask=mask)
