"""The rays of an image's pixels, in the space of the vertices' (x, y, w). Pixels are counted row by row."""

import functools
from typing import Protocol

import numpy as np
import torch
from torch import Tensor

from ..scene.lens.optics import Optics, pixel_centres
from ..values.arrays import Array, Size
from .cameras.lenses import Calibration
from .tensors import as_numpy, take

Corners = tuple[Tensor, Tensor, Tensor]
"""Vertices as one pixel sees them: x, y and w, where x/w and y/w are pixels from that pixel's centre."""


class Rays(Protocol):
    size: Size
    wraps: bool  # whether the last column lies beside the first
    scale: tuple[float, float, float, float]  # by which the vertices are multiplied before they are `centred`

    def directions(self, pixels: Array) -> Array:
        """(3, k)."""

    def jacobians(self, pixels: Array) -> Array:
        """(2, 3, k): how the directions change for a step along a row, and for a step to the next row."""

    def frames(self, pixels: Tensor, dtype: torch.dtype) -> Tensor:
        """What the next two need to know of the pixels."""

    def centred(self, corners: Tensor, frames: Tensor) -> Corners:
        """Takes (4, 3, k)."""

    def pulled_back(self, by_centred: Tensor, frames: Tensor) -> Tensor:
        """(3, m, k): the gradient for vertices' x, y and w, from that for their centred x and y, and perhaps w."""


class Grid:
    """Of clip space, where the image reaches from −1 to 1."""

    wraps = False

    def __init__(self, size: Size) -> None:
        self.size = size
        self.scale = (size[0] / 2, size[1] / 2, 1.0, 1.0)

    def directions(self, pixels: Array) -> Array:
        (width, height), rows = self.size, pixels // self.size[0]
        return np.array(
            [(2 * (pixels - rows * width) + 1) / width - 1, (2 * rows + 1) / height - 1, np.ones(len(rows))]
        )

    def jacobians(self, pixels: Array) -> Array:
        return np.repeat((np.eye(2, 3) * 2 / np.array(self.size)[:, None])[..., None], len(pixels), axis=2)

    def frames(self, pixels: Tensor, dtype: torch.dtype) -> Tensor:
        return take(_to_middle(self.size, dtype, pixels.device), pixels)

    def centred(self, corners: Tensor, frames: Tensor) -> Corners:
        x, y = corners[:2].addcmul(frames[:, None], corners[3])
        return x, y, corners[3]

    def pulled_back(self, by_centred: Tensor, frames: Tensor) -> Tensor:
        by_w = (by_centred[:1] * frames[0]).addcmul_(by_centred[1], frames[1])
        return torch.cat([by_centred[:2], by_w + by_centred[2] if len(by_centred) > 2 else by_w])


@functools.lru_cache(maxsize=4)
def _to_middle(size: Size, dtype: torch.dtype, device: torch.device) -> Tensor:
    """(2, pixels): the way from each one's centre to the middle of the image."""
    ways = np.meshgrid(*((side - 1) / 2 - np.arange(side) for side in size))
    with torch.inference_mode(False):  # or it could not take part in a later step with gradients
        return torch.from_numpy(np.reshape(ways, (2, -1))).to(dtype).to(device)


class Nonlinear:
    """Of a lens that bends straight lines. Close to one ray, it is a pinhole that looks along that ray."""

    scale = (1.0, 1.0, 1.0, 1.0)

    def __init__(self, optics: Optics) -> None:
        self.size = optics.size
        self.wraps = optics.goes_round
        rays = optics.rays_through(pixel_centres(optics.size).reshape(-1, 2))
        self._directions = rays.direction.T.copy()
        self._jacobians = rays.jacobian.T.copy()
        frames = np.concatenate([optics.pixels_of(rays.direction)[1], rays.direction[:, None]], axis=1)
        self._frames = np.nan_to_num(frames).reshape(-1, 9).T.copy()

    def directions(self, pixels: Array) -> Array:
        return self._directions[:, pixels]

    def jacobians(self, pixels: Array) -> Array:
        return self._jacobians[..., pixels]

    def frames(self, pixels: Tensor, dtype: torch.dtype) -> Tensor:
        return take(torch.from_numpy(self._frames), pixels.cpu()).to(dtype).to(pixels.device).view(3, 3, 1, -1)

    def centred(self, corners: Tensor, frames: Tensor) -> Corners:
        x, y, _, w = corners
        return (frames[:, 0] * x).addcmul_(frames[:, 1], y).addcmul_(frames[:, 2], w).unbind()

    def pulled_back(self, by_centred: Tensor, frames: Tensor) -> Tensor:
        return (frames[: len(by_centred)] * by_centred[:, None]).sum(0)


nonlinear_rays = functools.lru_cache(maxsize=8)(Nonlinear)


class Calibrated(Nonlinear):
    """Of such a lens whose numbers get gradients."""

    def __init__(self, optics: Optics, calibration: Calibration) -> None:
        super().__init__(optics)
        self._calibration = calibration

    def moving_directions(self, pixels: Array) -> Tensor:
        """(k, 3). If a change of the lens moves a ray's image one way, the pixel's own ray moves the other way."""
        is_seen = np.isfinite(self.directions(pixels)[0])
        given = np.where(is_seen, self.directions(pixels), [[0], [0], [1]]), np.nan_to_num(self.jacobians(pixels))
        directions, jacobians = (self._calibration.center.new_tensor(each.T) for each in given)
        places = self._calibration.pixels_of(directions)
        return directions - (jacobians * (places - places.detach())[:, None]).sum(2)

    def frames(self, pixels: Tensor, dtype: torch.dtype) -> Tensor:
        directions = self.moving_directions(as_numpy(pixels))
        places = self._calibration.pixels_of(directions).sum(0)
        rows = [torch.autograd.grad(each, directions, create_graph=True)[0] for each in places]
        return torch.stack([*rows, directions]).transpose(1, 2)[:, :, None].to(dtype)
