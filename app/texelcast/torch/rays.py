"""The rays of an image's pixels, in the space of the vertices' (x, y, w). Pixels are counted row by row."""

import functools
from typing import Protocol

import numpy as np
import torch
from torch import Tensor

from ..scene.lens.optics import Optics, pixel_centres
from ..values.arrays import Array, Size
from .tensors import take

Corner = tuple[Tensor, Tensor, Tensor]
"""A vertex as one pixel sees it: (x, y, w), where x/w and y/w are pixels from that pixel's centre."""


class Rays(Protocol):
    size: Size
    wraps: bool  # whether the last column lies beside the first

    def directions(self, pixels: Array) -> Array:
        """(3, k)."""

    def slopes(self, pixels: Array) -> Array:
        """(2, 3, k): how the directions change for a step along a row, and for a step to the next row."""

    def centred(self, corners: list[Tensor], pixels: Tensor) -> list[Corner]:
        """Takes a (4, k) for each corner."""


class Grid:
    """Of clip space, where the image reaches from −1 to 1."""

    wraps = False

    def __init__(self, size: Size) -> None:
        self.size = size
        self._places = _places(size)

    def directions(self, pixels: Array) -> Array:
        rows, across = np.divmod(pixels, self.size[0])
        return np.stack([self._places[0][across], self._places[1][rows], np.ones(len(pixels))])

    def slopes(self, pixels: Array) -> Array:
        return np.repeat((np.eye(2, 3) * 2 / np.array(self.size)[:, None])[..., None], len(pixels), axis=2)

    def centred(self, corners: list[Tensor], pixels: Tensor) -> list[Corner]:
        width, height = self.size
        rows = pixels // width
        across, up = (torch.from_numpy(each).to(corners[0].dtype).to(pixels.device) for each in self._places)
        across, up = across.index_select(0, pixels - rows * width), up.index_select(0, rows)
        return [
            (x.addcmul(across, w, value=-1) * (width / 2), y.addcmul(up, w, value=-1) * (height / 2), w)
            for x, y, _, w in corners
        ]


def _places(size: Size) -> list[Array]:
    return [(2 * np.arange(side) + 1) / side - 1 for side in size]


class Bent:
    """Of a lens that bends straight lines. Close to one ray, it is a pinhole that looks along that ray."""

    def __init__(self, optics: Optics) -> None:
        self.size, self.wraps = optics.size, bool(optics.period)
        rays = optics.rays_through(pixel_centres(optics.size).reshape(-1, 2))
        self._directions, self._slopes = rays.direction.T.copy(), rays.slope.T.copy()
        frames = np.concatenate([optics.pixels_of(rays.direction)[1], rays.direction[:, None]], axis=1)
        self._frames = torch.from_numpy(np.nan_to_num(frames).reshape(-1, 9).T.copy())

    def directions(self, pixels: Array) -> Array:
        return self._directions[:, pixels]

    def slopes(self, pixels: Array) -> Array:
        return self._slopes[..., pixels]

    def centred(self, corners: list[Tensor], pixels: Tensor) -> list[Corner]:
        frames = take(self._frames, pixels.cpu()).to(corners[0].dtype).to(pixels.device).view(3, 3, -1)
        return [(frames[:, 0] * x + frames[:, 1] * y + frames[:, 2] * w).unbind() for x, y, _, w in corners]


bent_rays = functools.lru_cache(maxsize=8)(Bent)
