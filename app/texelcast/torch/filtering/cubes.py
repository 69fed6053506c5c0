"""Cube maps, with OpenGL's order and orientation of faces."""

import torch
from torch import Tensor

from ..tensors import take

_X, _Y, _Z = torch.eye(3, dtype=torch.long)
_AXES = torch.stack(
    [
        torch.cat(face)
        for face in ((-_Z, -_Y, _X), (_Z, -_Y, -_X), (_X, _Z, _Y), (_X, -_Z, -_Y), (_X, -_Y, _Z), (-_X, -_Y, -_Z))
    ],
    dim=1,
)
"""(9, 6): for each face, the directions along its rows, down its columns, and out through its middle."""


def _axes(face: Tensor, like: Tensor) -> Tensor:
    return take(_AXES.to(like), face).view(3, 3, -1)


def _face_of(directions: Tensor) -> Tensor:
    x, y, z = directions.detach()
    is_x, is_y = x.abs() >= torch.maximum(y.abs(), z.abs()), y.abs() >= z.abs()
    return torch.where(is_x, (x < 0).long(), torch.where(is_y, 2 + (y < 0), 4 + (z < 0)))


def on_face(directions: Tensor) -> tuple[Tensor, Tensor]:
    """For directions (3, k) that are not zero: the face, and (2, k) from 0 to 1 across it."""
    face = _face_of(directions)
    local = (_axes(face, directions) * directions).sum(1)
    return face, local[:2] / local[2] / 2 + 0.5


def jacobians_on_face(directions: Tensor, jacobians: Tensor) -> Tensor:
    """The (2, 2, k) of the coordinates on the face, from the (3, 2, k) of the directions."""
    axes = _axes(_face_of(directions), directions)
    local, change = (axes * directions).sum(1), (axes[:, :, None] * jacobians).sum(1)
    return (change[:2] - (local[:2] / local[2])[:, None] * change[2]) / (2 * local[2])


def folded(face: Tensor, column: Tensor, row: Tensor, side: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The face, column and row of a texel that may lie one beyond the edge of its face.

    It counts in half texels from the middle of the cube, so all stays whole.
    """
    across, down = 2 * column + 1 - side, 2 * row + 1 - side
    is_beyond = torch.maximum(across.abs(), down.abs()) > side
    local = torch.stack([across.clamp(-side, side), down.clamp(-side, side), side - is_beyond.long()])
    point = (_axes(face, local) * local[:, None]).sum(0)
    face = _face_of(point)
    column, row = torch.minimum(((_axes(face, point)[:2] * point).sum(1) + side) // 2, side - 1)
    return face, column, row
