"""Triangles' nearness over the screen."""

from typing import NamedTuple

import numpy as np

from ....values.arrays import Array
from ...mapping.hit import dot
from ..ray import Ray, nearest_on_segment


class DepthPlanes(NamedTuple):
    gradient: Array
    level: Array
    anchor: Array
    from_behind: Array
    range: Array


class BentPlanes(NamedTuple):
    bent: Array  # (n, 2, 3): a face's nearness as a product with the ray, or a stroke's two ends
    from_behind: Array
    radius: Array  # 0 for a face


@np.errstate(all="ignore")
def nearness_at(planes: DepthPlanes | BentPlanes, triangles: Array, ray: Ray) -> tuple[Array, Array]:
    """The nearness, and its gradient on the screen."""
    if isinstance(planes, DepthPlanes):
        nearness = planes.level[triangles] + dot(planes.gradient[triangles], ray.p - planes.anchor[triangles])
        return nearness.clip(*planes.range[triangles].T), planes.gradient[triangles]
    bent, strokes = planes.bent[triangles], planes.radius[triangles] > 0
    nearness = dot(bent[:, 0], ray.direction)
    nearness[strokes] = 1 / nearest_on_segment(ray.at(strokes), bent[strokes])[0][:, 2]
    return nearness, (bent[:, :1] @ ray.slope)[:, 0]
