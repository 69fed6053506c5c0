"""The average over the pixel's footprint: each texel counts by the exact area that it shares with it."""

import numpy as np

from ...values.arrays import Array, chunks, ranks
from ..mapping.hit import determinant
from .ellipse import bounded
from .overlap import Slab, area_left_of, corners_of, reach_of, slab_of
from .texture import Texture, texel, weighted


def widened(jacobian: Array) -> Array:
    axes, lengths, on_screen = np.linalg.svd(jacobian)
    return axes * np.maximum(lengths, 1)[:, None] @ on_screen


def excess(sides: Array, budget: float) -> Array:
    return np.maximum(np.sqrt(np.abs(determinant(sides)) / budget), 2 * reach_of(sides).sum(axis=1) / budget)


def filter_area(image: Texture, p: Array, jacobian: Array) -> Array:
    jacobian = bounded(jacobian)

    def in_level(level: Texture, points: Array) -> Array:
        scale = level.size / image.size
        sides = jacobian[points] * scale[:, None]
        sides = widened(sides / np.maximum(excess(sides, image.budget), 1)[:, None, None])
        parts = chunks(len(points), 1024)
        return np.concatenate([_average(level, p[points[part]] * scale, sides[part]) for part in parts])

    levels = np.ceil(np.log2(np.maximum(excess(jacobian, image.budget), 1))).clip(0, image.last_level)
    return image.by_level(levels, in_level)


def _spread(low: Array, high: Array) -> tuple[Array, Array]:
    """Every whole number from floor(low) up to high, with the index of the range that it belongs to."""
    counts = np.maximum(np.ceil(high) - np.floor(low), 0).astype(int)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.floor(low)[owner] + ranks(counts)


def _average(level: Texture, p: Array, sides: Array) -> Array:
    lowest, highest = (
        (np.zeros(2), level.size) if level.wrap[0] == "fill" else (np.full(2, -np.inf), np.full(2, np.inf))
    )
    reach = reach_of(sides)[:, 1]
    pixel, y = _spread(np.maximum(p[:, 1] - reach, lowest[1]), np.minimum(p[:, 1] + reach, highest[1]))
    slab = slab_of(corners_of(sides)[pixel], y - p[pixel, 1], y + 1 - p[pixel, 1])
    left = p[pixel, 0] + slab.left.min(axis=1, where=slab.rise != 0, initial=1e9)
    right = p[pixel, 0] + slab.right.max(axis=1, where=slab.rise != 0, initial=-1e9)
    row, x = _spread(np.maximum(left, lowest[0]), np.minimum(right, highest[0]))
    pixel, slab = pixel[row], Slab(*(field[row] for field in slab))
    weight = area_left_of(slab, x + 1 - p[pixel, 0]) - area_left_of(slab, x - p[pixel, 0])
    weight[weight <= 1e-5] = 0
    values = weighted(weight, texel(level, np.column_stack([x, y[row]])))
    total, *sums = (np.bincount(pixel, column, len(p)) for column in (weight, *values.T))
    return np.divide(np.column_stack(sums), total[:, None], out=texel(level, np.floor(p)), where=total[:, None] > 0)
