"""Stage 3: finds the nearest triangle at every sample, by walking each triangle's rows."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..plan.draws import TIE, Flag
from ..plan.tiles import Tile
from ..values.arrays import CHUNK, Array, ranks
from .setup import setup
from .shared.screen import NO_TRIANGLE, bounds_of, pixels_of, sample_offsets
from .state import PassState
from .visibility.holes import is_beyond_cap, is_hole
from .visibility.order import FROM_BEHIND, Fragments, in_front, is_close_behind, tie_entry
from .visibility.planes import nearness_at
from .visibility.spans import Edges, edges_of, span_of


def _expanded(first: Array, end: Array) -> Iterator[tuple[Array, Array]]:
    """Every whole number of each range [first, end) with the index of its range, about CHUNK at a time."""
    counts = np.maximum(end - first, 0)
    cuts = np.searchsorted(np.cumsum(counts), np.arange(0, counts.sum(), CHUNK), side="right")
    for start, stop in itertools.pairwise([*np.unique(cuts), len(counts)]):
        owner = np.repeat(np.arange(start, stop), counts[start:stop])
        yield owner, first[owner] + ranks(counts[start:stop])


class Layer(NamedTuple):
    """(pixels, stored samples): the triangle that shows, and the nearest of those that it is tied with."""

    shown: Array
    leaders: Array


class Cover:
    def __init__(self, state: PassState) -> None:
        self.state = state
        self.corners, self.planes, self.kept = setup(state)

    def fragments(self, triangles: Array, p: Array) -> Fragments:
        nearness, from_behind = nearness_at(self.planes, triangles, p), self.planes.from_behind[triangles]
        rank, is_stroke = triangles + FROM_BEHIND * from_behind, triangles >= self.state.first_stroke
        return Fragments(triangles, nearness, self.planes.gradient[triangles], from_behind, rank, is_stroke)

    def shows(self, me: Fragments, p: Array, opaque_only: bool) -> Array:
        least, most = self.state.render_pass.poses.nearness_range
        allowed = (least <= me.nearness) & (me.nearness <= most)
        if self.state.render_pass.draws.flags & (Flag.STROKE | Flag.HOLES | Flag.TRANSLUCENT):
            for places, t in self.state.load_triangles(me.triangle):
                allowed[places] &= not (opaque_only and t.has(Flag.TRANSLUCENT))
                if t.has(Flag.STROKE):
                    allowed[places] &= ~is_beyond_cap(t, p[places])
                if t.has(Flag.HOLES):
                    allowed[places] &= ~is_hole(self.state, t, p[places])
        return allowed

    def after_last_layer(self, me: Fragments, p: Array, last: Layer, reach: float) -> tuple[Array, Array]:
        """Which come after the last layer, and which of all are tied with its leader."""
        leader = self.fragments(last.leaders, p)
        entry, before = tie_entry(me, leader), tie_entry(self.fragments(last.shown, p), leader)
        tied, behind = entry != NO_TRIANGLE, (me.triangle != leader.triangle) & ~in_front(me, leader, reach)
        return (last.shown != NO_TRIANGLE) & np.where(tied, entry > before, behind), tied

    def samples_in(self, triangles: Array, tile: Tile, offset: Array) -> Iterator[tuple[Array, Array]]:
        """Pairs of a triangle and a pixel in which it holds the point at that offset."""
        low, high = bounds_of(self.corners[triangles], tile)
        edges = edges_of(self.corners[triangles], self.planes.gradient[triangles])
        for owner, y in _expanded(*(np.ceil(bound[:, 1] - offset[1]).astype(int) for bound in (low, high))):
            span = span_of(Edges(*(field[owner] for field in edges)), y + offset[1]).clip(
                low[owner, :1], high[owner, :1]
            )
            for row, x in _expanded(*np.ceil(span.T - offset[0]).astype(int)):
                yield triangles[owner[row]], np.column_stack([x, y[row]])

    def cover(self, tile: Tile, last: Layer | None, opaque_only: bool) -> Layer:
        """The layer that comes after the last one."""
        found = [
            self._at_offset(tile, offset, last and Layer(last.shown[:, i], last.leaders[:, i]), opaque_only)
            for i, offset in enumerate(sample_offsets(self.state.render_pass))
        ]
        return Layer(*np.stack(found, axis=-1))

    @np.errstate(invalid="ignore")
    def _at_offset(self, tile: Tile, offset: Array, last: Layer | None, opaque_only: bool) -> Layer:
        rounds, starts = self.state.render_pass.draws.rounds, self.state.starts
        leaders, led_as_before = (
            np.full(tile.width * tile.height, NO_TRIANGLE),
            np.zeros(tile.width * tile.height, bool),
        )
        close = [np.empty((2, 0), int)]  # the triangles, and their pixels, that may turn out to be tied
        for own_reach, (first, end) in rounds:
            reach = own_reach or rounds[-1][0]
            group = starts[first] + np.flatnonzero(self.kept[starts[first] : starts[end]])
            for triangles, pixels in self.samples_in(group, tile, offset):
                p, place = pixels + offset, (pixels - tile[:2]) @ (1, tile.width)
                me = self.fragments(triangles, p)
                allowed = self.shows(me, p, opaque_only)
                if last:
                    after, tied = self.after_last_layer(me, p, Layer(last.shown[place], last.leaders[place]), reach)
                    allowed &= after
                    led_as_before[place[allowed & tied]] = True
                best = _first_at_each(place, allowed, me.rank, -me.nearness)
                mine, theirs = self.fragments(triangles[best], p[best]), self.fragments(leaders[place[best]], p[best])
                winners = best[(theirs.triangle == NO_TRIANGLE) | in_front(mine, theirs, reach)]
                leaders[place[winners]] = triangles[winners]
                near = allowed & is_close_behind(me, self.fragments(leaders[place], p), 2 * TIE)
                close.append(np.stack([triangles[near], place[near]]))
        if last:
            leaders[led_as_before] = last.leaders[led_as_before]

        (triangles, place), shown = np.hstack(close), leaders.copy()
        p = pixels_of(tile, place) + offset
        entry = tie_entry(self.fragments(triangles, p), self.fragments(leaders[place], p))
        best = _first_at_each(place, entry != NO_TRIANGLE, entry)
        shown[place[best]] = triangles[best]
        return Layer(shown, leaders)


def _first_at_each(place: Array, allowed: Array, *keys: Array) -> Array:
    """For each place, the index of the allowed entry that sorts first. The last key counts most."""
    order = np.lexsort((*keys, place))
    order = order[allowed[order]]
    return order[np.diff(place[order], prepend=-1) != 0]
