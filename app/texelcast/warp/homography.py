"""Homographies: from a quad or from many points, and which side of the horizon they show."""

import numpy as np

from ..errors import ArgumentError, warn
from ..values.arrays import Array, Size
from ..values.choices import Fit
from .corners import even_lattice

FROM_OPENCV = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])  # from its pixel centres to ours


def homogeneous(points: Array) -> Array:
    return np.concatenate([points, np.ones((*points.shape[:-1], 1))], axis=-1)


def mapped(matrix: Array, points: Array) -> Array:
    moved = homogeneous(points) @ matrix.T
    return moved[..., :2] / moved[..., 2:]


def from_unit_square(lattice: Array) -> Array:
    """The homography (3, 3) onto a convex quad. Its last row is positive over the square."""
    (p00, p10), (p01, p11) = lattice
    # The far corner is a sum of the two sides, in homogeneous coordinates. That fixes the weights of their ends.
    w10, w01 = np.linalg.solve(np.column_stack([p10 - p11, p01 - p11]), p00 - p11)
    return np.column_stack([[*(w10 * p10 - p00), w10 - 1], [*(w01 * p01 - p00), w01 - 1], [*p00, 1]])


def fitted(source: Array, output: Array, fit: Fit) -> Array:
    """The matrix that brings points (n, 2) nearest to others, in the sum of their squared distances."""
    unknowns = 8 if fit == "projective" else 6
    if len(source) != len(output) or 2 * len(source) < unknowns:
        raise ArgumentError(
            f"a {fit} fit needs at least {unknowns // 2} pairs, not {len(source)} and {len(output)} points"
        )
    # Hartley's normalisation keeps the equations well conditioned, and puts the points' middle at w = 1.
    to_source, to_output = _normalising(source), _normalising(output)
    p, q = homogeneous(mapped(to_source, source)), mapped(to_output, output)

    def equations(at: Array, w: Array) -> Array:
        rows = np.concatenate([np.kron(np.eye(2), p[:, None]), -at[..., None] * p[:, None, :2]], axis=2)
        return (rows / w[:, None, None]).reshape(-1, 8)[:, :unknowns]

    matrix = np.diag([0, 0, 1.0])
    for step in range(20):  # the linear solution, and then Gauss-Newton steps from it
        now = mapped(matrix, p[:, :2])
        change, _, rank, _ = np.linalg.lstsq(equations(now if step else q, p @ matrix[2]), (q - now).ravel(), 1e-9)
        matrix.flat[:unknowns] += change
        if rank < unknowns or np.linalg.matrix_rank(matrix, 1e-9) < 3:
            raise ArgumentError("the points decide no map, because too many of them lie on one line")
    if (p @ matrix[2] <= 0).any():
        raise ArgumentError("no flat surface fits these points; are the two lists in the same order?")
    return np.linalg.inv(to_output) @ matrix @ to_source


def _normalising(points: Array) -> Array:
    middle = points.mean(axis=0)
    spread = np.linalg.norm(points - middle, axis=1).mean() or 1
    return np.array([[1, 0, -middle[0]], [0, 1, -middle[1]], [0, 0, spread]]) / spread


def outline_of(matrix: Array, source_size: Size) -> Array:
    """Where a source-to-output homography takes the image's corners."""
    corners = even_lattice(source_size, np.empty((2, 2, 2)))
    if np.ptp(np.sign(homogeneous(corners) @ matrix[2])):
        raise ArgumentError("a horizon runs through the image, so no canvas can hold all of it; give a size")
    return mapped(matrix, corners)


def inverse_of(matrix: Array) -> Array:
    # Undo the units of rows and columns first, or a large shift would look singular.
    balanced = matrix / np.maximum(np.abs(matrix).max(axis=1, keepdims=True), 1e-300)
    if np.linalg.matrix_rank(balanced / np.maximum(np.abs(balanced).max(axis=0), 1e-300)) < 3:
        raise ArgumentError("matrix is singular: it flattens the image to a line or a point")
    return np.linalg.inv(matrix)


def side_to_show(matrix: Array, source_size: Size, size: Size, side: Array | None) -> float:
    """The sign of a source-to-output homography's last row on the side of its horizon that is to be shown.

    A matrix and its negative are the same map, so the sign has to come from the picture. The side that fills more of
    the output is preferred. So is one that is not mirrored, and one that lies below the horizon, as the ground does.
    """
    if side is not None:
        if not (w := homogeneous(side) @ matrix[2]):
            raise ArgumentError("side lies on the horizon; name a point of the source that is to be shown")
        return float(np.sign(w))
    corners = np.sign(homogeneous(even_lattice(source_size, np.empty((2, 2, 2)))) @ matrix[2])
    if corners.min() >= 0 or corners.max() <= 0:
        return float(np.sign(corners.sum()))
    probes = homogeneous(even_lattice(size, np.empty((65, 65, 2)))) @ np.linalg.inv(matrix).T
    w = probes[..., 2:]
    lands = ((probes[..., :2] * w >= 0) & (np.abs(probes[..., :2]) < np.abs(w) * source_size)).all(axis=-1)
    ahead, behind = (w[lands] > 0).sum(), (w[lands] < 0).sum()
    habits = np.linalg.slogdet(matrix).sign + 0.99 * matrix[2, 1] / np.hypot(*matrix[2, :2])
    sign = 1 if np.log((ahead + 1e-3) / (behind + 1e-3)) + habits >= 0 else -1
    shown, hidden = (ahead, behind)[::sign]
    if 2 * hidden > shown:
        warn(
            "a horizon runs through the image, and either side of it would fill much of the output; to choose, "
            "give side=(x, y), a point of the source on the side that you want"
        )
    return sign
