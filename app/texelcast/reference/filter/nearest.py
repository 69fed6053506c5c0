"""The one texel under the point."""

import numpy as np

from ...values.arrays import Array
from .texture import Texture, texel


def filter_nearest(image: Texture, p: Array, jacobian: Array) -> Array:
    return texel(image, np.floor(p))
