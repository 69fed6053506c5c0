"""Attributes that check what they are given, and raise the kinds of exception that pyrender does."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...values.arrays import Array

Check = Callable[[Any], Any]
_stamps = itertools.count()


class Field:
    """Setting it gives its owner a new `_stamp`, by which the adapter knows what has to be converted again."""

    def __init__(self, check: Check = lambda value: value, default: Any = None) -> None:
        self._check = check
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        return self if instance is None else getattr(instance, f"_{self._name}")

    def __set__(self, instance: Any, value: Any) -> None:
        try:
            checked = self._check(self._default if value is None else value)
        except (TypeError, ValueError) as error:
            raise (TypeError if isinstance(error, TypeError) else ValueError)(f"{self._name}: {error}") from None
        setattr(instance, f"_{self._name}", checked)
        instance._stamp = next(_stamps)


def assign(instance: Any, **values: Any) -> None:
    for name, value in values.items():
        setattr(instance, name, value)


def optional(check: Check) -> Check:
    return lambda value: None if value is None else check(value)


def within(low: float = 0, high: float = math.inf, *, above: bool = False) -> Check:
    def check(value: Any) -> float:
        if (value := float(value)) < low or value > high or (above and value == low):
            raise ValueError(
                f"it must be {'above' if above else 'at least'} {low:g}"
                + f" and at most {high:g}" * (high < math.inf)
                + f", not {value:g}"
            )
        return value

    return check


def instance_of(kind: type) -> Check:
    def check(value: Any) -> Any:
        if value is not None and not isinstance(value, kind):
            raise TypeError(f"it must be a {kind.__name__}, not {type(value).__name__}")
        return value

    return check


def floats(value: Any) -> Array:
    return np.ascontiguousarray(value, np.float32)


def matrix(value: Any) -> Array:
    if (array := np.asarray(value, float)).shape != (4, 4):
        raise ValueError(f"a pose must have shape (4, 4), not {array.shape}")
    if not np.abs(array[3] - (0, 0, 0, 1)).max() < 1e-5:
        raise ValueError("a pose's last row must be (0, 0, 0, 1)")
    return array


NAME = optional(str)
POSITIVE = within(above=True)
