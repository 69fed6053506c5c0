"""Objects that cannot change behind the renderer's back."""

import functools
import inspect
import weakref
from collections.abc import Callable, Collection, Iterable
from contextvars import ContextVar
from typing import Any, Self, TypeVar

import numpy as np

from ..errors import ArgumentError, name_unused
from .showing import brief

Owner = TypeVar("Owner", bound="Immutable")
Result = TypeVar("Result")


class Immutable:
    """An object whose attributes are its constructor's arguments, each set once."""

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.__dict__:
            raise ArgumentError(f"a {type(self).__name__} cannot be changed; use .replace({name}=...) for a new one")
        super().__setattr__(name, value)

    def replace(self, **changes: Any) -> Self:
        """A copy with the given constructor arguments changed."""
        return _made(type(self), self._arguments() | changes, changes.keys())

    def _name_unused(self, names: Iterable[str], reason: str) -> None:
        """Those that a copy only inherits were named when they were given."""
        given = _given.get()
        name_unused((name for name in names if given is None or name in given), reason)

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _parameters(type(self).__init__)}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={text}' for name, text in self._shown().items())})"

    def _shown(self) -> dict[str, str]:
        """The arguments that differ from their defaults, in brief."""
        required = [name for name, each in _parameters(type(self).__init__).items() if each.default is each.empty]
        own = self._arguments()
        usual = as_stored(type(self), **{name: own[name] for name in required})._arguments()
        return {
            name: brief(own[name])
            for name in own
            if own[name] is not None and (name in required or not is_same(own[name], usual[name]))
        }

    def __reduce__(self) -> tuple[Any, ...]:
        # Going through the constructor freezes the arrays again, which unpickling alone would not.
        return _made, (type(self), self._arguments(), ())


_given: ContextVar[Collection[str] | None] = ContextVar("given", default=None)


def _made(kind: type[Owner], arguments: dict[str, Any], given: Collection[str]) -> Owner:
    token = _given.set(given)
    try:
        return kind(**arguments)
    finally:
        _given.reset(token)


def as_stored(kind: type[Owner], **arguments: Any) -> Owner:
    """From a file, whose writer may well have left in it what has no effect."""
    return _made(kind, arguments, ())


def is_same(one: Any, other: Any) -> bool:
    """Of two values of an argument, which may be arrays."""
    has_array = isinstance(one, np.ndarray) or isinstance(other, np.ndarray)
    return one is other or bool(np.array_equal(one, other) if has_array else one == other)


def arguments_of(value: Immutable) -> dict[str, Any]:
    return value._arguments()


def unchecked(value: Owner, **changes: Any) -> Owner:
    """Like `replace`, but quick, for values that are known to be in order."""
    twin = object.__new__(type(value))
    vars(twin).update(vars(value), **changes)
    return twin


def remembered(derive: Callable[[Owner], Result]) -> Callable[[Owner], Result]:
    """Keeps each result for as long as its argument lives. The result must not refer to the argument."""
    results: weakref.WeakKeyDictionary[Owner, Result] = weakref.WeakKeyDictionary()

    @functools.wraps(derive)
    def recall(owner: Owner) -> Result:
        if owner not in results:
            results[owner] = derive(owner)
        return results[owner]

    return recall


@functools.cache
def _parameters(constructor: Any) -> dict[str, inspect.Parameter]:
    _, *parameters = inspect.signature(constructor).parameters.values()
    return {each.name: each for each in parameters if each.kind is not each.VAR_KEYWORD}
