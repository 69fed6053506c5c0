"""Finishes a bake: sharpens it, and gives values to what no photograph saw, and to the gutters between islands."""

import numpy as np

from ..values.arrays import Array, ceil_div, chunks, weld

RINGS = 2


def sharpen(light: Array, known: Array) -> None:
    """Undoes, in one channel (height, width), the blur of averaging over each texel.

    A texture is drawn by blending between texels. Averaged over one texel, such a blend is 3/4 of that texel and 1/8 of
    each neighbour, so a plain bake would come out softer than its photographs. This is a short series for the inverse.
    """
    for values, mask in ((light, known), (light.T, known.T)):
        joined = mask[1:] & mask[:-1]
        once = _bend(values, joined)
        values += once / 8 + _bend(once, joined) / 32


def _bend(values: Array, joined: Array) -> Array:
    rise, result = (values[1:] - values[:-1]) * joined, np.zeros_like(values)
    result[1:] += rise
    result[:-1] -= rise
    return result


def fill_texels(values: Array, known: Array, blend: bool) -> None:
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
    fill_texels(smaller, any_known, blend)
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


def fill_vertices(values: Array, known: Array, vertices: Array, triangles: Array) -> None:
    """Fills (vertices, channels) by copying along the edges, from the nearest that are known."""
    firsts, groups = weld(vertices)
    source = np.full(len(firsts), -1)
    source[groups[known]] = np.flatnonzero(known)
    waiting = groups[triangles]
    while (
        len(waiting := waiting[(source[waiting] < 0).any(axis=1)]) and (best := source[waiting].max(axis=1)).max() >= 0
    ):
        rim = waiting[best >= 0]
        reached = source[rim] < 0
        source[rim[reached]] = np.broadcast_to(best[best >= 0, None], rim.shape)[reached]
    values[~known] = values[np.where(source < 0, known.argmax(), source)[groups[~known]]]
