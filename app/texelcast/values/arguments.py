"""Turns callers' arguments into checked values."""

import math
import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..errors import ArgumentError
from .arrays import FLOAT32_MAX, Array, Size, Triple


def numbers(name: str, value: ArrayLike, *shapes: tuple[int | None, ...]) -> Array:
    """The value as an array of finite numbers with one of the shapes, in which None stands for any length."""
    expected = " or ".join(str(shape).replace("None", "n") for shape in shapes)
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        raise ArgumentError(f"{name} must be numbers of shape {expected}, but its rows differ in length") from None
    if array.dtype.kind not in "iuf":
        raise ArgumentError(f"{name} must be numbers of shape {expected}, not {value!r:.60}")
    if not any(_fits(array.shape, shape) for shape in shapes):
        raise ArgumentError(f"{name} must have shape {expected}, not {array.shape}")
    if array.size and not -FLOAT32_MAX <= float(array.min()) <= float(array.max()) <= FLOAT32_MAX:
        index = tuple(np.argwhere(~(np.abs(array.astype(float)) <= FLOAT32_MAX))[0].tolist())
        place = f"{name}{list(index)}" if index else name
        raise ArgumentError(f"{place} is {array[index]}; it must be a finite number within float32's range")
    return array


def _fits(shape: tuple[int, ...], pattern: tuple[int | None, ...]) -> bool:
    return len(shape) == len(pattern) and all(want in (None, got) for got, want in zip(shape, pattern, strict=True))


def coordinates(value: ArrayLike, axes: int) -> Array:
    """Points (..., axes) as float64. NaN is allowed, and stays NaN."""
    try:
        array = np.asarray(value, float)
    except (TypeError, ValueError):
        raise ArgumentError(f"points must be numbers of shape (..., {axes}), not {value!r:.60}") from None
    if array.shape[-1:] != (axes,):
        raise ArgumentError(f"points must have shape (..., {axes}), not {array.shape}")
    return array


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    result = float(numbers(name, value, ()))
    if not low <= result <= high:
        bounds = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise ArgumentError(f"{name} must be {bounds}, not {result:g}")
    return result


def positive(name: str, value: Any, high: float = math.inf) -> float:
    if number(name, value) <= 0:
        raise ArgumentError(f"{name} must be above 0, not {value}")
    return number(name, value, 0, high)


def whole(name: str, value: Any, low: int, high: float = math.inf) -> int:
    if not isinstance(value, int | np.integer):
        raise ArgumentError(f"{name} must be a whole number, not {value!r:.60}")
    number(name, value, low, high)
    return int(value)


def triple(name: str, value: ArrayLike) -> Triple:
    x, y, z = numbers(name, value, (3,)).astype(float).tolist()
    return x, y, z


def image_size(value: Any, name: str = "size") -> Size:
    try:
        width, height = map(operator.index, value)
    except (TypeError, ValueError):
        raise ArgumentError(f"{name} must be (width, height) in whole pixels, not {value!r:.60}") from None
    if min(width, height) < 1:
        raise ArgumentError(f"{name} must be at least 1x1, not {width}x{height}")
    limits.check_image(width, height)
    return width, height


def instance(name: str, value: Any, kind: type) -> None:
    if not isinstance(value, kind):
        raise ArgumentError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
