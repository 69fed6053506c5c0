"""Joins the images of cameras that stand at one place."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..errors import ArgumentError, holding_warnings
from ..files.images.masks import weights_of
from ..plan.consensus import gains_of, residual_of, robust_weight
from ..render.renderer import Renderer
from ..scene.camera import Camera
from ..scene.lens.model import model_of
from ..scene.lens.projecting import optics_of
from ..scene.lens.span import panorama_size
from ..values.arguments import instance
from ..values.arrays import Array, Size
from ..values.choices import Backend
from ..values.color import to_linear, to_srgb
from ..values.image import ImageLike, blurred, colors_of, has_alpha, picture, rescaled, size_of, white, with_channels
from .map import WarpMap

SURVEY_SIZE = (256, 128)
"""Of the panorama in which the images' exposures are compared."""
RIM = 2.5
"""Pixels inside a fisheye's circle that may have the black around it mixed in."""
REACH = 1.0
"""Pixels beyond its edge that an image still covers, so that rounding leaves no gap between two that only touch."""


def stitch(
    images: Iterable[ImageLike],
    cameras: Iterable[Camera],
    target: Camera,
    size: Size | None = None,
    *,
    level: bool = True,
    backend: Backend = "gpu",
    renderer: Renderer | None = None,
) -> Array:
    """Joins images that were taken from one place into the view of `target`. Pixels that no image covers are zero.

    Each image is shrunk with the area filter, and fades out towards its edges. The result has the first one's dtype.

    Args:
        images: (height, width[, 1 to 4]), all with the same channels. Integers are sRGB, and floats are linear light.
        cameras: one for each image, with any lens. Pixels that are black in its `mask_path` are not used.
        target: any camera, such as `Camera(lens="equirectangular")`.
        size: (width, height) of the result. By default the target's own, or else about as fine as the first image.
        level: even out exposure and white balance where the images overlap, keeping their average. Where three or
            more overlap, also leave out what only one of them shows, such as a passer-by.
        backend, renderer: as for `warp`.
    """
    pictures, lenses = [picture("each of images", image) for image in images], list(cameras)
    if not pictures or len(pictures) != len(lenses):
        raise ArgumentError(f"there must be a camera for each image, not {len(lenses)} for {len(pictures)}")
    if len({with_channels(each).shape[2] for each in pictures}) > 1:
        raise ArgumentError("the images must all have the same number of channels")
    for camera in (*lenses, target):
        instance("each camera", camera, Camera)
    parts = [_Part(*pair, {"backend": backend, "renderer": renderer}) for pair in zip(pictures, lenses, strict=True)]
    size = size or target.size or _usual_size(parts[0], target)
    gains, residuals = np.ones((len(parts), 1)), np.zeros((len(parts), 1))
    survey = Camera(lens="equirectangular", view=target.view)
    if level and len(parts) > 1:
        with holding_warnings():  # they come again below
            lights, shares = zip(*(part.seen_by(survey, SURVEY_SIZE, -RIM)[:2] for part in parts), strict=True)
        seen, votes = np.reshape(lights, (len(parts), -1, lights[0].shape[2])), np.reshape(shares, (len(parts), -1))
        gains = gains_of(seen, votes)
        residuals = residual_of(seen * gains[:, None], votes**0.25)

    total: Any = 0
    weights: Any = 0
    coverage: Any = 0
    for part, gain, residual in zip(parts, gains, residuals, strict=True):
        light, weight, alpha = part.seen_by(target, size)
        if residual.max() > 1:
            pooled = blurred(residual.reshape(SURVEY_SIZE[::-1]).clip(None, 50)).astype(np.float32)
            geometry = WarpMap.reproject(SURVEY_SIZE, survey, target, size)
            weight *= robust_weight(
                np.nan_to_num(geometry.apply(pooled, filter="bilinear", wrap="clamp", **part.engine))
            )
        total, weights = total + light * gain.astype(np.float32) * weight[..., None], weights + weight
        coverage = np.maximum(coverage, alpha)
    return _like(pictures[0], total / np.maximum(weights, 1e-30)[..., None], coverage)


class _Part:
    def __init__(self, image: Array, camera: Camera, engine: dict[str, Any]) -> None:
        self.image = image
        self.camera = camera
        self.engine = engine
        self.optics = optics_of(camera, size_of(image))
        self.radius = self._circle() if model_of(camera.lens).has_image_circle else np.inf
        self.mask = weights_of(camera.mask_path, "mask_path", size_of(image)) if camera.mask_path else None

    def _circle(self) -> float:
        """The radius of the largest circle that fits, if all is black beyond it, as in a circular fisheye's picture."""
        step, (x, y), (width, height) = max(len(self.image) // 128, 1), self.optics.center, self.optics.size
        radius, some = min(x, y, width - x, height - y), colors_of(self.image[::step, ::step]).max(axis=2)
        away = np.linalg.norm(np.indices(some.shape)[::-1].transpose(1, 2, 0) * step + 0.5 - (x, y), axis=2)
        inside, outside = some[away < radius], some[away > 1.05 * radius]
        is_circular = inside.size and outside.size and np.quantile(outside, 0.9) <= 0.15 * np.median(inside)
        return radius if is_circular else np.inf

    def _light(self) -> Array:
        """With the colours just inside its circle drawn outwards, so that no filter meets the black."""
        pixels = with_channels(self.image)
        if self.radius < np.inf:
            (height, width, channels), (middle_x, middle_y) = pixels.shape, self.optics.center
            x, y = np.arange(width) + 0.5 - middle_x, np.arange(height)[:, None] + 0.5 - middle_y
            shrink = np.minimum(max(self.radius - RIM, 0) / np.sqrt(x * x + y * y).clip(1e-9), 1)
            places = (y * shrink + middle_y).astype(int) * width + (x * shrink + middle_x).astype(int)
            pixels = pixels.reshape(-1, channels).take(places, axis=0)
        if pixels.dtype.kind == "f":
            return pixels
        levels = rescaled(np.arange(white(pixels.dtype) + 1, dtype=pixels.dtype), np.float32)
        light = to_linear(levels)[pixels]
        if has_alpha(pixels):
            light[..., -1] = levels[pixels[..., -1]]
        return light

    def seen_by(self, target: Camera, size: Size, reach: float = REACH) -> tuple[Array, Array, Array]:
        """Its light, its weight and its alpha at each of the target's pixels."""
        geometry = WarpMap.reproject(self.optics.size, self.camera, target, size)
        light, points = geometry.apply(self._light(), wrap="clamp", **self.engine), geometry.coordinates(**self.engine)
        share = np.fmax(self._depth_at(*np.moveaxis(points, 2, 0)) + reach, 0) / min(self.optics.size)
        alpha = (light[..., -1] if has_alpha(light) else np.float32(1)) * (share > 0)
        if self.mask is not None:  # a pixel that is partly masked is partly spoilt
            alpha = alpha * np.nan_to_num(geometry.apply(self.mask, wrap="clamp", **self.engine)[..., 0]) ** 8
        return np.nan_to_num(colors_of(light), copy=False), (share**2 * alpha).astype(np.float32), alpha

    def _depth_at(self, x: Array, y: Array) -> Array:
        """How many pixels a point lies inside the image and its circle."""
        (width, height), (middle_x, middle_y) = self.optics.size, self.optics.center
        depth = np.minimum(y, height - y)
        if not self.optics.goes_round:
            depth = np.minimum(depth, np.minimum(x, width - x))
        if self.radius < np.inf:
            depth = np.minimum(depth, self.radius - np.hypot(x - middle_x, y - middle_y))
        return depth


def _usual_size(first: _Part, target: Camera) -> Size:
    if not model_of(target.lens).is_panoramic:
        return first.optics.size
    return panorama_size(target.span, 2 * max(round(np.pi * min(first.optics.focal)), 1))


def _like(image: Array, light: Array, coverage: Array) -> Array:
    colors = light if image.dtype.kind == "f" else to_srgb(light.clip(0, 1))
    result = rescaled(np.dstack([colors, coverage]) if has_alpha(with_channels(image)) else colors, image.dtype)
    return result if image.ndim == 3 else result[..., 0]
