"""Turns callers' arguments into checked values."""

import math
import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..errors import ArgumentError, warn
from .arrays import FLOAT32_MAX, Array, Plane, Size, Triple


def as_array(name: str, value: Any) -> Array:
    """The value as numpy takes it, or else an error with the true cause."""
    try:
        return np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:
        if "inhomogeneous" in str(error):
            raise ArgumentError(f"{name} must be an array of numbers, but its rows differ in length") from None
        remedy = "; give a tensor as .detach().float().cpu()" if hasattr(value, "detach") else ""
        if getattr(value, "requires_grad", False):
            remedy = f"; gradients reach the Camera, the lights and the render of texelcast.torch, or else{remedy[1:]}"
        raise ArgumentError(f"{name} is a {type(value).__name__} that numpy cannot take ({error}){remedy}") from None


def numbers(name: str, value: ArrayLike, *shapes: tuple[int | None, ...]) -> Array:
    """The value as an array of finite numbers with one of the shapes, in which None stands for any length."""
    array = as_array(name, value)
    if array.dtype.kind not in "iuf":
        what = f"of the dtype {array.dtype}" if hasattr(value, "dtype") else f"{value!r:.60}"
        raise ArgumentError(f"{name} must be numbers of shape {_listed(shapes)}, not {what}")
    if not any(_fits(array.shape, shape) for shape in shapes):
        raise ArgumentError(f"{name} must have shape {_listed(shapes)}, not {array.shape}")
    if array.size and not -FLOAT32_MAX <= float(array.min()) <= float(array.max()) <= FLOAT32_MAX:
        index = tuple(np.argwhere(~(np.abs(array.astype(float)) <= FLOAT32_MAX))[0].tolist())
        place = f"{name}{list(index)}" if index else name
        raise ArgumentError(f"{place} is {array[index]}; it must be a finite number within float32's range")
    return array


def _listed(shapes: tuple[tuple[int | None, ...], ...]) -> str:
    return " or ".join(str(shape).replace("None", "n") for shape in shapes)


def _fits(shape: tuple[int, ...], pattern: tuple[int | None, ...]) -> bool:
    return len(shape) == len(pattern) and all(want in (None, got) for got, want in zip(shape, pattern, strict=True))


def coordinates(value: ArrayLike, axes: int) -> Array:
    """Points (..., axes) as float64. NaN is allowed, and stays NaN."""
    given = as_array("points", value)
    try:
        array = given.astype(float, copy=False)
    except (TypeError, ValueError):
        raise ArgumentError(f"points must be numbers of shape (..., {axes}), not {value!r:.60}") from None
    if array.shape[-1:] != (axes,):
        raise ArgumentError(f"points must have shape (..., {axes}), not {array.shape}")
    return array


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    is_plain = type(value) in (int, float) and -FLOAT32_MAX <= value <= FLOAT32_MAX  # numpy would take far longer
    result = float(value if is_plain else numbers(name, value, ()))
    if not low <= result <= high:
        bounds = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise ArgumentError(f"{name} must be {bounds}, not {result:g}")
    return result


def positive(name: str, value: Any, high: float = math.inf) -> float:
    if number(name, value) <= 0:
        raise ArgumentError(f"{name} must be above 0, not {value}")
    return number(name, value, 0, high)


class Degrees(float):
    """A field of view that has been checked, and so is not questioned again."""


def field_of_view(value: Any, most: float = 179.9) -> Degrees:
    degrees = Degrees(positive("fov", value, most))
    if degrees < 2.1 and not isinstance(value, Degrees):
        warn(
            f"fov is in degrees, so {degrees:g} shows almost nothing. If it is in radians, write "
            f"fov={math.degrees(degrees):.4g}; for a lens that is really this long, give focal"
        )
    return degrees


def whole(name: str, value: Any, low: int, high: float = math.inf) -> int:
    if not isinstance(value, int | np.integer):
        raise ArgumentError(f"{name} must be a whole number, not {value!r:.60}")
    number(name, value, low, high)
    return int(value)


def triple(name: str, value: ArrayLike) -> Triple:
    x, y, z = numbers(name, value, (3,)).astype(float).tolist()
    return x, y, z


def planes(name: str, value: Any) -> tuple[Plane, ...]:
    """From one pair of a point and a normal, or any number of them."""
    if value is None or as_array(name, value).size == 0:
        return ()
    pairs = numbers(name, value, (None, 2, 3), (2, 3)).reshape(-1, 2, 3)
    if not pairs[:, 1].any(axis=1).all():
        raise ArgumentError(f"{name} takes pairs of a point and a normal, and a normal cannot be (0, 0, 0)")
    limits.check(f"planes in {name}", len(pairs), limits.CUTS)
    return tuple((triple(name, point), triple(name, normal)) for point, normal in pairs)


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
