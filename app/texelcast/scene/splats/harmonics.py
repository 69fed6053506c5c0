"""Real spherical harmonics, in the order and with the signs that splats are trained with."""

import math

import numpy as np

from ...values.arrays import Array, unit

HIGHEST_DEGREE = 4
COUNTS = tuple((degree + 1) ** 2 for degree in range(HIGHEST_DEGREE + 1))
"""How many harmonics there are up to each degree."""
CONSTANT = 0.5 / math.sqrt(math.pi)
"""The one of degree 0."""


def harmonics_at(directions: Array, count: int) -> Array:
    """(n, count), for unit directions (n, 3). Within a degree l, the order m runs from −l to l."""
    x, y, z = directions.T
    values = np.empty((len(directions), count))
    highest = math.isqrt(count) - 1
    for order in range(highest + 1):
        around = (x + 1j * y) ** order
        # Legendre's recurrence, less the power of the sine that `around` holds.
        before = np.zeros_like(z)
        legendre = np.full_like(z, (-1) ** order * math.prod(range(1, 2 * order, 2)))
        for degree in range(order, highest + 1):
            norm = CONSTANT * math.sqrt((2 * degree + 1) / math.perm(degree + order, 2 * order) * (2 if order else 1))
            middle = degree * (degree + 1)
            values[:, middle - order] = norm * legendre * around.imag
            values[:, middle + order] = norm * legendre * around.real
            following = ((2 * degree + 1) * z * legendre - (degree + order) * before) / (degree - order + 1)
            before = legendre
            legendre = following
    return values


def color_of(constant_terms: Array) -> Array:
    """The sRGB colours that coefficients of degree 0 stand for, which may lie beyond 0 and 1."""
    return 0.5 + CONSTANT * constant_terms


def terms_for(colors: Array) -> Array:
    return (colors - 0.5) / CONSTANT


def turning_matrix(linear: Array, count: int) -> Array:
    """(count, count): it gives the coefficients after that (3, 3) map, from those before.

    It is exact for turns and mirrors, and the best fit for a stretch.
    """
    after = unit(np.random.default_rng(0).normal(size=(512, 3)))
    before = unit(after @ np.linalg.pinv(linear).T)
    return np.linalg.lstsq(harmonics_at(after, count), harmonics_at(before, count))[0]
