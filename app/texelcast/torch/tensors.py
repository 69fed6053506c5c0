"""Checks the tensors that are given, and moves values between tables, covered pixels and images.

Values are kept with their channels first, and for covered pixels alone, since torch is quickest on long plain rows.
Only `gather` is used to look them up: its gradient is summed in a fixed order on the CPU, and that of indexing is not.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..errors import ArgumentError
from ..values.arrays import Array

Shape = tuple[int | str, ...]
"""A letter stands for any length."""


def floats(name: str, value: Any, *shapes: Shape) -> Tensor:
    """As float32, whatever autocast has made of it. Only float64 stays."""
    tensor = _shaped(name, value, shapes)
    if not tensor.is_floating_point():
        raise ArgumentError(f"{name} must hold floats, not {tensor.dtype}")
    return tensor if tensor.dtype == torch.float64 else tensor.float()


def integers(name: str, value: Any, *shapes: Shape) -> Array:
    tensor = _shaped(name, value, shapes)
    if tensor.is_floating_point() or tensor.is_complex() or tensor.dtype == torch.bool:
        raise ArgumentError(f"{name} must hold integers, not {tensor.dtype}")
    return as_numpy(tensor)


def _shaped(name: str, value: Any, shapes: tuple[Shape, ...]) -> Tensor:
    if not isinstance(value, Tensor | np.ndarray):
        raise ArgumentError(f"{name} must be a tensor or an array, not {type(value).__name__}")
    for shape in shapes:
        if len(shape) == value.ndim and all(
            isinstance(a, str) or a == b for a, b in zip(shape, value.shape, strict=True)
        ):
            return value if isinstance(value, Tensor) else torch.from_numpy(np.array(value))
    wanted = " or ".join(dict.fromkeys(f"({', '.join(map(str, shape))})" for shape in shapes))
    raise ArgumentError(f"{name} must have shape {wanted}, not {tuple(value.shape)}")


def as_numpy(tensor: Tensor) -> Array:
    return tensor.detach().cpu().numpy()


def columns(values: Tensor) -> Tensor:
    """(..., c) as (c, rows)."""
    return values.flatten(0, -2).T.contiguous()


def take(table: Tensor, index: Tensor) -> Tensor:
    """Of (c, rows), the (c, k) at k indices."""
    return table.gather(1, index.expand(len(table), -1))


class Covered(NamedTuple):
    """The k pixels that show a triangle, in images of shape (n, height, width)."""

    shape: tuple[int, ...]
    pixels: Tensor  # counted through all the images
    triangles: Array

    @staticmethod
    def of(ids: Array, device: torch.device) -> "Covered":
        pixels = np.flatnonzero(ids >= 0)
        return Covered(ids.shape, torch.from_numpy(pixels).to(device), ids.take(pixels))

    def rows(self, values: Tensor, triangles: Array) -> Tensor:
        """(3, k): where each of the triangle's corners lies among values (1 or n, vertices, c)."""
        index = torch.from_numpy(triangles.take(self.triangles, axis=1)).to(self.pixels)
        return index + self.pixels // math.prod(self.shape[1:]) * values.shape[1] if len(values) > 1 else index

    def corners(self, values: Tensor, triangles: Array) -> list[Tensor]:
        """The (c, k) at each of the three."""
        table = columns(values)
        return [take(table, corner) for corner in self.rows(values, triangles)]

    def read(self, images: Tensor, channels: int) -> Tensor:
        """(channels, k): the first channels of (n, height, width, c) at these pixels."""
        return images.flatten(0, 2).T.gather(1, self.pixels.expand(channels, -1))

    def spread(self, values: Tensor) -> Tensor:
        """(c, k) as (n, height, width, c), with zeros in the empty pixels."""
        images = values.new_zeros(math.prod(self.shape), len(values))
        return images.scatter_(0, self.pixels[:, None].expand(-1, len(values)), values.T).view(*self.shape, len(values))
