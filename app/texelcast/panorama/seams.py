"""Cuts between overlapping images along the line where they agree best.

The cut is a watershed (Cousty and others, 2009). Each side grows from where its image is alone, always into the pixels
that differ most. So whatever moved is swallowed whole by one side, and the two meet where there is least to see.
"""

from typing import Any

import numpy as np

from ..values.arrays import Array, components
from ..values.image import blurred

SURE = 0.9
"""Where one image has this share of the two depths, the other is too near its edge to be chosen."""
CENTRING = 0.03
"""A slight cost for leaving the middle of the overlap, in the square root of light."""


def goes_to_the_second(difference: Array, first: Array, second: Array, goes_round: bool) -> Array:
    """(height, width) bool, from how much two images differ, and how deep each pixel lies in each; 0 is outside it."""
    share = second / (first + second).clip(1e-30)
    is_open = (first > 0) & (second > 0) & (share < SURE) & (share > 1 - SURE)
    costs = blurred(blurred(difference)) + CENTRING * np.abs(2 * share - 1)
    nodes = np.where(first + second > 0, share > 0.5, -1)
    nodes[is_open] = 2 + np.arange(np.count_nonzero(is_open))

    pairs: list[tuple[Any, Any]] = [(np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])]
    if goes_round:
        pairs.append((np.s_[:, :1], np.s_[:, -1:]))
    edges = []
    for here, there in pairs:
        counts = (is_open[here] | is_open[there]) & (nodes[here] >= 0) & (nodes[there] >= 0)
        edges.append((nodes[here][counts], nodes[there][counts], (costs[here] + costs[there])[counts]))
    one, other, strengths = map(np.concatenate, zip(*edges, strict=True))
    order = np.argsort(-strengths, kind="stable")
    sides = _grown(2 + int(np.count_nonzero(is_open)), one[order], other[order])[nodes]
    return np.asarray(np.where(sides < 2, sides == 1, share > 0.5) & (second > 0))


def _grown(count: int, one: Array, other: Array) -> Array:
    """For each node, the seed 0 or 1 that it joins, by edges that are given from the strongest on (Borůvka, 1926)."""
    trees = np.arange(count)
    while len(one):
        best = np.full(trees.max() + 1, len(one))
        for ends in (one, other):
            np.minimum.at(best, ends, np.arange(len(one)))
        chosen = best[2:][best[2:] < len(one)]
        merged = components(len(best), one[chosen], other[chosen])
        trees, one, other = merged[trees], merged[one], merged[other]
        goes_on = (one != other) & (np.maximum(one, other) >= 2)
        one, other = one[goes_on], other[goes_on]
    return trees
