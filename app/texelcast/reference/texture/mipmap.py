"""Makes a mip level from the one before. Each texel is the exact average of the area that it covers."""

import numpy as np

from ...values.arrays import Array


def mipmap(fine: Array) -> Array:
    return _halved(_halved(fine).swapaxes(0, 1)).swapaxes(0, 1)


def _halved(rows: Array) -> Array:
    count, half = len(rows), len(rows) // 2
    if count == 1:
        return rows
    if count == 2 * half:
        return (rows[::2] + rows[1::2]) / 2
    i = np.arange(half)[:, None, None]
    return ((half - i) * rows[:-1:2] + half * rows[1::2] + (i + 1) * rows[2::2]) / count
