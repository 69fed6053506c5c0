"""A panorama: longitude across, and latitude down."""

import math

import numpy as np

from ...values.arrays import Array
from .model import LensModel


def equirectangular_point(k: Array, d: Array) -> tuple[Array, Array]:
    x, y, z = np.moveaxis(d, -1, 0)
    girth = np.maximum(np.hypot(x, z), 1e-12)
    by_longitude = np.stack([z, 0 * z, -x], axis=-1) / girth[..., None] ** 2
    by_latitude = np.stack([-x * y / girth, girth, -z * y / girth], axis=-1)
    return np.stack([np.arctan2(x, z), np.arctan2(y, girth)], axis=-1), np.stack([by_longitude, by_latitude], axis=-2)


def equirectangular_direction(k: Array, limit: float, point: Array) -> Array:
    longitude, latitude = np.moveaxis(point, -1, 0)
    return np.stack([np.sin(longitude) * np.cos(latitude), np.sin(latitude), np.cos(longitude) * np.cos(latitude)], -1)


LENS = LensModel(
    point=equirectangular_point,
    direction=equirectangular_direction,
    widest=math.pi,
    radius=None,
    sees_every_pixel=True,
)
