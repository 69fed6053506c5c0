"""OpenCV's fisheye: the distance from the centre is a polynomial of the angle from the axis, even beyond 90°."""

import math

import numpy as np

from ...values.arrays import Array, unit
from .model import LensModel
from .solving import NEWTON_STEPS, bisected


def fisheye_radius(k: Array, angle: Array) -> tuple[Array, Array]:
    """The radius, and its derivative."""
    a2 = angle * angle
    radius = angle * (1 + a2 * (k[0] + a2 * (k[1] + a2 * (k[2] + a2 * k[3]))))
    return radius, 1 + a2 * (3 * k[0] + a2 * (5 * k[1] + a2 * (7 * k[2] + a2 * 9 * k[3])))


def fisheye_point(k: Array, d: Array) -> tuple[Array, Array]:
    off_axis = np.maximum(np.linalg.norm(d[..., :2], axis=-1, keepdims=True), 1e-12)
    outwards = d[..., :2] / off_axis
    radius, rise = fisheye_radius(k, np.arctan2(off_axis, d[..., 2:]))
    by_angle = np.concatenate([outwards * d[..., 2:], -off_axis], axis=-1)
    sideways = np.eye(2, 3) - outwards[..., None] * (outwards @ np.eye(2, 3))[..., None, :]
    jacobian = (outwards * rise)[..., None] * by_angle[..., None, :] + sideways * (radius / off_axis)[..., None]
    return outwards * radius, jacobian


def fisheye_direction(k: Array, limit: float, point: Array) -> Array:
    wanted = np.linalg.norm(point, axis=-1, keepdims=True)
    angle = bisected(lambda angle: fisheye_radius(k, angle)[0], wanted, limit)
    for _ in range(NEWTON_STEPS):
        radius, rise = fisheye_radius(k, angle)
        angle = (angle - (radius - wanted) / rise).clip(0, limit)
    return np.concatenate([unit(point) * np.sin(angle), np.cos(angle)], axis=-1)


LENS = LensModel(
    point=fisheye_point,
    direction=fisheye_direction,
    widest=math.radians(179.9),
    radius=lambda k, angle: fisheye_radius(k, np.array(angle))[0].item(),
    usual_fov=180,
    coefficients=(4,),
    has_image_circle=True,
)
