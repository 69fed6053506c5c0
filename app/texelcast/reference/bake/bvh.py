"""Walks a bounding volume hierarchy. All queries go down it together, a level at a time."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...plan.bvh import LEAF, Bvh
from ...values.arrays import Array, chunks
from ..mapping.hit import dot


def faces_within(bvh: Bvh, count: int, is_met: Callable[[Array, Array], Array]) -> Iterator[tuple[Array, Array]]:
    """Pairs of queries and faces, a part of the queries at a time. `is_met` takes such pairs, with boxes."""
    for part in chunks(count, 4096):
        queries = np.arange(part.start, part.stop)
        boxes = np.ones(len(queries), int)
        for level in range(bvh.leaves.bit_length()):
            met = is_met(queries, bvh.boxes[boxes])
            ways = LEAF if 1 << level == bvh.leaves else 2
            queries = queries[met].repeat(ways)
            boxes = (ways * boxes[met, None] + np.arange(ways)).ravel()
        yield queries, boxes - LEAF * bvh.leaves


def reciprocal_of(ways: Array) -> Array:
    return 1 / np.where(np.abs(ways) < 1e-20, 1e-20, ways.astype(float))


def meets_box(starts: Array, ways: Array, boxes: Array) -> Array:
    along = (boxes - starts[:, None]) * reciprocal_of(ways)[:, None]
    enter, leave = along.min(axis=1).max(axis=1).clip(0), along.max(axis=1).min(axis=1).clip(None, 1)
    return (boxes[:, 0, 0] <= boxes[:, 1, 0]) & (enter <= leave)


class Crossing(NamedTuple):
    uv: Array
    along: Array
    facing: Array


def crossing_of(starts: Array, ways: Array, faces: Array) -> Crossing:
    A, AB, AC = faces.astype(float).swapaxes(0, 1)
    N = np.cross(AB, AC)
    twist = np.cross(A - starts, ways)
    facing = dot(N, ways)
    uv = np.column_stack([dot(AC, twist), -dot(AB, twist)]) / facing[:, None]
    return Crossing(uv, dot(N, A - starts) / facing, facing)


def is_on_face(crossing: Crossing, margin: float) -> Array:
    return (crossing.uv.min(axis=1) >= -margin) & (crossing.uv.sum(axis=1) <= 1 + margin) & (crossing.along > 0)
