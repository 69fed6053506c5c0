"""Small tools for numpy arrays."""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Size = tuple[int, int]
Triple = tuple[float, float, float]
Plane = tuple[Triple, Triple]  # a point and a normal
Whole = TypeVar("Whole", int, Array)
FLOAT32_MAX = float(np.finfo(np.float32).max)

CHUNK = 1 << 18
"""Rows worked on at a time, which keeps temporary arrays small beside a large mesh."""


def ceil_div(count: Whole, size: int) -> Whole:
    """How many parts of that size it takes to hold so many."""
    return -(-count // size)


def rounded_up(count: int, step: int) -> int:
    return step * ceil_div(count, step)


def chunks(count: int, size: int = CHUNK) -> Iterator[slice]:
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def ranks(counts: Array) -> Array:
    """Counts up within each run: [2, 3] gives [0, 1, 0, 1, 2]."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def frozen(array: Array) -> Array:
    """A copy held in immutable bytes, which nobody can make writeable again."""
    whole = type(array.base) is bytes and len(array.base) == array.nbytes
    if whole and array.flags.c_contiguous and not array.flags.writeable:
        return array
    return np.ndarray(array.shape, array.dtype, buffer=array.tobytes())


def unit(vectors: Array) -> Array:
    """The vectors along the last axis at length 1. A zero vector stays zero."""
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(length > 0, length, 1)


def weld(points: Array) -> tuple[Array, Array]:
    """The first row of each distinct point, and for every row the number of its distinct point."""
    rows = np.ascontiguousarray(points + 0.0)  # adding 0 turns −0 into 0
    keys = rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    return firsts, groups


def components(count: int, one: Array, other: Array) -> Array:
    """For each of so many things, the number of its connected group, where each of `one` is joined to its `other`."""
    roots = np.arange(count, dtype=np.int32)
    while len(one):
        roots[np.maximum(one, other)] = np.minimum(one, other)
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        apart = roots[one] != roots[other]
        one, other = roots[one[apart]], roots[other[apart]]
    return (np.cumsum(roots == np.arange(count), dtype=np.int32) - 1)[roots]
