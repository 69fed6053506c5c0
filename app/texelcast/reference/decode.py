"""Makes level 0 of a scene's texture from its pixels."""

import numpy as np

from ..values.arrays import Array
from ..values.image import relaid, rescaled
from .shared.color import decoded


def decode(pixels: Array) -> Array:
    return decoded(rescaled(relaid(pixels, 3, alpha=True), np.float64))
