"""Where triangles lie along rows of samples. Two faces that share an edge get the very same numbers for it."""

from typing import NamedTuple

import numpy as np

from .....values.arrays import Array


class Edges(NamedTuple):
    """Each field is (n, 3): for each corner, or for the edge from that corner to the next."""

    x: Array
    y: Array
    w: Array
    base_x: Array
    base_y: Array
    lean: Array
    has_line: Array
    infinity: Array


def is_base(a: Array, b: Array) -> Array:
    reach_a, reach_b = np.abs(a[..., :2]).sum(axis=-1), np.abs(b[..., :2]).sum(axis=-1)
    by_place = np.where(reach_a != reach_b, reach_a < reach_b, a[..., 1] < b[..., 1])
    return np.where(a[..., 2] != b[..., 2], a[..., 2] > b[..., 2], by_place)


@np.errstate(all="ignore")
def edges_of(corners: Array, gradients: Array) -> Edges:
    following = np.roll(corners, -1, axis=1)
    base, other = np.where(is_base(corners, following)[..., None], (corners, following), (following, corners))
    along = other[..., :2] - base[..., :2] * other[..., 2:3]
    lean, has_line = along[..., 0] / along[..., 1], (base[..., 2] == 1) & (along[..., 1] != 0)
    infinity = np.where(gradients[:, :1] < 0, -1e30, 1e30)
    return Edges(
        corners[..., 0], corners[..., 1], corners[..., 2], base[..., 0], base[..., 1], lean, has_line, infinity
    )


@np.errstate(all="ignore")
def span_of(edges: Edges, y: Array) -> Array:
    """(n, 2): the range [left, right) of x in which each triangle holds its row."""
    offset = edges.y - y[:, None] * edges.w
    next_offset, next_w = np.roll(offset, -1, axis=1), np.roll(edges.w, -1, axis=1)
    in_front = edges.has_line & (np.abs(next_offset) * edges.w + np.abs(offset) * next_w > 0)
    on_row = (offset == 0) & (edges.w == 1)
    x = np.where(on_row, edges.x, edges.base_x + (y[:, None] - edges.base_y) * edges.lean)
    x = np.where(np.roll(on_row, -1, axis=1), np.roll(edges.x, -1, axis=1), x)
    x = np.where(in_front, x, edges.infinity)
    crosses = (offset > 0) != (next_offset > 0)
    return np.column_stack([x.min(axis=1, where=crosses, initial=1e30), x.max(axis=1, where=crosses, initial=-1e30)])
