"""Finds a named value, such as a scan's intensity, among those that a file has."""

import re
from collections.abc import Iterable

from ..errors import ArgumentError, suggestion

HEIGHT = "height"
"""Any model has this one, so a file need not."""

_CLASSES = ("class", "classification", "label")


def field_named(wanted: str | None, names: Iterable[str]) -> str | None:
    """The file's own spelling of it. None if none is wanted, or if it is a height that has to be worked out."""
    names = list(names)
    if wanted is None or wanted in names:
        return wanted
    for spelling in (_bare(wanted), *(_CLASSES if is_class(wanted) else ())):
        for name in names:
            if _bare(name) == spelling:
                return name
    if _bare(wanted) == HEIGHT:
        return None
    offered = list(dict.fromkeys([*filter(None, names), HEIGHT]))
    raise ArgumentError(
        f"the model has no values {wanted!r}{suggestion(wanted, offered)} (it has {', '.join(offered):.400})"
    )


def is_class(name: str) -> bool:
    return _bare(name) in _CLASSES


def _bare(name: str) -> str:
    """CloudCompare puts "scalar_" before each name, and a table may put a unit after it."""
    return re.sub(r"^scalar_|[(\[].*|[\W_]", "", name.lower())
