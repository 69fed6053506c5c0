"""Lambert's law: a surface takes light by the cosine between its normal and the way to the light."""

import numpy as np

from ...plan.lights import Illumination
from ...values.arrays import Array


def light_on(normal: Array, lights: Illumination) -> Array:
    return lights.ambient + np.maximum(normal @ lights.towards.T, 0) @ lights.colors
