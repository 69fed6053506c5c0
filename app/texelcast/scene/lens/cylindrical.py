"""A panorama that keeps vertical lines straight and in proportion: longitude across, and height on a cylinder down."""

import math

import numpy as np

from ...values.arrays import Array, unit
from .model import LensModel


def cylindrical_point(k: Array, d: Array) -> tuple[Array, Array]:
    x, y, z = np.moveaxis(d, -1, 0)
    girth = np.maximum(np.hypot(x, z), 1e-4)
    height = y / girth
    by_longitude = np.stack([z, 0 * z, -x], axis=-1) / girth[..., None] ** 2
    by_height = np.stack([-x * height / girth, 1 + 0 * y, -z * height / girth], axis=-1) / girth[..., None]
    return np.stack([np.arctan2(x, z), height], axis=-1), np.stack([by_longitude, by_height], axis=-2)


def cylindrical_direction(k: Array, limit: float, point: Array) -> Array:
    longitude, height = np.moveaxis(point, -1, 0)
    return unit(np.stack([np.sin(longitude), height, np.cos(longitude)], axis=-1))


LENS = LensModel(
    point=cylindrical_point,
    direction=cylindrical_direction,
    widest=math.pi,
    radius=None,
    sees_every_pixel=True,
    height=lambda latitude: np.degrees(np.tan(np.radians(latitude))),
    usual_latitude=45,
    highest_latitude=89,
)
