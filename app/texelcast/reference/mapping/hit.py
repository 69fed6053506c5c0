"""What every mapping answers, and what it is told about a face of a scene."""

from typing import NamedTuple

import numpy as np

from ...values.arrays import Array

CENTRAL_RAY = np.array([0, 0, 1.0])


class Hit(NamedTuple):
    uv: Array
    jacobian: Array
    z: Array
    found: Array


class Face(NamedTuple):
    """Triangles in ray space, each sheared so that its pixel lies at (0, 0)."""

    A: Array
    B: Array
    C: Array
    Ta: Array
    Tb: Array
    Tc: Array
    parallel: bool
    on_screen: Array
    corners: Array
    corner_uv: Array


def dot(s: Array, t: Array) -> Array:
    return (s * t).sum(axis=-1)


def cross2(s: Array, t: Array) -> Array:
    return s[..., 0] * t[..., 1] - s[..., 1] * t[..., 0]


def determinant(matrix: Array) -> Array:
    return cross2(matrix[..., 0], matrix[..., 1])


def inverse(matrix: Array) -> Array:
    return matrix[..., ::-1, ::-1].swapaxes(-1, -2) * [[1, -1], [-1, 1]] / determinant(matrix)[..., None, None]


def columns(*vectors: Array) -> Array:
    return np.stack(np.broadcast_arrays(*vectors), axis=-1)


def choose_hit(condition: Array, one: Hit, other: Hit) -> Hit:
    # Transposing puts the axis of pixels last, where it broadcasts against the condition.
    return Hit(*(np.where(condition, a.T, b.T).T for a, b in zip(one, other, strict=True)))
