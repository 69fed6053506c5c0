"""The rays through points of the screen."""

from typing import NamedTuple

import numpy as np

from ...values.arrays import Array
from ..mapping.hit import columns, dot


class Ray(NamedTuple):
    p: Array
    direction: Array
    jacobian: Array

    def at(self, index: Array) -> "Ray":
        return Ray(self.p[index], self.direction[index], self.jacobian[index])


def seen_along(ray: Ray, points: Array) -> Array:
    """Points (n, k, 3) in the ray space of the pinhole that each ray has close to it."""
    d = ray.direction
    by_x = ray.jacobian[..., 0]
    by_y = ray.jacobian[..., 1]
    forwards = np.cross(by_x, by_y)
    return points @ columns(np.cross(by_y, d), np.cross(d, by_x), forwards) / dot(forwards, d)[:, None, None]


@np.errstate(all="ignore")
def share_along(start: Array, end: Array, along: Array, is_parallel: bool) -> Array:
    to_start, to_end = dot(start[:, :2], along), dot(end[:, :2], along)
    share = np.where(to_end <= 0, 1, (to_start / (to_start - to_end)).clip(0, 1))
    return np.where((start == end).all(axis=1) | (to_start >= 0) & (is_parallel | (start[:, 2] > 0)), 0, share)


@np.errstate(all="ignore")
def nearest_on_segment(ray: Ray, ends: Array) -> tuple[Array, Array]:
    """For segments (n, 2, 3), the point nearest to each ray, as that ray sees it, and its share of the way."""
    a, b = seen_along(ray, ends).swapaxes(0, 1)
    along = (b[:, :2] * a[:, 2:] - a[:, :2] * b[:, 2:]) / np.maximum(a[:, 2:] ** 2, b[:, 2:] ** 2)
    has_length = (dot(along, along) > 1e-8) | (a[:, 2] * b[:, 2] <= 0)
    share = np.where(has_length, share_along(a, b, along, False), b[:, 2] < a[:, 2])
    return a + share[:, None] * (b - a), share
