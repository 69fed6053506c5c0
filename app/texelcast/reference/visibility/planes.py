"""Triangles' nearness over the screen."""

from typing import NamedTuple

from ...values.arrays import Array
from ..mapping.hit import dot


class DepthPlanes(NamedTuple):
    gradient: Array
    level: Array
    anchor: Array
    from_behind: Array
    range: Array


def nearness_at(planes: DepthPlanes, triangles: Array, p: Array) -> Array:
    nearness = planes.level[triangles] + dot(planes.gradient[triangles], p - planes.anchor[triangles])
    return nearness.clip(*planes.range[triangles].T)
