"""Moves values between images and the list of their covered pixels, for which alone the work is done."""

import math
import weakref
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ..values.arrays import Array
from .tensors import take
from .topology import Topology


class Covered:
    """The k pixels that show a triangle, in images of ids (n, height, width).

    Attributes:
        pixels: counted through all the images.
        triangles: int64.
    """

    def __init__(self, ids: Array, device: torch.device) -> None:
        pixels = np.flatnonzero(ids >= 0)
        self.ids = ids
        self.shape = ids.shape
        self.pixels = torch.from_numpy(pixels).to(device)
        self.triangles = torch.from_numpy(ids.take(pixels).astype(np.int64)).to(device)
        self._rows: dict[tuple[Topology, int], Tensor] = {}

    @staticmethod
    def of(ids: Array, device: torch.device) -> "Covered":
        """The calls of one step share the list, for as long as their graph keeps it alive."""
        if not torch.is_grad_enabled():  # what is made in inference mode could not take part in a graph
            return Covered(ids, device)
        known = _latest.get(device)
        if not (known and np.array_equal(known.ids, ids)):
            known = _latest[device] = Covered(ids, device)
        return known

    def rows(self, values: Tensor, topology: Topology) -> Tensor:
        """(3, k): where each of the triangle's corners lies among values (1 or n, vertices, c)."""
        stride = values.shape[1] if len(values) > 1 else 0
        if (key := (topology, stride)) not in self._rows:
            index = take(topology.corners_on(self.pixels.device), self.triangles)
            self._rows[key] = index + self.pixels // math.prod(self.shape[1:]) * stride if stride else index
        return self._rows[key]

    def read(self, images: Tensor, channels: int) -> Tensor:
        """(channels, k): the first channels of (n, height, width, c) at these pixels."""
        return _Read.apply(images, self, channels)

    def spread(self, values: Tensor) -> Tensor:
        """(c, k) as (n, height, width, c), with zeros in the empty pixels."""
        return _Spread.apply(values, self, len(values))


_latest: weakref.WeakValueDictionary[torch.device, Covered] = weakref.WeakValueDictionary()


class _Read(torch.autograd.Function):
    """Reading and spreading are each other's gradient. Autograd's own way back makes further copies of the image."""

    @staticmethod
    def forward(ctx: Any, images: Tensor, covered: Covered, channels: int) -> Tensor:
        ctx.back = covered, images.shape[3]
        return take(images.flatten(0, 2).T[:channels], covered.pixels)

    @staticmethod
    def backward(ctx: Any, by_values: Tensor) -> tuple[Tensor, None, None]:
        return _Spread.apply(by_values, *ctx.back), None, None


class _Spread(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, values: Tensor, covered: Covered, channels: int) -> Tensor:
        ctx.back = (covered, len(values))
        images = values.new_zeros(*covered.shape, channels)
        images.flatten(0, 2).T[: len(values)].scatter_(1, covered.pixels.expand(len(values), -1), values)
        return images

    @staticmethod
    def backward(ctx: Any, by_images: Tensor) -> tuple[Tensor, None, None]:
        return _Read.apply(by_images, *ctx.back), None, None
