"""Finds a panorama's sun, so that it can be shaded as a lamp. A blurred panorama cannot stretch a highlight."""

import math
from typing import NamedTuple

import numpy as np

from ....scene.lens.equirectangular import equirectangular_direction
from ....scene.lens.optics import pixel_centres
from ....scene.texture import TextureImage
from ....values.arrays import Array, frozen, unit
from ....values.image import relaid

WIDEST = 512  # the panorama is searched at up to this width
REACH = 0.45  # radians around the brightest point
FAINTEST = 0.12  # share of all the light


class Sun(NamedTuple):
    direction: Array  # in the panorama's space
    color: Array  # as a directional light's, in the units of the panorama's texels
    spread: float  # the root mean square of its rays' angles from that direction
    share: float  # of all the light
    sky: TextureImage  # the panorama without it


def find_sun(panorama: TextureImage) -> Sun | None:
    """The light around the brightest point that is above twice the mean, if there is enough of it."""
    while panorama.size[0] > WIDEST:
        panorama = panorama.halved
    light = relaid(panorama.pixels, 3, alpha=False).astype(float)
    size = panorama.size
    directions = equirectangular_direction(np.empty(0), np.pi, (pixel_centres(size) / size - 0.5) * (2 * np.pi, np.pi))
    areas = np.hypot(directions[..., :1], directions[..., 2:])
    areas *= 4 * np.pi / areas.sum()
    grey = light.mean(axis=2, keepdims=True) + 1e-30
    total = (grey * areas).sum()
    is_near = directions @ directions.reshape(-1, 3)[grey.argmax()][:, None] > math.cos(REACH)
    taken = (1 - 2 * total / (4 * np.pi) / grey).clip(0) * is_near
    if (power := (grey * taken * areas).sum()) < FAINTEST * total or size[0] < 32:
        return None
    middle = (grey * taken * areas * directions).sum(axis=(0, 1)) / power
    spread = math.sqrt(2 * max(1 - np.linalg.norm(middle), 0))
    sky = TextureImage(frozen((light * (1 - taken)).astype(np.float32)), is_color=False)
    return Sun(unit(middle), (light * taken * areas).sum(axis=(0, 1)) / np.pi, spread, power / total, sky)
