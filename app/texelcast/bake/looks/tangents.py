"""The frame of a normal texture, as glTF has it: x to the texture's right, y to its top, and z outwards."""

import numpy as np

from ...values.arrays import Array, unit


def texture_axes(corners: Array, uv: Array) -> tuple[Array, Array]:
    """For triangles (n, 3, 3) with coordinates (n, 3, 2), the ways to the texture's right and to its top."""
    AB, AC = (corners[:, 1:] - corners[:, :1]).swapaxes(0, 1)
    ab, ac = (uv[:, 1:] - uv[:, :1]).swapaxes(0, 1)
    turn = np.sign(ab[:, :1] * ac[:, 1:] - ab[:, 1:] * ac[:, :1])
    return turn * (AB * ac[:, 1:] - AC * ab[:, 1:]), turn * (AB * ac[:, :1] - AC * ab[:, :1])


def tangents_of(right: Array, up: Array, normals: Array) -> Array:
    """(n, 4): square to those unit normals, with −1 at the end where the texture is mirrored."""
    along = _square_to(normals, right)
    is_mirrored = np.einsum("nk,nk->n", np.cross(normals, along), up) < 0
    return np.column_stack([along, np.where(is_mirrored, -1, 1)])


def frames_of(normals: Array, tangents: Array) -> Array:
    """(n, 3, 3), whose rows are x, y and z. Both may have been interpolated."""
    z = unit(normals)
    x = _square_to(z, tangents[:, :3])
    return np.stack([x, np.cross(z, x) * np.where(tangents[:, 3:] < 0, -1, 1).astype(z.dtype), z], axis=1)


def _square_to(normals: Array, ways: Array) -> Array:
    return unit(ways - normals * np.einsum("nk,nk->n", normals, ways)[:, None])
