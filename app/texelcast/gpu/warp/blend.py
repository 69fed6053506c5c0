"""Runs warp/blend.comp, which sums the images of a stitch without their leaving the device."""

from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from ...plan.tiles import Tile
from ...plan.warp import BLEND_SUMS, BlendLayer, WarpJob
from ...values.arrays import FLOAT32_MAX, Array, Size
from ..drivers.interface import Download
from ..stages.declaration import Reads, Stage, Writes
from ..stages.resources import Buffer, Image
from ..storage import KeptBuffer, KeptImage
from .warp import Warper


class Blend(Stage):
    shader = "warp/blend"

    tile: Tile
    light: Reads[Image]
    ALPHA: int
    LINEAR_LIGHT: bool
    GREY: bool
    CLIPPED: bool
    gain: tuple[float, ...]
    ceiling: float
    points: Reads[Image]
    source_size: Size
    center: tuple[float, ...]
    radius: float
    reach: float
    goes_round: bool
    mask: Reads[Image | None]
    MASKED: bool
    residual: Reads[Image | None]
    CONTRADICTED: bool
    sums: Writes[Buffer]


def blend(warper: Warper, layers: Sequence[BlendLayer], tile: Tile) -> Array:
    device = warper.device
    result = np.zeros((tile.height, tile.width, BLEND_SUMS), np.float32)
    images = {name: KeptImage(device) for name in ("light", "points", "mask", "residual")}
    kept_sums = KeptBuffer(device)

    def warped(name: str, job: WarpJob) -> Image:
        image = images[name].of(tile.size, 4, np.float32)
        warper.warp_on_device(job, tile, image)
        return image

    with ExitStack() as stack:
        stack.callback(kept_sums.drop)
        for kept in images.values():
            stack.callback(kept.drop)
        sums = kept_sums.holding(result)
        for layer in layers:
            source = layer.light.source
            stage = Blend(
                tile=tile,
                light=warped("light", layer.light),
                ALPHA=source.shape[2] - 1 if source is not None and layer.light.alpha else -1,
                LINEAR_LIGHT=layer.light.linear_light,
                GREY=source is not None and source.shape[2] < 3,
                CLIPPED=layer.ceiling is not None,
                gain=layer.gain,
                ceiling=layer.ceiling or 1,
                points=warped("points", layer.points),
                source_size=layer.optics.size,
                center=tuple(layer.optics.center),
                radius=min(layer.radius, FLOAT32_MAX),
                reach=layer.reach,
                goes_round=layer.optics.goes_round,
                mask=warped("mask", layer.mask) if layer.mask else None,
                MASKED=layer.mask is not None,
                residual=warped("residual", layer.residual) if layer.residual else None,
                CONTRADICTED=layer.residual is not None,
                sums=sums,
            )
            device.run(stage, tile.width * tile.height)
        device.read("stitching", Download(sums, result))
    return result
