"""Stage 3: finds the nearest triangle at every sample, by walking each triangle's rows."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..plan.draws import Flag
from ..plan.tiles import Tile
from ..scene.texture import Slot
from ..values.arrays import CHUNK, Array, ranks, unit
from .mapping.hit import dot
from .setup import setup
from .shared.draw import Triangles
from .shared.screen import NOBODY, bounds_of, nearness_at, slot_offsets
from .shared.spans import Edges, edges_of, span_of
from .shared.surface import look_up, surface_at, tint_at
from .state import Stage


def is_hole(stage: Stage, t: Triangles, p: Array) -> Array:
    s = surface_at(t, p, stage.shot.poses.parallel)
    alpha = np.ones(len(p)) if t.has(Flag.HOLES_BY_TEXTURE) else tint_at(t, s)[:, 3]
    if base := t.draw.samplers.get(Slot.BASE):
        image, slope = stage.texture(base), s.hit.slope * t.has(Flag.TRANSLUCENT)
        alpha = alpha * look_up("nearest" if t.draw.filter == "nearest" else "trilinear", image, s.hit.uv, slope)[:, 3]
    return alpha < t.draw.cutoff


def is_beyond_cap(t: Triangles, p: Array) -> Array:
    first, second, _, last = t.screen[:, :2].reshape(-1, 4, 2)[t.local // 2].swapaxes(0, 1)
    along, offset, radius = last - first, p - (second + last) / 2, t.draw.radius
    beyond = np.abs(dot(offset, unit(along))) - (np.linalg.norm(along, axis=1) / 2 - radius)
    return (radius > 1) & (beyond > 0) & (np.hypot(beyond, dot(offset, unit(second - first))) > radius)


def _expanded(first: Array, end: Array) -> Iterator[tuple[Array, Array]]:
    """Every whole number of each range [first, end) with the index of its range, about CHUNK at a time."""
    counts = np.maximum(end - first, 0)
    cuts = np.searchsorted(np.cumsum(counts), np.arange(0, counts.sum(), CHUNK), side="right")
    for start, stop in itertools.pairwise([*np.unique(cuts), len(counts)]):
        owner = np.repeat(np.arange(start, stop), counts[start:stop])
        yield owner, first[owner] + ranks(counts[start:stop])


class Cover:
    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.corners, self.planes, self.kept = setup(stage)
        self.stroke_reach = 0.0

    def in_front(self, mine: Array, theirs: Array, p: Array) -> Array:
        me, them = nearness_at(self.planes[mine], p), nearness_at(self.planes[theirs], p)
        my_stroke, their_stroke = mine >= self.stage.first_stroke, theirs >= self.stage.first_stroke
        face, nearness = np.where(my_stroke, theirs, mine), np.where(my_stroke, them, me)
        slack = np.linalg.norm(self.planes[face, :2], axis=1) * self.stroke_reach + 1e-5 * np.abs(nearness)
        mixed = np.where(my_stroke, me >= them - slack, them < me - slack)
        return np.where(my_stroke != their_stroke, mixed, (me > them) | (me == them) & (mine < theirs))

    def may_claim(self, triangles: Array, p: Array, before: Array | None, opaque_only: bool) -> Array:
        nearness, (least, most) = nearness_at(self.planes[triangles], p), self.stage.shot.poses.nearness_range
        allowed = (least <= nearness) & (nearness <= most)
        if before is not None:
            allowed &= (before != NOBODY) & (before != triangles) & ~self.in_front(triangles, before, p)
        if self.stage.shot.draws.flags & (Flag.STROKE | Flag.HOLES | Flag.TRANSLUCENT):
            for places, t in self.stage.load_triangles(triangles):
                allowed[places] &= not (opaque_only and t.has(Flag.TRANSLUCENT))
                if t.has(Flag.STROKE):
                    allowed[places] &= ~is_beyond_cap(t, p[places])
                if t.has(Flag.HOLES):
                    allowed[places] &= ~is_hole(self.stage, t, p[places])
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
        """(pixels, slots): the nearest triangle that lies behind the previous layer's."""
        nearest = np.full((tile.width * tile.height, self.stage.shot.slots), NOBODY)
        rounds, starts = self.stage.shot.draws.rounds, self.stage.starts
        for (reach, (first, end)), (slot, offset) in itertools.product(
            rounds, enumerate(slot_offsets(self.stage.shot))
        ):
            self.stroke_reach = reach or rounds[-1][0]
            group = starts[first] + np.flatnonzero(self.kept[starts[first] : starts[end]])
            for triangles, pixels in self.samples_in(group, tile, offset):
                p, place = pixels + offset, (pixels - tile[:2]) @ (1, tile.width)
                allowed = self.may_claim(triangles, p, None if previous is None else previous[place, slot], opaque_only)
                order = np.lexsort((triangles, -nearness_at(self.planes[triangles], p), place))
                order = order[allowed[order]]
                best = order[np.diff(place[order], prepend=-1) != 0]
                holders = nearest[place[best], slot]
                winners = best[(holders == NOBODY) | self.in_front(triangles[best], holders, p[best])]
                nearest[place[winners], slot] = triangles[winners]
        return nearest
