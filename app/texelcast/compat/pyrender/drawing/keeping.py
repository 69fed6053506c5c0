"""Keeps what was made from an object for as long as that lives and stays the same."""

import weakref
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Result = TypeVar("Result")

_kept: weakref.WeakKeyDictionary[Any, dict[Hashable, tuple[Any, Any]]] = weakref.WeakKeyDictionary()


def kept(owner: Any, purpose: Hashable, state: Any, make: Callable[[], Result]) -> Result:
    """The owner's own fields count as part of the state."""
    results, state = _kept.setdefault(owner, {}), (owner._stamp, state)
    if purpose not in results or results[purpose][0] != state:
        results[purpose] = state, make()
    return results[purpose][1]
