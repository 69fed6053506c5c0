"""4×4 float64 matrices that act on column vectors (`M @ p`), with angles in degrees.

pyrr lays translations out for row vectors but axis rotations for column vectors, and its dtype follows the input.
Both traps are dealt with here, and nothing else imports it.
"""

import functools
import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike
from pyrr import matrix44

from ..errors import ArgumentError
from ..values.arguments import numbers, triple
from ..values.arrays import Array, Triple, frozen, unit
from ..values.choices import RotationOrder, Up, choose
from ..values.showing import brief

__all__ = ["apply", "rotation", "scale", "translation"]

IDENTITY = frozen(np.eye(4))

_ABOUT = {
    "x": matrix44.create_from_x_rotation,
    "y": matrix44.create_from_y_rotation,
    "z": matrix44.create_from_z_rotation,
}


def translation(offset: ArrayLike) -> Array:
    """Moves by (x, y, z)."""
    return matrix44.create_from_translation(triple("translation", offset), dtype=float).T


def scale(factors: ArrayLike) -> Array:
    """Scales by one factor, or by (x, y, z). A negative factor mirrors."""
    return matrix44.create_from_scale(scale_factors(factors), dtype=float)


def rotation(degrees: ArrayLike, order: RotationOrder = "zyx", pivot: ArrayLike = (0, 0, 0)) -> Array:
    """Turns by (x, y, z) degrees about axes through the pivot, one after another in `order`.

    The default, "zyx", is the product Rx·Ry·Rz.
    """
    turn = _turn(triple("rotation", degrees), choose("order", order, RotationOrder))
    return translation(pivot) @ turn @ translation(np.negative(pivot))


def apply(matrix: Array, points: ArrayLike) -> Array:
    """Points (..., 3) moved by an affine 4×4 matrix."""
    return np.asarray(points) @ matrix[:3, :3].T + matrix[:3, 3]


def upright(up: Up) -> Array:
    """The turn that brings that axis to +y. With z up, the front is −y, as in CAD programs."""
    turns = {"y": (0, 0, 0), "z": (-90, 0, 0), "x": (0, 0, 90), "-y": (180, 0, 0), "-z": (90, 0, 0), "-x": (0, 0, -90)}
    return _turn(turns[choose("up", up, Up)], "zyx")


def up_vector(up: Up) -> Array:
    return upright(up)[1, :3]


def view_from(eye: Array, target: Array, up: Array) -> Array:
    """The matrix into the space of a camera at `eye` that faces `target`."""
    sight = target - eye
    if not sight.any():
        raise ArgumentError("eye and target are the same point")
    view = np.eye(4)
    view[:3, :3] = axes_along(unit(sight), up)
    view[:3, 3] = -view[:3, :3] @ eye
    return view


def axes_along(forward: Array, up: Array | Triple = (0, 1, 0)) -> Array:
    """(3, 3): the right, up and forward of a camera. Looking straight along `up`, the top is towards −z."""
    sideways = (_cross(forward, unit(np.asarray(hint, float))) for hint in (up, (0, 0, -1), (0, 1, 0)))
    right = unit(next(side for side in sideways if np.linalg.norm(side) > 1e-9))
    return np.array([right, _cross(right, forward), forward])


def _cross(one: Array, other: Array) -> Array:
    """Of just two vectors, for which `np.cross` takes ten times as long."""
    (a, b, c), (x, y, z) = one.tolist(), other.tolist()
    return np.array([b * z - c * y, c * x - a * z, a * y - b * x])


def from_quaternion(xyzw: ArrayLike) -> Array:
    quaternion = np.asarray(xyzw, float)
    if not quaternion.any():
        raise ArgumentError("a rotation is the quaternion (0, 0, 0, 0), which has no direction")
    return matrix44.create_from_quaternion(quaternion / np.linalg.norm(quaternion), dtype=float)


def quaternion_of(rotation: Array) -> Array:
    """(x, y, z, w) of the rotation that is nearest to a (3, 3) matrix, by Bar-Itzhack's method, with w >= 0."""
    twist, trace = (rotation - rotation.T)[(2, 0, 1), (1, 2, 0)], np.trace(rotation)
    form = np.block([[rotation + rotation.T - trace * np.eye(3), twist[:, None]], [twist, trace]])
    quaternion = np.linalg.eigh(form)[1][:, -1]
    return quaternion * math.copysign(1, quaternion[3])


def from_rotation_vector(vector: Array) -> Array:
    """The turn about the vector by its length in radians."""
    angle = np.linalg.norm(vector)
    return from_quaternion([*(vector * np.sinc(angle / (2 * np.pi)) / 2), np.cos(angle / 2)])


def compose(factors: Triple, degrees: Triple, offset: Triple, order: RotationOrder, pivot: Triple) -> Array:
    """Scale, then rotation about the pivot, then translation, from values that are already checked."""
    turn = _turn(degrees, order)
    matrix = turn * (*factors, 1)
    matrix[:3, 3] = np.add(offset, pivot) - turn[:3, :3] @ pivot if any(pivot) else offset
    return matrix


@functools.lru_cache(maxsize=8192)
def _turn(degrees: Triple, order: RotationOrder) -> Array:
    matrix = IDENTITY
    for axis in order:
        if angle := degrees["xyz".index(axis)]:
            turn = _ABOUT[axis](np.radians(angle), dtype=float)
            matrix = (turn.round() if angle % 90 == 0 else turn) @ matrix  # quarter turns are exact
    return matrix


def scale_factors(factors: ArrayLike) -> Triple:
    return triple("scale", np.broadcast_to(numbers("scale", factors, (), (3,)), 3))


def affine(name: str, value: ArrayLike) -> Array:
    matrix = numbers(name, value, (4, 4)).astype(float)
    if (np.abs(matrix[3] - (0, 0, 0, 1)) > (1e-6, 1e-6, 1e-6, 1.1e-5)).any():
        raise ArgumentError(
            f"the last row of {name} must be (0, 0, 0, 1), not {tuple(matrix[3].tolist())}; "
            "matrices act on column vectors, so transpose one that was made for rows"
        )
    matrix[3] = 0, 0, 0, 1
    return frozen(matrix)


class MatrixStack:
    """The current transform while a scene is built, as in classic OpenGL: the last step given acts first.

        stack = MatrixStack()
        with stack.push():
            stack.translate((0, 1, 0))
            arm = Node(mesh, matrix=stack.matrix)

    Attributes:
        matrix: (4, 4) float64, the product of the steps so far.
    """

    def __init__(self) -> None:
        self.matrix = IDENTITY

    def __repr__(self) -> str:
        return f"<MatrixStack at {brief(tuple(self.matrix[:3, 3].round(9).tolist()))}>"

    @contextmanager
    def push(self) -> Iterator["MatrixStack"]:
        """Saves the matrix, and pops it back at the end of the `with` block."""
        saved = self.matrix
        try:
            yield self
        finally:
            self.matrix = saved

    def multiply(self, matrix: ArrayLike) -> None:
        """Adds a step given as an affine (4, 4) matrix."""
        self.matrix = frozen(self.matrix @ affine("matrix", matrix))

    def translate(self, offset: ArrayLike) -> None:
        """Adds a move by (x, y, z)."""
        self.multiply(translation(offset))

    def rotate(self, degrees: ArrayLike, order: RotationOrder = "zyx", pivot: ArrayLike = (0, 0, 0)) -> None:
        """Adds a turn by (x, y, z) degrees."""
        self.multiply(rotation(degrees, order, pivot))

    def scale(self, factors: ArrayLike) -> None:
        """Adds a scaling by one factor, or by (x, y, z)."""
        self.multiply(scale(factors))


def cofactors(linear: Array) -> tuple[Array, Array]:
    """Of (n, 3, 3) matrices, up to a scale; and (n,) −1 for those that mirror, else 1.

    With that sign, cofactors turn normals as the inverse transpose does, and they exist for a flattening too.
    """
    linear = linear / np.abs(linear).max(axis=(1, 2), keepdims=True, initial=1e-300)
    after, last = linear[:, [1, 2, 0]], linear[:, [2, 0, 1]]
    found = after[..., [1, 2, 0]] * last[..., [2, 0, 1]] - after[..., [2, 0, 1]] * last[..., [1, 2, 0]]
    return found, np.where((linear[:, 0] * found[:, 0]).sum(axis=1) < 0, -1.0, 1.0)
