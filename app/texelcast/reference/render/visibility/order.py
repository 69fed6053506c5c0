"""Which of two triangles is in front at a point."""

from typing import NamedTuple

import numpy as np

from ....plan.render.tolerances import SQUARE_ON_TIE, TIE
from ....values.arrays import Array
from ..screen import NO_TRIANGLE

FROM_BEHIND, CROSSING = 1 << 30, 1 << 29


class Fragments(NamedTuple):
    """Triangles, each at one sample."""

    triangle: Array
    inverse_depth: Array
    gradient: Array
    from_behind: Array
    rank: Array
    is_line_or_point: Array
    is_met: Array


def giving_way(face: Fragments, slope_bias: float) -> Array:
    return face.inverse_depth - (np.hypot(*face.gradient.T) * slope_bias + 1e-5 * np.abs(face.inverse_depth))


def in_front(me: Fragments, them: Fragments, slope_bias: float) -> Array:
    over_face = me.inverse_depth >= giving_way(them, slope_bias)
    mixed = np.where(me.is_line_or_point, over_face, them.inverse_depth < giving_way(me, slope_bias))
    alike = (me.inverse_depth > them.inverse_depth) | (me.inverse_depth == them.inverse_depth) & (me.rank < them.rank)
    return np.where(me.is_line_or_point != them.is_line_or_point, mixed, alike)


def is_close_behind(me: Fragments, them: Fragments, share: Array | float) -> Array:
    gap = them.inverse_depth - me.inverse_depth
    return ~me.is_line_or_point & ~them.is_line_or_point & (gap >= 0) & (gap <= share * np.abs(them.inverse_depth))


def tie_entry(me: Fragments, leader: Fragments) -> Array:
    """A number for each face that is tied with its leader, of which the lowest wins; NO_TRIANGLE for the others."""
    bend, steepness = np.hypot(*(me.gradient - leader.gradient).T), np.hypot(*leader.gradient.T)
    parallel = bend <= TIE * np.abs(leader.inverse_depth) + 0.01 * steepness
    close = is_close_behind(me, leader, np.where(steepness == 0, SQUARE_ON_TIE, TIE))
    tied = close & (parallel | leader.from_behind & ~me.from_behind)
    return np.where(tied, me.rank + CROSSING * ~parallel, NO_TRIANGLE)


def first_at_each(place: Array, allowed: Array, *keys: Array) -> Array:
    """For each place, the index of the allowed entry that sorts first. The last key counts most."""
    order = np.lexsort((*keys, place))
    order = order[allowed[order]]
    return order[np.diff(place[order], prepend=-1) != 0]
