"""Joins the images of cameras that stand at one place."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from ..errors import ArgumentError, name_unused
from ..files.reading import PathLike
from ..plan.tiles import Tile
from ..plan.warp import BlendLayer, Lenses
from ..progress import steps
from ..render.backends import Engine
from ..render.renderer import Renderer, engine_of
from ..scene.camera import Camera
from ..scene.lens.model import model_of
from ..values.arguments import instance
from ..values.arrays import Array, Size, chunks
from ..values.choices import Backend
from ..values.color import to_srgb
from ..values.image import ImageLike, has_alpha, rescaled
from .aligning import cameras_of
from .framing import cropped, size_for, upright_view
from .part import Part
from .photos import Photo, photos_of
from .regions import within
from .survey import Survey

TILE_SIDE = 1024
LEAST_SHRUNK = 1.3
"""An image that is shrunk no more than this needs no averaging, and the bicubic filter keeps it sharper."""


def stitch(
    images: Iterable[ImageLike | PathLike],
    cameras: Iterable[Camera | None] | None = None,
    target: Camera | None = None,
    size: Size | None = None,
    *,
    level: bool = True,
    backend: Backend = "gpu",
    renderer: Renderer | None = None,
    seams: bool | None = None,
    crop: bool | None = None,
) -> Array:
    """Joins images that were taken from one place into a panorama. Pixels that no image covers are zero.

    The result has the first image's dtype.

    Args:
        images: paths, or (height, width[, 1 to 4]), all with the same channels. Integers are sRGB, and floats are
            linear light, which may be above 1. What a masked array masks is not used. One image alone may hold two
            fisheyes side by side.
        cameras: one for each image, with any lens, or None to leave that image out. Pixels that are black in a
            camera's `mask_path` are not used. By default, `align` finds them.
        target: any camera, such as `Camera(lens="cylindrical")`. By default, a level equirectangular panorama.
        size: (width, height) of the result. By default the target's own, or else about as fine as the images.
        level: even out exposure and white balance where the images overlap, keeping their average. Where three or
            more overlap, also leave out what only one of them shows, such as a passer-by.
        backend, renderer: as for `warp`.
        seams: cut between the images where they agree best, and blend only their low frequencies. Otherwise each fades
            out towards its edges. By default, it follows `level`.
        crop: fit a panorama's span and heading to what the images cover. By default, only if there is no target.
    """
    listed = None if cameras is None else list(cameras)
    for camera in filter(None, (*(listed or ()), target)):
        instance("each camera", camera, Camera)
    photos = photos_of(images, listed or ())
    parts = parts_of(photos, cameras_of(photos) if listed is None else listed)
    target, size = framed(parts, target, size, target is None if crop is None else crop)
    with engine_of(renderer, backend) as engine:
        return joined(parts, target, size, engine, level, level if seams is None else seams)


def parts_of(photos: list[Photo], cameras: Sequence[Camera | None]) -> list[Part]:
    """One frame may serve two cameras: whole if they have its shape, as Hugin's do, and otherwise in halves."""
    if len(photos) == 1 and len(cameras) == 2:
        own = cameras[0].size if cameras[0] else None
        is_whole = own and abs(own[0] / own[1] - np.divide(*photos[0].size)) < 0.1
        photos = photos * 2 if is_whole else photos[0].halves() if photos[0].is_wide else photos
    if not photos or len(photos) != len(cameras):
        raise ArgumentError(f"there must be a camera for each image, not {len(cameras)} for {len(photos)}")
    if not (parts := [Part(photo, camera) for photo, camera in zip(photos, cameras, strict=True) if camera]):
        raise ArgumentError("no image has a camera, so there is nothing to join")
    if len({each.photo.pixels.shape[2] for each in parts}) > 1:
        raise ArgumentError("the images must all have the same number of channels")
    return parts


def framed(parts: Sequence[Part], target: Camera | None, size: Size | None, crop: bool) -> tuple[Camera, Size]:
    target = target or Camera(lens="equirectangular", view=upright_view([each.camera for each in parts]))
    if not model_of(target.lens).is_panoramic:
        name_unused(["crop"] * crop, "the target is no panorama")
        return target, size or target.size or parts[0].optics.size
    if not crop:
        return target, size or target.size or size_for(target, min(parts[0].optics.focal))
    target = cropped(parts, target.replace(size=None))
    return target, size or size_for(target, float(np.median([min(each.optics.focal) for each in parts])))


def joined(parts: Sequence[Part], target: Camera, size: Size, engine: Engine, level: bool, seams: bool) -> Array:
    layers = [part.layer(target, size) for part in parts]
    if (level or seams) and len(parts) > 1:
        survey = Survey(parts, target.view, engine, level, seams)
        layers = [survey.weighted(number, _sharpened(layer) if seams else layer) for number, layer in enumerate(layers)]
    # Beyond its seams an image is needed only where another has a hole.
    is_trimmed = seams and not any(each.mask is not None or has_alpha(each.photo.pixels) for each in parts)
    return _blended(layers, parts[0].photo.pixels, engine, is_trimmed)


def _sharpened(layer: BlendLayer) -> BlendLayer:
    """Unless it is light, which would ring beside a lamp, or has a mask, which the filter would reach across."""
    if layer.mask or not layer.is_srgb:
        return layer
    lenses = cast(Lenses, layer.light.geometry)
    pixels = np.dstack(np.meshgrid(*np.linspace((0, 0), lenses.source.size, 9)[1:-1].T))
    rays = lenses.source.rays_through(pixels)
    by_direction = lenses.output.pixels_of(rays.direction @ lenses.turn)[1]
    jacobians = np.nan_to_num(by_direction @ lenses.turn.T @ rays.jacobian)
    is_shrunk = np.linalg.svd(jacobians, compute_uv=False).min() < 1 / LEAST_SHRUNK
    return layer if is_shrunk else replace(layer, light=replace(layer.light, filter="bicubic", linear_light=False))


def _blended(layers: list[BlendLayer], like: Array, engine: Engine, is_trimmed: bool) -> Array:
    """A tile at a time, so that only the result takes memory in step with its size."""
    width, height = layers[0].light.size
    result = np.zeros((height, width, like.shape[2]), like.dtype)
    tiles = Tile(0, 0, width, height).split(TILE_SIDE, TILE_SIDE**2)
    for tile in steps(tiles, len(tiles), "stitching"):
        if there := [own for layer in layers if (own := within(layer, tile, is_trimmed))]:
            sums = engine.blend(there, tile)
            for rows in chunks(tile.height, 64):
                result[tile.region][rows] = _like(like, sums[rows])
    return result


def _like(image: Array, sums: Array) -> Array:
    light = sums[..., : 3 if image.shape[2] > 2 else 1] / np.maximum(sums[..., 3:4], 1e-30)
    colors = light if image.dtype.kind == "f" else to_srgb(light.clip(0, 1))
    return rescaled(np.dstack([colors, sums[..., 4]]) if has_alpha(image) else colors, image.dtype)
