"""Finds how much of a texture's finest detail the photographs agree on.

Solving sharpens whatever was measured. That includes noise, and edges that a rough mesh puts in a different place in
each photograph. So it is held back as a Wiener filter would hold it, by the ratio of detail to disagreement.
"""

import numpy as np

from ...values.arrays import Array
from ...values.image import blurred, enlarged
from ..painting import at_texels

BLOCK = 8
"""The side of the squares of texels over which both are averaged."""
EVEN = 0.3
"""The ratio at which half of the sharpening is kept. It is above 5 for renders, and near 0.2 for real captures."""


def spread_of(light: Array, weights: Array, moments: Array) -> Array:
    """(n, 2): the weighted variance of the photographs' grey, and the share of it that could show.

    That share is 0 where one photograph has all the weight. `moments` are the means that bake/gather.comp adds up.
    """
    variance = (moments[:, 0] - np.square(light.mean(axis=1))).clip(0)
    shown = (1 - moments[:, 1] / weights.clip(1e-30)).clip(0) * (moments[:, 1] > 0)
    return np.column_stack([variance * (shown > 1e-3), shown])


def agreement_in(covered: Array, measured: Array, solved: Array, spread: Array) -> Array:
    """For each sample of a page, from 0 to 1: how far to go from what was measured to what was solved for."""
    detail = np.square((solved - measured).mean(axis=1))
    variance, shown = spread.T
    signal, noise = (_around(each, covered) for each in (detail * shown, variance))
    shares = 1 / (1 + np.square(EVEN * noise / (signal + 1e-9)))
    return enlarged(shares[..., None], covered.shape[::-1])[..., 0][covered]


def _around(values: Array, covered: Array) -> Array:
    image = at_texels(values, covered)
    for _ in "yx":
        image = np.add.reduceat(image, range(0, len(image), BLOCK)).T
    return blurred(image)
