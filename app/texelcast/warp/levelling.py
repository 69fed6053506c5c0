"""Finds the factors that even out the exposure and white balance of pictures of the same things."""

import itertools

import numpy as np

from ..values.arrays import Array

LEAST_OVERLAP = 8  # places
DARKEST, BRIGHTEST = 0.004, 0.98
"""Of linear light. Below the first it is mostly noise, and from the second up to 1 it may have been clipped."""


def gains_of(light: Array, weights: Array) -> Array:
    """(n, channels), from (n, ..., channels) and (n, ...). Those of pictures that are linked by overlaps multiply to 1.

    Each overlap gives the median ratio of its two pictures, which a passer-by or a highlight does not move.
    """
    count, channels = len(light), light.shape[-1]
    light, sees = light.reshape(count, -1, channels), weights.reshape(count, -1, 1) > 0
    sound = sees & (light > DARKEST) & ((light < BRIGHTEST) | (light > 1.001))
    logs, gains = np.log(np.where(sound, light, 1)), np.zeros((count, channels))
    for channel in range(channels):
        links, pulls = np.zeros((count, count)), np.zeros(count)
        for one, other in itertools.combinations(range(count), 2):
            both = sound[one, :, channel] & sound[other, :, channel]
            if (shared := both.sum()) >= LEAST_OVERLAP:
                links[np.ix_([one, other], [one, other])] += shared * np.array([[1, -1], [-1, 1]])
                step = np.median(logs[other, both, channel] - logs[one, both, channel])
                pulls[[one, other]] += shared * step, -shared * step
        gains[:, channel] = np.linalg.lstsq(links, pulls, rcond=1e-10)[0]  # the shortest solution, whose mean is 0
    return np.exp(gains)
