"""When blending, each layer takes what comes next after the layer before."""

from typing import NamedTuple

import numpy as np

from ....values.arrays import Array
from ..screen import NO_TRIANGLE
from .order import Fragments, in_front, tie_entry


class Layer(NamedTuple):
    """(pixels, stored samples): the triangle that shows, and the nearest of those that it is tied with."""

    shown: Array
    leaders: Array


def comes_after(shown: Fragments, leader: Fragments, me: Fragments, slope_bias: float) -> tuple[Array, Array]:
    """Which come after the last layer, and which of all are tied with its leader."""
    entry, before = tie_entry(me, leader), tie_entry(shown, leader)
    tied = entry != NO_TRIANGLE
    behind = (me.triangle != leader.triangle) & ~in_front(me, leader, slope_bias)
    return (shown.triangle != NO_TRIANGLE) & np.where(tied, entry > before, behind), tied
