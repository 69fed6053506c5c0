"""The soft shadow on the studio's ground."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...plan.render.draws import Draw
from ...plan.render.flags import Flag
from ...plan.render.light.studio import DARKNESS, GROUND_RIM, GROUND_SIDE, GROUND_SIZE, Ground
from ...plan.render.passes import RenderPass
from ...scene.texture import Slot, TextureImage
from ...values.arrays import Array


def gaussian(gap: Array, sigma: float) -> Array:
    return np.exp(-0.5 * (gap / sigma) ** 2)


def share_in_band(height: Array, band: Sequence[float]) -> Array:
    return np.interp(height, band, (0, 1, 0)) * (height > 0)


def softened(heights: Array, blurs: Array) -> Array:
    gaps = np.subtract.outer(np.arange(GROUND_SIDE), np.arange(GROUND_SIDE))
    total = np.zeros(heights.shape)
    for *band, sigma, gain in blurs:
        blur = gaussian(gaps, sigma)
        total += gain * blur @ share_in_band(heights, band) @ blur
    return np.minimum(total, 1)


def inside_rim(texel: Array) -> Array:
    return ((1 - np.abs(2 * texel / (GROUND_SIDE - 1) - 1)) / GROUND_RIM).clip(0, 1)


def ground_texture(ground: Ground, inverse_depths: Sequence[Array]) -> TextureImage:
    """From the maps of its cameras."""
    clear = np.ones(GROUND_SIZE)
    for inverse_depth, blurs, darkness in zip(inverse_depths, ground.blurs, DARKNESS, strict=True):
        clear *= 1 - darkness * softened(-inverse_depth, blurs)
    rim = inside_rim(np.arange(GROUND_SIDE))
    return TextureImage.of("ground", np.dstack([0 * clear, (1 - clear) * rim * rim[:, None]]))


def with_ground(render_pass: RenderPass, texture: TextureImage) -> RenderPass:
    def painted(draw: Draw) -> Draw:
        return replace(draw, samplers={Slot.BASE: replace(draw.samplers[Slot.BASE], texture=texture)})

    draws = copy.copy(render_pass.draws)
    draws.draws = [painted(draw) if Flag.FADES in draw.flags else draw for draw in draws.draws]
    return replace(render_pass, draws=draws)
