"""The inverse depth of the model, as a photograph's camera sees it."""

import numpy as np

from ...plan.bake import View
from ...values.arrays import Array


def inverse_depth_in_map(inverse_depth: Array, xy: Array) -> Array:
    x, y = np.moveaxis(xy.clip(0, np.subtract(inverse_depth.shape[::-1], 1)), -1, 0)
    return inverse_depth[y, x]


def pixel_deep(view: View, inverse_depth: Array) -> Array | float:
    return (1 if view.render_pass.transforms.parallel else inverse_depth) / view.focal
