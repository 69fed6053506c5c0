"""Runs warp/blend.comp, which sums the images of a stitch without their leaving the device."""

from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from ...plan.tiles import Tile
from ...plan.warp import BLEND_SUMS, BlendLayer, WarpJob
from ...values.arrays import FLOAT32_MAX, Array, Size
from ...values.image import size_of
from ..drivers.interface import Download
from ..stages.declaration import Reads, Stage, Writes
from ..stages.resources import Buffer, Image
from ..storage import KeptBuffer, KeptImage, KeptTexelBuffer
from .warp import Warper


class Blend(Stage):
    shader = "warp/blend"

    tile: Tile
    region: Tile
    light: Reads[Image]
    ALPHA: int
    LINEAR_LIGHT: bool
    GREY: bool
    CLIPPED: bool
    ceiling: float
    points: Reads[Image]
    source_size: Size
    center: tuple[float, ...]
    radius: float
    reach: float
    feather: float
    goes_round: bool
    mask: Reads[Image | None]
    MASKED: bool
    weight_map: Reads[Image | None]
    weight_map_size: Size | None
    WEIGHTED: bool
    sums: Writes[Buffer]


def blend(warper: Warper, layers: Sequence[BlendLayer], tile: Tile) -> Array:
    device = warper.device
    result = np.zeros((tile.height, tile.width, BLEND_SUMS), np.float32)
    images = {name: KeptImage(device) for name in ("light", "points", "mask")}
    weight_map = KeptTexelBuffer(device)
    kept_sums = KeptBuffer(device)

    def warped(name: str, job: WarpJob, region: Tile) -> Image:
        image = images[name].of(tile.size, 4, np.float32)
        warper.warp_on_device(job, region, image)
        return image

    with ExitStack() as stack:
        stack.callback(kept_sums.drop)
        stack.callback(weight_map.drop)
        for kept in images.values():
            stack.callback(kept.drop)
        sums = kept_sums.holding(result)
        for layer in layers:
            source = layer.light.source
            region = layer.region or tile
            stage = Blend(
                tile=tile,
                region=region,
                light=warped("light", layer.light, region),
                ALPHA=source.shape[2] - 1 if source is not None and layer.light.alpha else -1,
                LINEAR_LIGHT=layer.is_srgb,
                GREY=source is not None and source.shape[2] < 3,
                CLIPPED=layer.ceiling is not None,
                ceiling=layer.ceiling or 1,
                points=warped("points", layer.points, region),
                source_size=layer.optics.size,
                center=tuple(layer.optics.center),
                radius=min(layer.radius, FLOAT32_MAX),
                reach=layer.reach,
                feather=layer.feather,
                goes_round=layer.optics.goes_round,
                mask=warped("mask", layer.mask, region) if layer.mask else None,
                MASKED=layer.mask is not None,
                weight_map=None if layer.weight_map is None else weight_map.holding(layer.weight_map),
                weight_map_size=None if layer.weight_map is None else size_of(layer.weight_map),
                WEIGHTED=layer.weight_map is not None,
                sums=sums,
            )
            device.run(stage, region.width * region.height)
        device.read("stitching", Download(sums, result))
    return result
