"""Triangles' inverse depth over the screen."""

from typing import NamedTuple

import numpy as np

from ....plan.render.passes import Transforms
from ....values.arrays import Array
from ...mapping.hit import dot
from ..ray import Ray, nearest_on_segment
from ..screen import NUDGE, inverse_depth_of


class DepthPlanes(NamedTuple):
    gradient: Array
    level: Array
    anchor: Array
    from_behind: Array
    range: Array


class NonlinearPlanes(NamedTuple):
    nonlinear: Array  # (n, 2, 3): a face's inverse depth as a product with the ray, or a line's two ends
    from_behind: Array
    radius: Array  # 0 for a face


@np.errstate(all="ignore")
def inverse_depth_at(planes: DepthPlanes | NonlinearPlanes, triangles: Array, ray: Ray) -> tuple[Array, Array]:
    """The inverse depth, and its gradient on the screen."""
    if isinstance(planes, DepthPlanes):
        inverse_depth = planes.level[triangles] + dot(planes.gradient[triangles], ray.p - planes.anchor[triangles])
        return inverse_depth.clip(*planes.range[triangles].T), planes.gradient[triangles]
    nonlinear = planes.nonlinear[triangles]
    thin = planes.radius[triangles] > 0
    inverse_depth = dot(nonlinear[:, 0], ray.direction)
    inverse_depth[thin] = 1 / nearest_on_segment(ray.at(thin), nonlinear[thin])[0][:, 2]
    return inverse_depth, (nonlinear[:, :1] @ ray.jacobian)[:, 0]


def depth_of_lines(screen: Array, transforms: Transforms) -> DepthPlanes:
    """Inverse depth runs from one end to the other, and not over the caps."""
    corners = screen.reshape(-1, 4, 4)
    across = corners[:, 1, :2] - corners[:, 0, :2]
    cap = across[:, ::-1] * (0.5, -0.5)
    start, end = corners[:, :2, :2].mean(axis=1) + cap - NUDGE, corners[:, 2:, :2].mean(axis=1) - cap - NUDGE
    ends = np.minimum(inverse_depth_of(corners[:, [0, 2]], transforms), transforms.inverse_depth_range[1])
    gradient = (end - start) * np.diff(ends) / np.maximum(dot(end - start, end - start), 1e-8)[:, None]
    return DepthPlanes(gradient, ends[:, 0], start, np.zeros(len(ends), bool), np.sort(ends))
