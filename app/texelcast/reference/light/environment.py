"""The surroundings, as a panorama and as copies of it that are blurred for even steps of roughness."""

import numpy as np

from ...plan.render.light.environment import PREFILTERED_LEVELS, Environment
from ...values.arrays import Array
from ..filter.bilinear import filter_bilinear
from .prefilter import place_in_panorama, prefiltered_copy


def radiance_from(environment: Environment, direction: Array, roughness: Array) -> Array:
    place, total = place_in_panorama(direction @ environment.to_panorama.T), np.zeros(direction.shape)
    for number in range(PREFILTERED_LEVELS + 1):
        weight = 1 - np.abs(roughness * PREFILTERED_LEVELS - number)
        if len(used := np.flatnonzero(weight > 0)):
            copy = prefiltered_copy(environment.textures[-1 if number >= environment.first_sunless else 0], number)
            total[used] += weight[used] * filter_bilinear(copy, place[used] * copy.size, None)
    return total * environment.gain


def sun_for(environment: Environment, roughness: Array) -> Array:
    color = environment.sun.color * environment.gain if environment.sun else np.zeros(3)
    return color * (roughness * PREFILTERED_LEVELS - (environment.first_sunless - 1)).clip(0, 1)


def irradiance_on(environment: Environment, normal: Array) -> Array:
    copy, place = (
        prefiltered_copy(environment.panorama, PREFILTERED_LEVELS),
        place_in_panorama(normal @ environment.to_panorama.T),
    )
    return filter_bilinear(copy, place * copy.size, None) * environment.gain
