"""A pixel's footprint as an ellipse: the singular value decomposition of the mapping's Jacobian."""

from typing import NamedTuple

import numpy as np

from ...values.arrays import Array
from ..mapping.hit import columns, determinant


class Ellipse(NamedTuple):
    axis: Array
    major: Array
    minor: Array


def ellipse_of(jacobian: Array) -> Ellipse:
    (xx, xy), (_, yy) = np.moveaxis(jacobian @ jacobian.swapaxes(1, 2), 0, -1)
    major = np.sqrt((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy))
    angle = np.arctan2(xy, (xx - yy) / 2) / 2
    return Ellipse(
        columns(np.cos(angle), np.sin(angle)), major, np.abs(determinant(jacobian)) / np.maximum(major, 1e-20)
    )


def bounded(jacobian: Array) -> Array:
    jacobian = np.where(np.isfinite(jacobian).all(axis=(1, 2), keepdims=True), jacobian, 0)
    return jacobian * np.minimum(1, 1e8 / np.abs(jacobian).max(axis=(1, 2), keepdims=True, initial=1))
