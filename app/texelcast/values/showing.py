"""How objects and signatures read when they are printed, and how a notebook shows them."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

_preview: Callable[[Any], bytes | None] | None = None


def show_in_notebooks(preview: Callable[[Any], bytes | None]) -> None:
    """The package hands in what draws nodes and meshes, since the renderer builds on those."""
    global _preview
    _preview = preview


def preview_of(thing: object) -> bytes | None:
    return _preview(thing) if _preview else None


def brief(value: Any) -> str:
    """One short line: numbers are rounded, and an array is its shape and dtype."""
    if isinstance(value, np.ndarray):
        return f"<{'x'.join(map(str, value.shape))} {value.dtype}>"
    if isinstance(value, tuple):
        return f"({', '.join(map(brief, value))})"
    return f"{value + 0:.6g}" if isinstance(value, float) else repr(value)


def hide_annotations(things: Iterable[Any]) -> None:
    """Leaves the types out of what `help` shows of these functions, classes and modules.

    Spelled out, numpy's unions run to pages. The docstrings give shapes and dtypes, and type checkers read the source.
    """
    for thing in things:
        if inspect.ismodule(thing):
            hide_annotations(getattr(thing, name) for name in thing.__all__)
        elif inspect.isclass(thing):
            members = (each for kind in thing.__mro__[:-1] for each in vars(kind).values())
            hide_annotations(filter(inspect.isfunction, (getattr(each, "__func__", each) for each in members)))
        elif inspect.isfunction(thing):
            plain = [each.replace(annotation=each.empty) for each in inspect.signature(thing).parameters.values()]
            thing.__signature__ = inspect.Signature(plain)  # type: ignore[attr-defined]
