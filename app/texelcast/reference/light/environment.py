"""The surroundings, as a panorama and as copies of it that are blurred for even steps of roughness."""

import numpy as np

from ...plan.render.light.environment import BLURS, Environment
from ...values.arrays import Array
from ..filter.bilinear import filter_bilinear
from .prefilter import blurred_copy, place_in_panorama


def radiance_from(environment: Environment, direction: Array, roughness: Array) -> Array:
    place, total = place_in_panorama(direction @ environment.to_panorama.T), np.zeros(direction.shape)
    for number in range(BLURS + 1):
        weight = 1 - np.abs(roughness * BLURS - number)
        if len(used := np.flatnonzero(weight > 0)):
            copy = blurred_copy(environment.panorama, number)
            total[used] += weight[used] * filter_bilinear(copy, place[used] * copy.size, None)
    return total * environment.gain


def irradiance_on(environment: Environment, normal: Array) -> Array:
    return radiance_from(environment, normal, np.ones((len(normal), 1)))
