"""Carries the rims of a texture's islands outwards, so that no filter meets an empty texel."""

import numpy as np

from ..values.arrays import Array, ceil_div, chunks

RINGS = 2


def fill_gutters(values: Array, known: Array, blend: bool) -> None:
    """Fills (height, width, channels) where it is not known. Without `blend`, values are only ever copied.

    The rings around an island repeat its rim, as small filters need. Further out, the values come from ever smaller
    copies of the texture, as mip levels need.
    """
    if known.all() or not known.any():
        return
    known = known.copy()
    for _ in range(RINGS):
        _grow(values, known, blend)
    height, width = known.shape
    if known.all():
        return
    smaller, any_known = (
        np.zeros((ceil_div(height, 2), ceil_div(width, 2), values.shape[2]), values.dtype),
        known[::2, ::2].copy(),
    )
    smaller[:] = values[::2, ::2]
    fill_gutters(smaller, any_known, blend)
    for y, x in np.ndindex(2, 2):
        part = values[y::2, x::2]
        np.copyto(part, smaller[: len(part), : part.shape[1]], where=~known[y::2, x::2, None])


def _grow(values: Array, known: Array, blend: bool) -> None:
    padded = np.pad(known, 1)
    y, x = np.nonzero(~known & (padded[:-2, 1:-1] | padded[2:, 1:-1] | padded[1:-1, :-2] | padded[1:-1, 2:]))
    for part in chunks(len(y)):
        rows, columns = y[part, None] + (-1, 1, 0, 0), x[part, None] + (0, 0, -1, 1)
        usable = padded[rows + 1, columns + 1]
        values[y[part], x[part]] = _chosen(values[rows % len(known), columns % known.shape[1]], usable, blend)
    known[y, x] = True


def _chosen(neighbours: Array, usable: Array, blend: bool) -> Array:
    if not blend:
        return neighbours[np.arange(len(usable)), usable.argmax(axis=1)]
    mean = np.einsum("nk,nkc->nc", usable / usable.sum(axis=1, keepdims=True), neighbours)
    return mean if neighbours.dtype.kind == "f" else np.rint(mean)


def padding_for(covered: Array, rings: int) -> Array:
    """(height, width): for each texel, the flat index of the covered one whose value it takes, or else its own.

    The rings are square, since a filter also reads diagonal neighbours, and they go on at the opposite edge.
    """
    sources = np.arange(covered.size).reshape(covered.shape)
    known = covered.copy()
    for _ in range(min(rings, max(covered.shape))):
        for axis, step in ((1, 1), (1, -1), (0, 1), (0, -1)):
            reached = np.roll(known, step, axis) & ~known
            sources[reached] = np.roll(sources, step, axis)[reached]
            known |= reached
        if known.all():
            break
    return sources
