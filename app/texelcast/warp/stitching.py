"""Joins the images of cameras that stand at one place."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np

from ..errors import ArgumentError, holding_warnings
from ..files.images.masks import weights_of
from ..plan.consensus import ceiling_for, gains_of, residual_of, unburnt
from ..plan.tiles import Tile
from ..plan.warp import BLEND_SUMS, BlendLayer, Lenses, WarpJob
from ..progress import steps
from ..render.backends import Engine
from ..render.renderer import Renderer, engine_of
from ..scene.camera import Camera
from ..scene.lens.model import model_of
from ..scene.lens.projecting import optics_of
from ..scene.lens.span import panorama_size
from ..values.arguments import instance
from ..values.arrays import Array, Size
from ..values.choices import Backend
from ..values.color import to_linear, to_srgb
from ..values.image import ImageLike, blurred, colors_of, has_alpha, picture, rescaled, size_of, with_channels
from .free import lenses_between

TILE_SIDE = 2048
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
    parts = list(map(_Part, pictures, lenses))
    size = size or target.size or _usual_size(parts[0], target)
    with engine_of(renderer, backend) as engine:
        layers = [part.layer(target, size) for part in parts]
        if level and len(parts) > 1:
            layers = _levelled(layers, parts, target, engine)
        return _blended(layers, pictures[0], engine)


def _levelled(layers: list[BlendLayer], parts: list["_Part"], target: Camera, engine: Engine) -> list[BlendLayer]:
    """Compares the images in a small panorama, and gives each layer its gain and its residual."""
    survey = Camera(lens="equirectangular", view=target.view)
    with holding_warnings():  # the layers have given them
        alone = [engine.blend([part.layer(survey, SURVEY_SIZE, -RIM)], Tile(0, 0, *SURVEY_SIZE)) for part in parts]
    sums = np.reshape(alone, (len(parts), -1, BLEND_SUMS))
    seen = _mean_light(sums, parts[0].image)
    votes = sums[..., 3]
    gains = gains_of(seen, votes)
    residuals = residual_of(seen * gains[:, None], unburnt(seen, gains, votes) ** 0.25)
    ceiling = None if parts[0].image.dtype.kind == "f" else ceiling_for(max(map(_Part.brightest, parts, gains)), gains)
    size = layers[0].light.size
    from_survey = WarpJob(
        lenses_between(survey, SURVEY_SIZE, target, size), SURVEY_SIZE, size, None, "bilinear", "clamp"
    )

    def warping(residual: Array) -> WarpJob | None:
        pooled = blurred(residual.reshape(SURVEY_SIZE[::-1]).clip(None, 50)).astype(np.float32)
        return replace(from_survey, source=pooled[..., None]) if residual.max() > 1 else None

    return [
        replace(layer, gain=tuple(np.resize(gain, 3).tolist()), ceiling=ceiling, residual=warping(residual))
        for layer, gain, residual in zip(layers, gains, residuals, strict=True)
    ]


def _blended(layers: list[BlendLayer], like: Array, engine: Engine) -> Array:
    """A tile at a time, so that only the result takes memory in step with its size."""
    width, height = layers[0].light.size
    result = np.zeros((height, width, *like.shape[2:]), like.dtype)
    tiles = Tile(0, 0, width, height).split(TILE_SIDE, TILE_SIDE**2)
    for tile in steps(tiles, len(tiles), "stitching"):
        if there := [layer for layer in layers if _may_show(layer, tile)]:
            sums = engine.blend(there, tile)
            result[tile.region] = _like(like, _mean_light(sums, like), sums[..., 4])
    return result


def _may_show(layer: BlendLayer, tile: Tile) -> bool:
    """Whether the cone that holds the image comes near any of a lattice of the tile's rays."""
    lenses = cast(Lenses, layer.light.geometry)
    lattice = np.dstack(np.meshgrid(*np.linspace(tile[:2], np.add(tile[:2], tile.size), 33).T))
    rays = lenses.output.rays_through(lattice).direction @ lenses.turn.T
    spacing = max(np.linalg.norm(np.diff(rays, axis=axis), axis=2).max() for axis in (0, 1))
    return not np.arccos(rays[..., 2].max().clip(-1, 1)) > lenses.source.field + 2 * spacing


def _mean_light(sums: Array, like: Array) -> Array:
    colors = 3 if with_channels(like).shape[2] > 2 else 1
    return sums[..., :colors] / np.maximum(sums[..., 3:4], 1e-30)


class _Part:
    def __init__(self, image: Array, camera: Camera) -> None:
        self.image = image
        self.camera = camera
        self.optics = optics_of(camera, size_of(image))
        self.radius = self._circle() if model_of(camera.lens).has_image_circle else np.inf
        self.mask = weights_of(camera.mask_path, "mask_path", size_of(image)) if camera.mask_path else None

    def brightest(self, gain: Array) -> float:
        peaks = colors_of(self.image).max(axis=0).max(axis=0)
        return float((to_linear(rescaled(peaks, np.float32)) * gain).max())

    def _circle(self) -> float:
        """The radius of the largest circle that fits, if all is black beyond it, as in a circular fisheye's picture."""
        step, (x, y), (width, height) = max(len(self.image) // 128, 1), self.optics.center, self.optics.size
        radius, some = min(x, y, width - x, height - y), colors_of(self.image[::step, ::step]).max(axis=2)
        away = np.linalg.norm(np.indices(some.shape)[::-1].transpose(1, 2, 0) * step + 0.5 - (x, y), axis=2)
        inside, outside = some[away < radius], some[away > 1.05 * radius]
        is_circular = inside.size and outside.size and np.quantile(outside, 0.9) <= 0.15 * np.median(inside)
        return radius if is_circular else np.inf

    @cached_property
    def _pixels(self) -> Array:
        """With the colours just inside its circle drawn outwards, so that no filter meets the black."""
        pixels = with_channels(self.image)
        if self.radius == np.inf:
            return pixels
        (height, width, channels), (middle_x, middle_y) = pixels.shape, self.optics.center
        x, y = np.arange(width) + 0.5 - middle_x, np.arange(height)[:, None] + 0.5 - middle_y
        shrink = np.minimum(max(self.radius - RIM, 0) / np.sqrt(x * x + y * y).clip(1e-9), 1)
        places = (y * shrink + middle_y).astype(int) * width + (x * shrink + middle_x).astype(int)
        return pixels.reshape(-1, channels).take(places, axis=0)

    def layer(self, target: Camera, size: Size, reach: float = REACH) -> BlendLayer:
        lenses = lenses_between(self.camera, self.optics.size, target, size)
        job = WarpJob(lenses, self.optics.size, lenses.output.size, filter="area", wrap="clamp")
        pixels = self._pixels
        light = replace(job, source=pixels, alpha=has_alpha(pixels), linear_light=pixels.dtype.kind != "f")
        return BlendLayer(light, self.radius, reach, mask=None if self.mask is None else replace(job, source=self.mask))


def _usual_size(first: _Part, target: Camera) -> Size:
    if not model_of(target.lens).is_panoramic:
        return first.optics.size
    return panorama_size(target.span, 2 * max(round(np.pi * min(first.optics.focal)), 1))


def _like(image: Array, light: Array, coverage: Array) -> Array:
    colors = light if image.dtype.kind == "f" else to_srgb(light.clip(0, 1))
    result = rescaled(np.dstack([colors, coverage]) if has_alpha(with_channels(image)) else colors, image.dtype)
    return result if image.ndim == 3 else result[..., 0]
