"""Boxes around the pictures of triangles under a non-linear projection."""

import math

import numpy as np

from .....scene.lens.optics import Optics
from .....values.arrays import Array, unit
from ....mapping.hit import dot
from .cones import cone_of

MOST_PIECES = 16


def pixel_or_rim(optics: Optics, d: Array) -> Array:
    if not optics.period:
        rim = np.concatenate(
            [unit(d[..., :2] + 1e-30) * math.sin(optics.field), 0 * d[..., 2:] + math.cos(optics.field)], -1
        )
        d = np.where(d[..., 2:] < rim[..., 2:], rim, d)
    return optics.pixels_of(d)[0]


def box_around_outline(optics: Optics, corners: Array, pieces: int) -> tuple[Array, Array]:
    start = corners[:, :, None, :3]
    end = np.roll(corners, -1, axis=1)[:, :, None, :3]
    angle, share = (
        np.arccos(dot(start, end).clip(-1, 1))[..., None] / np.pi,
        np.arange(2 * pieces)[:, None] / (2 * pieces),
    )
    outline = unit(start * (1 - share) * np.sinc((1 - share) * angle) + end * share * np.sinc(share * angle)).reshape(
        len(corners), -1, 3
    )
    outline = np.concatenate([outline, outline[:, :1]], axis=1)
    pixels = pixel_or_rim(optics, outline)
    if optics.period:
        pixels[..., 0] = np.unwrap(pixels[..., 0], period=optics.period)
    last, middle, following = pixels[:, :-1:2], pixels[:, 1::2], pixels[:, 2::2]
    lengths = np.linalg.norm(np.diff(outline[:, ::2], axis=1), axis=2) * np.linalg.norm(following - last, axis=2)
    margin = np.abs(2 * middle - last - following) + 0.1 * lengths[..., None] + 0.02
    return (np.minimum(last, following) - margin).min(axis=1), (np.maximum(last, following) + margin).max(axis=1)


def pixels_of_cone(optics: Optics, corners: Array, radius: Array) -> tuple[Array, Array]:
    """The low and high corners of the boxes. Across a panorama's seam, x runs on beyond the image."""
    a = corners[:, 0]
    cone = cone_of(corners)
    longest = np.linalg.norm(corners[..., :3] - np.roll(corners[..., :3], 1, axis=1), axis=2).max(axis=1)
    low, high = np.empty((2, len(corners), 2))
    pieces = np.ceil(8 * longest).clip(1, MOST_PIECES).astype(int)
    for count in np.unique(pieces):
        low[pieces == count], high[pieces == count] = box_around_outline(optics, corners[pieces == count], count)

    def holds(axis: int, sign: int) -> Array:
        return (radius == 0) & (sign * cone[..., axis] > -1e-6).all(axis=1) & (sign * a[:, axis] > 1 - longest)

    if optics.period:
        around = holds(1, 1) | holds(1, -1)
        low[around, 0] = 0
        high[around, 0] = optics.period
        low[holds(1, -1), 1] = 0
        high[holds(1, 1), 1] = optics.size[1]
    else:
        low[holds(2, -1)] = 0
        high[holds(2, -1)] = optics.size
        high[np.arccos(a[:, 2].clip(-1, 1)) - optics.field > 1.6 * longest + 1e-3] = -1e9
    return low - 1.1 * radius[:, None], high + 1.1 * radius[:, None]
