"""Checks the tensors that are given, and looks values up in tables.

Values are kept with their channels first, since torch is quickest on long plain rows.
Only `gather` is used to look them up: its gradient is summed in a fixed order on the CPU, and that of indexing is not.
"""

from typing import Any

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
    """(..., c) as (c, rows). Stacking is four times as quick as torch's copy of a transposed matrix."""
    return torch.stack(values.flatten(0, -2).unbind(1))


def take(table: Tensor, index: Tensor) -> Tensor:
    """Of (c, rows), the (c, ...) at the indices."""
    return table.gather(1, index.flatten().expand(len(table), -1)).unflatten(1, index.shape)


def dot(a: Tensor, b: Tensor) -> Tensor:
    """Along the first axis. If that is short, it makes no product of the whole size."""
    if len(a) > 4:
        return (a * b).sum(0)
    total = a[0] * b[0]
    for one, other in zip(a[1:], b[1:], strict=True):
        total.addcmul_(one, other)
    return total
