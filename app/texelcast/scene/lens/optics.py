"""A lens with its focal length and principal point, for one size of image."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...values.arrays import Array, Size
from ...values.choices import Lens
from .model import LensModel, model_of
from .span import WHOLE, Span

COEFFICIENTS = 12


class Rays(NamedTuple):
    direction: Array  # (..., 3), of length 1; NaN where the lens sees nothing
    jacobian: Array  # (..., 3, 2): how it changes for one pixel along x, and along y


@dataclass(frozen=True)
class Optics:
    lens: Lens
    distortion: tuple[float, ...]
    focal: tuple[float, float]
    center: tuple[float, ...]
    skew: float
    size: Size
    span: Span = WHOLE  # of a panorama

    @property
    def model(self) -> LensModel:
        return model_of(self.lens)

    @property
    def k(self) -> Array:
        return np.array([*self.distortion, *[0] * (COEFFICIENTS - len(self.distortion))], float)

    @property
    def to_pixels(self) -> Array:
        return np.array([[self.focal[0], self.skew], [0, self.focal[1]]])

    @property
    def period(self) -> float:
        """The pixels after which a row comes round to itself, or 0."""
        west, east = self.span[0]
        return self.size[0] * (360 / (east - west)) if self.model.is_panoramic else 0

    @property
    def goes_round(self) -> bool:
        """Whether the last column lies beside the first."""
        return self.period == self.size[0]

    @property
    def limit(self) -> float:
        """The widest angle from the axis that is seen. Beyond it the polynomial folds back, and would show ghosts."""
        return _limit(self.lens, tuple(self.k))

    @property
    def field(self) -> float:
        """An angle from the axis that holds the whole image."""
        return _field(self)

    @np.errstate(all="ignore")
    def pixels_of(self, directions: Array) -> tuple[Array, Array]:
        """The pixels (..., 2) of unit directions, NaN where they are not seen, and their Jacobians (..., 2, 3)."""
        point, jacobian = self.model.point(self.k, directions)
        seen = directions[..., 2:] >= math.cos(self.limit) - 1e-12
        return np.where(seen, point @ self.to_pixels.T + self.center, np.nan), self.to_pixels @ jacobian

    @np.errstate(all="ignore")
    def rays_through(self, pixels: Array) -> Rays:
        point = (pixels - self.center) @ np.linalg.inv(self.to_pixels).T
        direction = self.model.direction(self.k, self.limit, point)
        back, jacobian = self.pixels_of(direction)
        direction[~(np.linalg.norm(back - pixels, axis=-1) < 0.01)] = np.nan
        by_x, by_y = np.moveaxis(jacobian, -2, 0)
        across = np.stack([np.cross(by_y, direction), np.cross(direction, by_x)], axis=-1)
        return Rays(direction, across / (np.cross(by_x, by_y) * direction).sum(axis=-1)[..., None, None])


def pixel_centres(size: Size) -> Array:
    """(height, width, 2)."""
    return np.stack(np.meshgrid(np.arange(size[0]) + 0.5, np.arange(size[1]) + 0.5), axis=-1)


def border_of(size: Size, steps: int = 64) -> Array:
    """(4, steps, 2): points along the top, right, bottom and left of an image."""
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * size
    return np.linspace(corners, np.roll(corners, -1, axis=0), steps, axis=1)


@functools.lru_cache(maxsize=256)
@np.errstate(all="ignore")
def _limit(lens: Lens, k: tuple[float, ...]) -> float:
    model = model_of(lens)
    if not any(k):
        return model.widest
    low = 1e-6
    high = model.widest
    around = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    for steps in (1024, 64):
        angles = np.linspace(low, high, steps)[:, None]
        sideways = np.sin(angles)[..., None] * np.stack([np.cos(around), np.sin(around)], axis=-1)
        d = np.dstack([sideways, np.cos(angles) + 0 * around])
        point, jacobian = model.point(np.array(k), d)
        unfolded = (np.cross(jacobian[..., 0, :], jacobian[..., 1, :]) * d).sum(axis=-1) > 0
        sound = (unfolded & ((point * sideways).sum(axis=-1) > 0)).all(axis=1)
        if sound.all():
            return high
        low, high = angles[max(sound.argmin() - 1, 0)].item(), angles[sound.argmin()].item()
    return low


@functools.lru_cache(maxsize=256)
def _field(optics: Optics) -> float:
    lowest = optics.rays_through(border_of(optics.size)).direction[..., 2].min()
    return optics.limit if optics.period or np.isnan(lowest) else min(1.02 * math.acos(lowest) + 1e-3, optics.limit)
