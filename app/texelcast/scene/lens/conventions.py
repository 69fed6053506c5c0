"""Other programs' ways of stating a camera, as arguments of `Camera`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import ArgumentError
from ...values.arguments import image_size, numbers
from ...values.arrays import FLOAT32_MAX, Array, Size
from ...values.choices import Lens
from .. import transform
from .model import model_of

FLIP_Y = np.diag([1.0, -1, 1, 1])  # between view space and OpenCV's, where y points down
FLIP_Z = np.diag([1.0, 1, -1, 1])  # between view space and OpenGL's, where z points back

_VECTOR = (3,), (3, 1), (1, 3)


def coefficients(distortion: ArrayLike, lens: Lens) -> tuple[float, ...] | None:
    values = numbers("distortion", distortion, (None,), (1, None), (None, 1)).ravel().astype(float)
    if lens == "pinhole" and len(values) == 14:
        if values[12:].any():
            raise ArgumentError("distortion has a tilted sensor (its last two of 14), which texelcast cannot draw")
        values = values[:12]
    counts = model_of(lens).coefficients
    if len(values) not in counts and values.any():
        expected = " or ".join(map(str, counts)) or "no"
        raise ArgumentError(f"distortion has {len(values)} coefficients, but the {lens} lens takes {expected}")
    return tuple(values.tolist()) if len(values) in counts else None


def completed_matrix(name: str, value: ArrayLike) -> Array:
    """An affine matrix, whose last row may be left out."""
    return transform.affine(name, np.vstack([numbers(name, value, (4, 4), (3, 4)), (0, 0, 0, 1.0)])[:4])


def extrinsics(R: ArrayLike | None, t: ArrayLike) -> Array:
    turn = numbers("R", np.eye(3) if R is None else R, (3, 3), (3, 4), (4, 4), (9,), *_VECTOR).astype(float)
    shift = numbers("t", t, *_VECTOR).ravel()
    if turn.size > 9:
        if shift.any():
            raise ArgumentError("R is a whole extrinsic matrix, which has the translation in it; leave t out")
        return completed_matrix("R", turn)
    matrix = np.eye(4)
    matrix[:3, :3] = turn.reshape(3, 3) if turn.size == 9 else transform.from_rotation_vector(turn.ravel())[:3, :3]
    matrix[:3, 3] = shift
    return matrix


def from_opencv(K: ArrayLike, extrinsics: Array, distortion: ArrayLike | None, lens: Lens) -> dict[str, Any]:
    given = numbers("K", K, (3, 3), (9,), (3, 4), (4, 4)).astype(float)
    if given.shape == (4, 4) and given[3, :3].any():
        raise ArgumentError("K looks like OpenGL's projection matrix; use Camera.from_matrices")
    rows = given.reshape(3, 3) if given.ndim == 1 else given[:3]
    noise = 1e-4 * np.abs([[0], [rows[1, 1]], [rows[2, 2]]])
    if (np.abs(np.tril(rows[:, :3], -1)) > noise).any() or not rows.diagonal().all():
        raise ArgumentError("K must have the form [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]; is it transposed?")
    (fx, skew, cx), (_, fy, cy), _ = rows[:, :3] / rows[2, 2]
    if rows.shape[1] == 4:  # a fourth column is a stereo baseline
        extrinsics = transform.translation(np.linalg.solve(np.triu(rows[:, :3]), rows[:, 3])) @ extrinsics

    # A negative focal length mirrors the picture. The view does that here, so the distortion is mirrored with it.
    x, y = np.sign([fx, fy])
    k = None if distortion is None else coefficients(distortion, lens)
    if k and lens == "pinhole":
        k = tuple(np.multiply(k, (1, 1, y, x, 1, 1, 1, 1, x, x, y, y)[: len(k)]))
    view = np.diag([x, -y, 1, 1]) @ extrinsics
    return dict(focal=(x * fx, y * fy), view=view, center=(cx + 0.5, cy + 0.5), skew=y * skew, lens=lens, distortion=k)  # noqa: C408


def from_matrices(view: ArrayLike, projection: ArrayLike, size: Size | None) -> dict[str, Any]:
    P, V = (
        numbers(name, value, (4, 4), (16,)).astype(float)
        for name, value in (("projection", projection), ("view", view))
    )
    by_columns = V.ndim == 1
    P, V = P.reshape(4, 4), V.reshape(4, 4)
    # OpenGL and PyBullet store a matrix column by column, so after a reshape it is transposed.
    for tells, matrix in ((_is_projection, P), (_is_affine, V)):
        if tells(matrix) != tells(matrix.T):
            by_columns = tells(matrix.T)
    P = P.T if not _is_projection(P) or (by_columns and _is_projection(P.T)) else P
    if not _is_projection(P):
        raise ArgumentError("projection must be OpenGL's, with (0, 0, -1, 0) or (0, 0, 0, 1) as its last row")

    parallel = bool(P[3, 3])
    size = size or image_size((max(round(600 * abs(P[1, 1] / P[0, 0])), 1), 600))
    to_pixels = np.array([[size[0] / 2, 0, (size[0] - 1) / 2], [0, -size[1] / 2, (size[1] - 1) / 2], [0, 0, 1]])
    to_opencv = FLIP_Y @ FLIP_Z
    K = to_pixels @ (P @ to_opencv)[np.ix_([0, 1, 3], [0, 1, 3 if parallel else 2])]
    with np.errstate(all="ignore"):
        near, far = ((P[2, 3] - z * P[3, 3]) / (P[2, 2] - z * P[3, 2]) for z in (-1, 1))
    arguments = from_opencv(K, to_opencv @ transform.affine("view", V.T if by_columns else V), None, "pinhole")
    clipping = {"near": near, "far": far if near < far < FLOAT32_MAX else None}
    return arguments | clipping | {"size": size, "projection": "parallel" if parallel else "perspective"}


def _is_affine(matrix: Array) -> bool:
    return np.allclose(matrix[3], (0, 0, 0, 1), atol=1e-6)


def _is_projection(matrix: Array) -> bool:
    last_row_fits = _is_affine(matrix) or np.allclose(matrix[3], (0, 0, -1, 0), atol=1e-6)
    return bool(last_row_fits and not matrix[2, :2].any() and matrix[0, 0] and matrix[1, 1])
