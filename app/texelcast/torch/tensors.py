"""Checks the tensors that are given, and looks values up in tables.

Values are kept with their channels first, since torch is quickest on long plain rows.
Only `gather` is used to look them up: its gradient is summed in a fixed order on the CPU, and that of indexing is not.
"""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from ..errors import ArgumentError
from ..values.arguments import as_array
from ..values.arrays import Array

Shape = tuple[int | str, ...]
"""A letter stands for any length."""


def floats(name: str, value: Any, *shapes: Shape) -> Tensor:
    """As float32, whatever autocast has made of it. Only float64 stays."""
    tensor = _shaped(name, value, shapes)
    if not tensor.is_floating_point():
        raise ArgumentError(f"{name} must hold floats, not {tensor.dtype}")
    return tensor if tensor.dtype == torch.float64 else tensor.float()


def parameter(name: str, value: Any, *shapes: Shape) -> Tensor:
    """Like `floats`, but it also takes numbers and lists, and keeps the gradients of tensors in such lists."""
    tensor = _stacked(name, value)
    return floats(name, tensor if tensor.is_floating_point() else tensor.double(), *shapes)


def _stacked(name: str, value: Any) -> Tensor:
    if isinstance(value, Tensor):
        return value
    if not (isinstance(value, list | tuple) and _holds_a_tensor(value)):
        if (array := as_array(name, value)).dtype.kind not in "iuf":
            raise ArgumentError(f"{name} must be numbers or a tensor, not {value!r:.60}")
        return torch.from_numpy(array.astype(float))
    parts = [_stacked(name, each) for each in value]
    if len({part.shape for part in parts}) > 1:
        raise ArgumentError(f"{name} must be an array of numbers, but its rows differ in length")
    like = max(parts, key=lambda part: (part.requires_grad, not part.is_cpu, part.is_floating_point()))
    return torch.stack([part.to(like) for part in parts])


def _holds_a_tensor(value: Any) -> bool:
    return isinstance(value, Tensor) or (isinstance(value, list | tuple) and any(map(_holds_a_tensor, value)))


def valued(tensor: Tensor, value: Tensor) -> Tensor:
    """The value, with the tensor's gradient."""
    return value + (tensor - tensor.detach())


def unit(vectors: Tensor) -> Tensor:
    """Along the last axis. A zero vector stays zero."""
    return torch.nn.functional.normalize(vectors, dim=-1, eps=1e-18)


def integers(name: str, value: Any, *shapes: Shape) -> Array:
    tensor = _shaped(name, value, shapes)
    if tensor.is_floating_point() or tensor.is_complex() or tensor.dtype == torch.bool:
        raise ArgumentError(f"{name} must hold integers, not {tensor.dtype}")
    return as_numpy(tensor)


def _shaped(name: str, value: Any, shapes: tuple[Shape, ...]) -> Tensor:
    if not isinstance(value, Tensor | np.ndarray):
        raise ArgumentError(f"{name} must be a tensor or an array, not {type(value).__name__}")
    if any(fits(value, shape) for shape in shapes):
        return value if isinstance(value, Tensor) else torch.from_numpy(np.array(value))
    wanted = " or ".join(dict.fromkeys(f"({', '.join(map(str, shape))})" for shape in shapes))
    raise ArgumentError(f"{name} must have shape {wanted}, not {tuple(value.shape)}")


def fits(value: Tensor | Array, shape: Shape) -> bool:
    pairs = zip(shape, value.shape, strict=False)
    return len(shape) == value.ndim and all(isinstance(wanted, str) or wanted == side for wanted, side in pairs)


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
