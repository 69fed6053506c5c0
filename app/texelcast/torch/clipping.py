"""Cuts triangles in clip space down to the part that can be divided by w."""

import numpy as np

from ..values.arrays import Array

GUARD = 64
"""How many times the image's width a vertex may lie from its middle."""

_PLANES = np.array(
    [(0, 0, 1, 1), (1, 0, 0, GUARD), (-1, 0, 0, GUARD), (0, 1, 0, GUARD), (0, -1, 0, GUARD), (0, 0, -1, GUARD)]
)


@np.errstate(all="ignore")
def is_safe(positions: Array) -> Array:
    x, y, z, w = np.ascontiguousarray(positions.T)
    return (np.maximum(np.maximum(np.abs(x), np.abs(y)), z) < GUARD * w) & (z >= -w) & (w < np.inf)


def clipped(corners: Array) -> tuple[Array, Array]:
    """The pieces (m, 3, 4) of triangles (t, 3, 4), and which each comes from. Those that are not finite give none."""
    sources = np.flatnonzero(np.isfinite(corners).all(axis=(1, 2)))
    corners = corners[sources]
    for plane in _PLANES:
        inside = (corners * plane).sum(axis=2) >= 0
        count = inside.sum(axis=1)
        a, b, c = _turned(corners[count == 1], inside[count == 1].argmax(axis=1))
        tips = [a, _cut(a, b, plane), _cut(a, c, plane)]
        a, b, c = _turned(corners[count == 2], inside[count == 2].argmin(axis=1))
        stumps = [_cut(b, a, plane), b, c], [_cut(b, a, plane), c, _cut(c, a, plane)]
        corners = np.concatenate([corners[count == 3], *(np.stack(each, axis=1) for each in (tips, *stumps))])
        sources = np.concatenate([sources[count == kept] for kept in (3, 1, 2, 2)])
    proper = (corners[..., 3] > 0).all(axis=1)
    return corners[proper], sources[proper]


def _turned(corners: Array, first: Array) -> list[Array]:
    return [corners[np.arange(len(corners)), (first + step) % 3] for step in range(3)]


def _cut(inner: Array, outer: Array, plane: Array) -> Array:
    """Always from the inner end, so that the two triangles at an edge get the very same point."""
    above, below = ((end * plane).sum(axis=1, keepdims=True) for end in (inner, outer))
    return inner + above / (above - below) * (outer - inner)
