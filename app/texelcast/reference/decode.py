"""Makes level 0 of a scene's texture from its pixels."""

import numpy as np

from ..scene.image import relaid, rescaled
from ..scene.values import Array
from .shared.color import decoded


def decode(pixels: Array) -> Array:
    return decoded(rescaled(relaid(pixels, 3, alpha=True), np.float64))
