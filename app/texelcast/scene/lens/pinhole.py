"""A pinhole with OpenCV's distortion: k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4."""

import math

import numpy as np

from ...values.arrays import Array, unit
from .model import LensModel
from .solving import NEWTON_STEPS, bisected


def radial_factor(k: Array, r2: Array) -> tuple[Array, Array]:
    """The factor, and its derivative by r²."""
    above, below = 1 + r2 * (k[0] + r2 * (k[1] + r2 * k[4])), 1 + r2 * (k[5] + r2 * (k[6] + r2 * k[7]))
    rise_above, rise_below = k[0] + r2 * (2 * k[1] + 3 * r2 * k[4]), k[5] + r2 * (2 * k[6] + 3 * r2 * k[7])
    return above / below, (rise_above - above / below * rise_below) / below


def distorted(k: Array, q: Array) -> tuple[Array, Array]:
    """Points (..., 2) moved by the distortion, and its Jacobian (..., 2, 2)."""
    r2 = (q * q).sum(axis=-1, keepdims=True)
    p = k[[3, 2]]
    factor, rise = radial_factor(k, r2)
    factor = factor + 2 * (q @ p)[..., None]
    shift = p + k[[8, 10]] + r2 * k[[9, 11]]
    by_r2 = q * rise + shift + r2 * k[[9, 11]]
    jacobian = factor[..., None] * np.eye(2) + 2 * (by_r2[..., None] * q[..., None, :] + q[..., None] * p)
    return q * factor + r2 * shift, jacobian


def pinhole_point(k: Array, d: Array) -> tuple[Array, Array]:
    q = d[..., :2] / d[..., 2:]
    point, jacobian = distorted(k, q)
    return point, np.concatenate([jacobian, -jacobian @ q[..., None]], axis=-1) / d[..., 2:, None]


def pinhole_direction(k: Array, limit: float, point: Array) -> Array:
    """Halving finds the angle under the radial part alone, which cannot go astray. Newton's method does the rest."""
    radius = np.linalg.norm(point, axis=-1, keepdims=True)
    angle = bisected(lambda angle: np.tan(angle) * radial_factor(k, np.tan(angle) ** 2)[0], radius, limit)
    q = unit(point) * np.tan(angle)
    for _ in range(NEWTON_STEPS):
        moved, jacobian = distorted(k, q)
        (a, b), (c, d), (x, y) = *np.moveaxis(jacobian, (-2, -1), (0, 1)), np.moveaxis(moved - point, -1, 0)
        q = q - np.stack([d * x - b * y, a * y - c * x], axis=-1) / (a * d - b * c)[..., None]
    return unit(np.concatenate([q, np.ones_like(radius)], axis=-1))


def pinhole_radius(k: Array, angle: float) -> float:
    """A field of view is that of the pinhole without its distortion."""
    return math.tan(angle)


LENS = LensModel(
    point=pinhole_point,
    direction=pinhole_direction,
    widest=math.radians(89.9),
    radius=pinhole_radius,
    coefficients=(4, 5, 8, 12),
    is_planar=True,
    sees_every_pixel=True,
)
