"""Inverts a lens's polynomial, which has no closed form."""

from collections.abc import Callable

import numpy as np

from ...values.arrays import Array

HALVINGS, NEWTON_STEPS = 12, 4


def bisected(rising: Callable[[Array], Array], wanted: Array, limit: float) -> Array:
    """About the angle, from 0 to the limit, at which a rising function has the wanted value."""
    angle = np.full_like(wanted, limit / 2)
    for halving in range(HALVINGS):
        angle += np.where(rising(angle) < wanted, 1, -1) * limit / 2 ** (halving + 2)
    return angle
