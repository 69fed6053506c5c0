"""Stage 3: finds the nearest triangle at every sample, by walking each triangle's rows."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..plan.draws import Flag
from ..plan.tiles import Tile
from ..values.arrays import CHUNK, Array, ranks
from .setup import setup
from .shared.screen import NO_TRIANGLE, bounds_of, nearness_at, sample_offsets
from .state import PassState
from .visibility.holes import is_beyond_cap, is_hole
from .visibility.spans import Edges, edges_of, span_of


def _expanded(first: Array, end: Array) -> Iterator[tuple[Array, Array]]:
    """Every whole number of each range [first, end) with the index of its range, about CHUNK at a time."""
    counts = np.maximum(end - first, 0)
    cuts = np.searchsorted(np.cumsum(counts), np.arange(0, counts.sum(), CHUNK), side="right")
    for start, stop in itertools.pairwise([*np.unique(cuts), len(counts)]):
        owner = np.repeat(np.arange(start, stop), counts[start:stop])
        yield owner, first[owner] + ranks(counts[start:stop])


class Cover:
    def __init__(self, state: PassState) -> None:
        self.state = state
        self.corners, self.planes, self.kept = setup(state)
        self.stroke_reach = 0.0

    def in_front(self, mine: Array, theirs: Array, p: Array) -> Array:
        me, them = nearness_at(self.planes[mine], p), nearness_at(self.planes[theirs], p)
        my_stroke, their_stroke = mine >= self.state.first_stroke, theirs >= self.state.first_stroke
        face, nearness = np.where(my_stroke, theirs, mine), np.where(my_stroke, them, me)
        slack = np.linalg.norm(self.planes[face, :2], axis=1) * self.stroke_reach + 1e-5 * np.abs(nearness)
        mixed = np.where(my_stroke, me >= them - slack, them < me - slack)
        return np.where(my_stroke != their_stroke, mixed, (me > them) | (me == them) & (mine < theirs))

    def may_claim(self, triangles: Array, p: Array, before: Array | None, opaque_only: bool) -> Array:
        nearness, (least, most) = nearness_at(self.planes[triangles], p), self.state.render_pass.poses.nearness_range
        allowed = (least <= nearness) & (nearness <= most)
        if before is not None:
            allowed &= (before != NO_TRIANGLE) & (before != triangles) & ~self.in_front(triangles, before, p)
        if self.state.render_pass.draws.flags & (Flag.STROKE | Flag.HOLES | Flag.TRANSLUCENT):
            for places, t in self.state.load_triangles(triangles):
                allowed[places] &= not (opaque_only and t.has(Flag.TRANSLUCENT))
                if t.has(Flag.STROKE):
                    allowed[places] &= ~is_beyond_cap(t, p[places])
                if t.has(Flag.HOLES):
                    allowed[places] &= ~is_hole(self.state, t, p[places])
        return allowed

    def samples_in(self, triangles: Array, tile: Tile, offset: Array) -> Iterator[tuple[Array, Array]]:
        """Pairs of a triangle and a pixel in which it holds the point at that offset."""
        low, high = bounds_of(self.corners[triangles], tile)
        edges = edges_of(self.corners[triangles], self.planes[triangles])
        for owner, y in _expanded(*(np.ceil(bound[:, 1] - offset[1]).astype(int) for bound in (low, high))):
            span = span_of(Edges(*(field[owner] for field in edges)), y + offset[1]).clip(
                low[owner, :1], high[owner, :1]
            )
            for row, x in _expanded(*np.ceil(span.T - offset[0]).astype(int)):
                yield triangles[owner[row]], np.column_stack([x, y[row]])

    @np.errstate(invalid="ignore")
    def cover(self, tile: Tile, previous: Array | None, opaque_only: bool) -> Array:
        """(pixels, stored samples): the nearest triangle that lies behind the previous layer's."""
        nearest = np.full((tile.width * tile.height, self.state.render_pass.stored_samples), NO_TRIANGLE)
        rounds, starts = self.state.render_pass.draws.rounds, self.state.starts
        for (reach, (first, end)), (index, offset) in itertools.product(
            rounds, enumerate(sample_offsets(self.state.render_pass))
        ):
            self.stroke_reach = reach or rounds[-1][0]
            group = starts[first] + np.flatnonzero(self.kept[starts[first] : starts[end]])
            for triangles, pixels in self.samples_in(group, tile, offset):
                p, place = pixels + offset, (pixels - tile[:2]) @ (1, tile.width)
                allowed = self.may_claim(
                    triangles, p, None if previous is None else previous[place, index], opaque_only
                )
                order = np.lexsort((triangles, -nearness_at(self.planes[triangles], p), place))
                order = order[allowed[order]]
                best = order[np.diff(place[order], prepend=-1) != 0]
                holders = nearest[place[best], index]
                winners = best[(holders == NO_TRIANGLE) | self.in_front(triangles[best], holders, p[best])]
                nearest[place[winners], index] = triangles[winners]
        return nearest
