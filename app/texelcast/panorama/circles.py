"""Finds the circle in which a fisheye's picture lies, by the black around it."""

from typing import NamedTuple

import numpy as np

from ..values.arrays import Array
from ..values.image import size_of
from .photos import Photo

SIDE = 320
"""Of the copy in which it is looked for."""
BLACK = 0.2
"""Of the usual grey inside."""
SNAP = 0.012
"""Of the radius. A circle that is so near to the largest that fits is taken to be that one."""

_ANGLES = np.arange(96) * 2 * np.pi / 96
_AROUND = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


class Circle(NamedTuple):
    x: float
    y: float
    radius: float


def circle_in(photo: Photo) -> Circle | None:
    """It may reach a little beyond the frame, or leave a black bar on one side."""
    if min(photo.size) < 16:
        return None
    grey, scale = _small(photo)
    width, height = size_of(grey)
    side = min(width, height)
    along = np.linspace(side / 2, max(width, height) - side / 2, 9)
    middles = [(each, side / 2) if width > height else (side / 2, each) for each in along]
    starts = np.array([(*middle, share * side / 2) for middle in middles for share in np.arange(0.8, 1.2, 0.025)])
    best = starts[_edge_strengths(grey, starts, side / 40).argmax()]
    moves = np.array(list(np.ndindex(5, 5, 5))) - 2
    for step in side / np.array([60, 60, 120, 240, 480]):
        tried = best + step * moves
        best = tried[_edge_strengths(grey, tried, max(1.5 * step, 1.5)).argmax()]
    if not _is_black_outside(grey, best):
        return None
    found = best / scale
    half = min(photo.size) / 2
    usual = np.array([(*np.divide(photo.size, 2), half), (half, half, half), (*np.subtract(photo.size, half), half)])
    gaps = np.abs(usual - found).max(axis=1)
    return Circle(*(usual[gaps.argmin()] if gaps.min() < SNAP * half + 1 else found).tolist())


def radius_around(photo: Photo, center: tuple[float, ...]) -> float:
    """Of the circle around that point; infinite if the picture fills its frame."""
    grey, scale = _small(photo)
    fitting = min(*center, *np.subtract(photo.size, center))
    radii = np.arange(0.35, 0.62, 0.002) * min(size_of(grey))
    tried = np.column_stack([np.tile(np.multiply(center, scale), (len(radii), 1)), radii])
    best = tried[_edge_strengths(grey, tried, 1.5).argmax()]
    if abs(best[2] / scale - fitting) > SNAP * fitting + 1 and _is_black_outside(grey, best):
        return float(best[2] / scale)
    return fitting if _is_black_outside(grey, np.multiply((*center, fitting), scale)) else np.inf


def _small(photo: Photo) -> tuple[Array, float]:
    grey = photo.grey(SIDE * max(photo.size) // min(photo.size))
    return grey, len(grey) / photo.size[1]


def _on_rings(grey: Array, circles: Array, offset: float | Array) -> Array:
    """(circles, angles): the grey at that distance outside each, or NaN beyond the frame."""
    points = circles[:, None, :2] + (circles[:, 2] + offset)[:, None, None] * _AROUND
    x, y = np.moveaxis(points.astype(int).clip(0, np.subtract(size_of(grey), 1)), 2, 0)
    return np.where(((points >= 0) & (points < size_of(grey))).all(axis=2), grey[y, x], np.nan)


def _edge_strengths(grey: Array, circles: Array, width: float) -> Array:
    """By ratios, so that a dark part of the scene shows its edge too, and one bright lamp does not decide."""
    logs = np.log(grey.clip(0) + 0.03)
    drops = sum(_on_rings(logs, circles, -each) - _on_rings(logs, circles, each) for each in (width / 3, width))
    return np.asarray(np.nan_to_num(drops).clip(-1, 3).mean(axis=1))


def _is_black_outside(grey: Array, circle: Array) -> bool:
    """The other fisheye of a frame, or some flare, may take up a part of what lies around it."""
    inside, rim, outside = (
        _on_rings(grey, np.tile(circle, (len(shares), 1)), circle[2] * np.array(shares))
        for shares in ((-0.7, -0.5, -0.3), (-0.1, -0.05), (0.05, 0.1, 0.15))
    )
    inside, rim, outside = (each[np.isfinite(each)] for each in (inside, rim, outside))
    if not (len(inside) and len(rim) and len(outside) > 16):
        return False
    black = np.quantile(outside, 0.6)
    return bool(black <= BLACK * np.median(inside) and np.median(rim) > 2 * black)
