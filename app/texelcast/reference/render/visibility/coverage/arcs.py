"""Under a non-linear projection, a sample is inside a triangle if its own ray is inside the triangle's cone."""

import numpy as np

from .....values.arrays import Array
from ....mapping.hit import dot
from ...ray import Ray

ASIDE = np.array([1 / 512, 1 / 811])


def samples_in_cone(cone: Array, ray: Ray) -> Array:
    sides, by_x, by_y = (
        dot(cone, each[:, None]) for each in (ray.direction + ray.jacobian @ ASIDE, *np.moveaxis(ray.jacobian, 2, 0))
    )
    return np.asarray(np.where(sides == 0, np.where(by_x == 0, by_y, by_x) > 0, sides > 0).all(axis=1))
