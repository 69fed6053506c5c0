"""Turns callers' arguments into checked values that cannot change behind the renderer's back."""

import functools
import inspect
import math
import operator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import limits
from ..errors import ArgumentError

Array = NDArray[Any]
Size = tuple[int, int]
Triple = tuple[float, float, float]

FLOAT32_MAX = float(np.finfo(np.float32).max)


def frozen(array: Array) -> Array:
    """A copy held in immutable bytes, which nobody can make writeable again."""
    whole = type(array.base) is bytes and len(array.base) == array.nbytes
    if whole and array.flags.c_contiguous and not array.flags.writeable:
        return array
    return np.ndarray(array.shape, array.dtype, buffer=array.tobytes())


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


def unit(vectors: Array) -> Array:
    """The vectors along the last axis at length 1. A zero vector stays zero."""
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(length > 0, length, 1)


class Immutable:
    """An object whose attributes are its constructor's arguments, each set once."""

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.__dict__:
            raise ArgumentError(f"a {type(self).__name__} cannot be changed; use .replace({name}=...) for a new one")
        super().__setattr__(name, value)

    def replace(self, **changes: Any) -> Self:
        """A copy with the given constructor arguments changed."""
        return type(self)(**(self._arguments() | changes))

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _parameters(type(self).__init__)}

    def __reduce__(self) -> tuple[Any, ...]:
        # Going through the constructor freezes the arrays again, which unpickling alone would not.
        return functools.partial(type(self), **self._arguments()), ()


@functools.cache
def _parameters(constructor: Any) -> list[str]:
    return list(inspect.signature(constructor).parameters)[1:]
