"""From any amount of light to what a screen can show."""

import numpy as np

from ...plan.render.passes import RenderPass
from ...values.arrays import Array
from .brdf import mix

REFLECTED, KNEE, FADING = 0.04, 0.76, 0.15


def pbr_neutral(light: Array, clearness: Array | float = 0) -> Array:
    least = np.minimum(light.min(axis=-1, keepdims=True), 2 * REFLECTED)
    light = light - (least - least**2 / (4 * REFLECTED)) * (1 - clearness)
    peak = np.maximum(light.max(axis=-1, keepdims=True), KNEE)
    shown = 1 - (1 - KNEE) ** 2 / (peak + 1 - 2 * KNEE)
    return mix(shown, light * shown / peak, 1 / (FADING * (peak - shown) + 1))


def tone_mapped(light: Array, render_pass: RenderPass, clearness: Array | float = 0) -> Array:
    exposed = light * render_pass.exposure
    return pbr_neutral(exposed, clearness) if render_pass.tone_mapping == "neutral" else exposed


def gamma_encoded(light: Array) -> Array:
    return np.maximum(light, 0) ** (1 / 2.2)
