"""Many rotations at once, as quaternions (n, 4) in the order w, x, y, z."""

import numpy as np

from ...values.arrays import Array, unit


def matrices_of(quaternions: Array) -> Array:
    """(n, 3, 3), of quaternions of length 1."""
    w, x, y, z = quaternions.T.astype(float)
    halves = [
        [0.5 - y * y - z * z, x * y - w * z, x * z + w * y],
        [x * y + w * z, 0.5 - x * x - z * z, y * z - w * x],
        [x * z - w * y, y * z + w * x, 0.5 - x * x - y * y],
    ]
    return 2 * np.moveaxis(np.array(halves), -1, 0)


def quaternions_of(matrices: Array) -> Array:
    """Each row of 4·q·qᵀ is a multiple of q, and the one with the largest diagonal is the most exact."""
    trace = np.trace(matrices, axis1=1, axis2=2)
    outer = np.empty((len(matrices), 4, 4))
    outer[:, 0, 0] = 1 + trace
    outer[:, 0, 1:] = outer[:, 1:, 0] = (matrices - matrices.mT)[:, (2, 0, 1), (1, 2, 0)]
    outer[:, 1:, 1:] = matrices + matrices.mT + (1 - trace)[:, None, None] * np.eye(3)
    return unit(outer[np.arange(len(outer)), outer.diagonal(axis1=1, axis2=2).argmax(axis=1)])


def completed(smallest: Array, place: Array) -> Array:
    """From the three smallest components (n, 3), and the place among them of the largest, which is positive."""
    quaternions = np.empty((len(smallest), 4), np.float32)
    is_largest = np.arange(4) == place[:, None]
    quaternions[~is_largest] = smallest.ravel()
    quaternions[is_largest] = np.sqrt((1 - (smallest * smallest).sum(axis=1)).clip(0))
    return quaternions
