"""A bounding volume hierarchy, and the searches in it. bake/bvh.glsl describes the tree."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ..values.arrays import Array

LEAF = 4
"""Faces in each of the smallest boxes."""
OVERLAP = 1e-3
"""Of the barycentrics. In a search, faces overlap by so much, and no ray slips between two that are tiny."""


@dataclass(frozen=True, eq=False)
class Bvh:
    """Over faces that lie within 1 of the origin."""

    boxes: Array  # (2 · leaves, 2, 3): the low and the high corner
    faces: Array  # (LEAF · leaves, 3, 3): a corner and two sides
    numbers: Array  # each face's place among those that were given
    fronts: Array  # for each face: +1 if its anticlockwise side is the one that counts, −1 if the other, 0 if both

    @property
    def leaves(self) -> int:
        return len(self.boxes) // 2

    @staticmethod
    def over(corners: Array, fronts: Array) -> "Bvh":
        leaves = 1 << ((len(corners) - 1) // LEAF).bit_length()
        numbers = _halved_again_and_again(corners.sum(axis=1), leaves)
        faces = corners[numbers]
        boxes = np.zeros((2 * leaves, 2, 3), corners.dtype)
        by_leaf = faces.reshape(leaves, -1, 3).swapaxes(0, 1).copy()
        boxes[leaves:, 0] = by_leaf.min(axis=0) - 1e-6
        boxes[leaves:, 1] = by_leaf.max(axis=0) + 1e-6
        boxes[leaves + (len(corners) - 1) // LEAF + 1 :] = [[1e9], [-1e9]]  # empty
        for level in (leaves >> shift for shift in range(1, leaves.bit_length())):
            left, right = boxes[2 * level : 4 * level : 2], boxes[2 * level + 1 : 4 * level : 2]
            boxes[level : 2 * level, 0] = np.minimum(left[:, 0], right[:, 0])
            boxes[level : 2 * level, 1] = np.maximum(left[:, 1], right[:, 1])
        faces[:, 1:] -= faces[:, :1].copy()
        return Bvh(boxes, faces, numbers, fronts[numbers])


def _halved_again_and_again(points: Array, leaves: int) -> Array:
    """An order in which each half lies on one side of its group's longest axis. The last point fills what is left."""
    places = np.full((3, LEAF * leaves), np.nan, np.float32)  # NaN is sorted last
    places[:, : len(points)] = points.T
    order = np.arange(LEAF * leaves)
    for groups in (1 << level for level in range(leaves.bit_length() - 1)):
        grouped = places.reshape(3, groups, -1)
        some = np.moveaxis(grouped[..., :: grouped.shape[2] // 64 + 1], 2, 0).copy()
        axes = np.nan_to_num(np.fmax.reduce(some) - np.fmin.reduce(some)).argmax(axis=0)
        within = grouped[axes, np.arange(groups)].argpartition(grouped.shape[2] // 2, axis=1)
        moves = (within + grouped.shape[2] * np.arange(groups)[:, None]).ravel()
        places = places.take(moves, axis=1)
        order = order[moves]
    return np.pad(order[order < len(points)], (0, len(order) - len(points)), mode="edge")


class SearchJob(NamedTuple):
    """`goal` is the first front that each ray meets, any face that it meets, or the point nearest to each start."""

    goal: Literal["first", "any", "nearest"]
    starts: Array  # (n, 3)
    ways: Array  # (n, 3): to the ends of the rays


class Found(NamedTuple):
    faces: Array  # their places in the tree, or −1
    uv: Array  # (n, 2): how far along each face's two sides
