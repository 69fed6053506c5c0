"""Spreads known values over a surface, as heat spreads, so that each unknown sample is the mean of its neighbours.

That is Laplace's equation, on the graph of the samples' links. It is solved by cascadic multigrid: linked samples are
merged into ever larger clusters, and each level then starts from the answer of the one above it.
"""

from dataclasses import dataclass

import numpy as np

from ...values.arrays import Array, chunks, components
from .links import Links

SWEEPS, MOST_SWEEPS = 4, 64
"""At the finest level. Their number doubles with each level, whose sweeps cost a quarter as much."""
PACE = 0.8
"""A full step would keep a checkerboard swinging."""
CANDIDATES = 4096
"""The known samples among which a piece that has none of its own looks for the nearest."""


@dataclass
class _Level:
    """Clusters of unknown samples.

    Attributes:
        links, strengths: between the clusters, and how many links between samples each stands for.
        holders: for each anchor, which is a link from an unknown sample to a known one, its cluster.
        parents: for each cluster of the level below, its cluster here.
    """

    places: Array
    links: Links
    strengths: Array
    holders: Array
    parents: Array | None = None

    def merged(self, cell: float) -> "_Level":
        """Clusters are merged if they are linked within one cell of a grid, so nothing jumps across a gap."""
        cells = np.floor((self.places - self.places.min(axis=0)) / cell)
        one, other = self.links
        parents = components(len(cells), *self.links.where((cells[one] == cells[other]).all(axis=1)))
        count = int(parents.max()) + 1
        places = np.empty((count, 3), self.places.dtype)
        places[parents] = self.places
        one, other = parents[one].astype(np.int64), parents[other].astype(np.int64)
        apart = one != other
        keys, which = np.unique((np.minimum(one, other) * count + np.maximum(one, other))[apart], return_inverse=True)
        strengths = np.bincount(which, self.strengths[apart], len(keys))
        return _Level(places, Links(*np.divmod(keys, count)), strengths, parents[self.holders], parents)

    def gathered(self, values: Array) -> Array:
        """For each cluster, the sum of its neighbours' values, each times the strength of their link."""
        one, other = self.links
        there = np.bincount(one, self.strengths * values[other], len(values))
        return there + np.bincount(other, self.strengths * values[one], len(values))


def diffuse(values: Array, known: Array, places: Array, links: Links, blends: bool) -> None:
    """Fills `values`, (n, channels), where they are not known. Without `blends`, each is a copy of a near one."""
    if known.all() or not known.any():
        return
    unknown = np.flatnonzero(~known)
    numbers = np.cumsum(~known, dtype=np.int32) - 1
    border = links.where(known[links.one] != known[links.other])
    anchors = np.where(known[border.one], border.one, border.other)
    holders = numbers[np.where(known[border.one], border.other, border.one)]
    inner = Links(*(numbers[ends] for ends in links.where(~known[links.one] & ~known[links.other])))
    levels = _levels_over(_Level(places[unknown], inner, np.ones(len(inner.one), np.float32), holders))

    top = levels[-1]
    starts = np.full(len(top.places), -1)
    starts[top.holders] = anchors
    starts[starts < 0] = _nearest_known(top.places[starts < 0], places, known)
    if blends:
        for channel in values.T:
            channel[unknown] = _blended(levels, channel[starts].astype(float), channel[anchors])
    else:
        values[unknown] = values[_copied(levels, starts, anchors, places)]


def _levels_over(finest: _Level) -> list[_Level]:
    """Up to one that has a cluster for each connected piece."""
    levels = [finest]
    one, other = (finest.places[ends[:: len(ends) // 1024 + 1]] for ends in finest.links)
    usual = np.median(np.linalg.norm(one - other, axis=1)) if len(one) else 0
    cell = max(float(usual), float(np.ptp(finest.places, axis=0).max()) / 2**20, 1e-30)
    while len(levels[-1].strengths):
        cell *= 2
        levels.append(levels[-1].merged(cell))
    return levels


def _nearest_known(points: Array, places: Array, known: Array) -> Array:
    candidates = np.flatnonzero(known)
    candidates = candidates[:: len(candidates) // CANDIDATES + 1]
    theirs = places[candidates].astype(float)
    nearest = np.empty(len(points), int)
    for part in chunks(len(points), 256):
        nearest[part] = (np.square(theirs).sum(axis=1) - 2 * points[part] @ theirs.T).argmin(axis=1)
    return candidates[nearest]


def _sweeps_at(height: int) -> range:
    return range(min(SWEEPS << height, MOST_SWEEPS))


def _blended(levels: list[_Level], values: Array, anchored: Array) -> Array:
    """One channel, by Jacobi's iteration."""
    for height, level in reversed(list(enumerate(levels))):
        pull = np.bincount(level.holders, anchored, len(values))
        weight = np.bincount(level.holders, minlength=len(values)) + level.gathered(np.ones(len(values)))
        pace = np.where(weight > 0, PACE if len(level.strengths) else 1, 0) / weight.clip(1)
        for _ in _sweeps_at(height):
            values += pace * (pull + level.gathered(values) - weight * values)
        if level.parents is not None:
            values = values[level.parents]
    return values


def _copied(levels: list[_Level], sources: Array, anchors: Array, places: Array) -> Array:
    """The known sample for each unknown one. A cluster takes over its neighbour's, if that is nearer than its own."""
    for height, level in reversed(list(enumerate(levels))):
        sources[level.holders] = anchors
        for _ in _sweeps_at(height):
            for taker, giver in (level.links, level.links[::-1]):
                own, offered = (level.places[taker] - places[sources[each]] for each in (taker, giver))
                is_nearer = np.einsum("nk,nk->n", offered, offered) < np.einsum("nk,nk->n", own, own)
                sources[taker[is_nearer]] = sources[giver[is_nearer]]
        if level.parents is not None:
            sources = sources[level.parents]
    return sources
