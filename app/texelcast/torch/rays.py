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

    def pulled_back(self, by_step: Tensor, pixels: Tensor) -> Corner:
        """The gradient for a vertex's (x, y, w), from the (2, k) for its centred x and y."""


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
        (width, height), (across, up) = self.size, self._centres(pixels, corners[0].dtype)
        return [
            (x.addcmul(across, w, value=-1).mul_(width / 2), y.addcmul(up, w, value=-1).mul_(height / 2), w)
            for x, y, _, w in corners
        ]

    def pulled_back(self, by_step: Tensor, pixels: Tensor) -> Corner:
        (across, up), x, y = (
            self._centres(pixels, by_step.dtype),
            by_step[0] * (self.size[0] / 2),
            by_step[1] * (self.size[1] / 2),
        )
        return x, y, -(x * across + y * up)

    def _centres(self, pixels: Tensor, dtype: torch.dtype) -> Tensor:
        return take(_all_centres(self.size, dtype, pixels.device), pixels)


@functools.lru_cache(maxsize=4)
def _all_centres(size: Size, dtype: torch.dtype, device: torch.device) -> Tensor:
    with torch.inference_mode(False):  # or it could not take part in a later step with gradients
        return torch.from_numpy(np.reshape(np.meshgrid(*_places(size)), (2, -1))).to(dtype).to(device)


def _places(size: Size) -> list[Array]:
    return [(2 * np.arange(side) + 1) / side - 1 for side in size]


class Bent:
    """Of a lens that bends straight lines. Close to one ray, it is a pinhole that looks along that ray."""

    def __init__(self, optics: Optics) -> None:
        self.size, self.wraps = optics.size, optics.goes_round
        rays = optics.rays_through(pixel_centres(optics.size).reshape(-1, 2))
        self._directions, self._slopes = rays.direction.T.copy(), rays.slope.T.copy()
        frames = np.concatenate([optics.pixels_of(rays.direction)[1], rays.direction[:, None]], axis=1)
        self._frames = np.nan_to_num(frames).reshape(-1, 9).T.copy()

    def directions(self, pixels: Array) -> Array:
        return self._directions[:, pixels]

    def slopes(self, pixels: Array) -> Array:
        return self._slopes[..., pixels]

    def centred(self, corners: list[Tensor], pixels: Tensor) -> list[Corner]:
        frames = self._frames_at(pixels, corners[0].dtype)
        return [(frames[:, 0] * x + frames[:, 1] * y + frames[:, 2] * w).unbind() for x, y, _, w in corners]

    def pulled_back(self, by_step: Tensor, pixels: Tensor) -> Corner:
        return (self._frames_at(pixels, by_step.dtype)[:2] * by_step[:, None]).sum(0).unbind()

    def _frames_at(self, pixels: Tensor, dtype: torch.dtype) -> Tensor:
        return take(torch.from_numpy(self._frames), pixels.cpu()).to(dtype).to(pixels.device).view(3, 3, -1)


bent_rays = functools.lru_cache(maxsize=8)(Bent)
