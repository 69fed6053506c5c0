"""Converts KHR_materials_pbrSpecularGlossiness to metallic and roughness."""

from typing import Any

import numpy as np

from ....values.arrays import Array, chunks
from ....values.color import linear_rgba, to_srgb
from ....values.image import relaid, resampled, rescaled
from . import schema

DIELECTRIC = 0.04
_BRIGHTNESS = np.array([0.299, 0.587, 0.114])


def from_glossiness(item: schema.SpecularGlossiness, diffuse: Array | None, glossy: Array | None) -> dict[str, Any]:
    """Arguments of `Material`. With a specular texture, each texel is converted, and otherwise just the factors."""
    factors = np.array([item.diffuse_factor, (*item.specular_factor, item.glossiness_factor)]).clip(0, 1)
    if glossy is None:
        if "specular_factor" not in item.model_fields_set:  # the default, a perfect mirror, would hide the colour
            factors[1, :3] = DIELECTRIC
        color, metallic = _converted(*factors)
        return {"color": color, "metallic": metallic.item(), "roughness": 1 - factors[1, 3]}
    images = [np.ones((1, 1, 1), np.float32) if diffuse is None else diffuse, glossy]
    size = max(each.shape[1] for each in images), max(len(each) for each in images)
    texture, packed = np.empty((size[1], size[0], 4), np.uint8), np.empty((size[1], size[0], 3), np.uint8)
    images = [resampled(relaid(each, 3, alpha=True), size) for each in images]
    for rows in chunks(size[1], 64):
        base, specular = (
            linear_rgba(rescaled(each[rows], np.float32)) * by for each, by in zip(images, factors, strict=True)
        )
        color, metallic = _converted(base, specular)
        texture[rows], packed[rows] = (
            rescaled(color, np.uint8),
            rescaled(np.dstack([metallic, 1 - specular[..., 3], metallic]), np.uint8),
        )
    return {"color": (1, 1, 1), "texture": texture, "metallic": 1, "roughness": 1, "metallic_roughness_texture": packed}


def _converted(diffuse: Array, specular: Array) -> tuple[Array, Array]:
    """The sRGB colour and the metallic at which the two models reflect as much, both diffusely and as a mirror."""
    dull = diffuse[..., :3] * (1 - specular[..., :3].max(axis=-1, keepdims=True)) / (1 - DIELECTRIC)
    d, s = (np.sqrt(each**2 @ _BRIGHTNESS)[..., None] for each in (dull, specular[..., :3]))
    # With base colour c and metallic m: d = c·(1 − m), and s = 0.04·(1 − m) + c·m. Without c, that is a quadratic.
    b = d + s - 2 * DIELECTRIC
    root = (np.sqrt((b * b + 4 * DIELECTRIC * (s - DIELECTRIC)).clip(0)) - b) / (2 * DIELECTRIC)
    metallic = np.where(s > DIELECTRIC, root, 0).clip(0, 1)
    color = dull + (specular[..., :3] - DIELECTRIC * (1 - metallic)) * (metallic > 0)
    return np.concatenate([to_srgb(color.clip(0, 1)), diffuse[..., 3:]], axis=-1).clip(0, 1), metallic
