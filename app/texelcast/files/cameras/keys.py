"""Accounts for every key of a camera file: it is used, passed over as metadata, or named in a warning."""

import functools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import limits
from ...errors import ArgumentError
from ...values.arrays import Array, Size
from ..markup import TEXT


@functools.lru_cache(4096)
def _plain(key: str) -> str:
    return re.sub(r"[\s_.-]", "", key.lower())


class Keys:
    """A table from JSON, YAML, XML or .npz, which notes what is read from it.

    A key matches in any letter case, and with or without underscores. Where a method takes several names, the first
    that is there counts.

    Attributes:
        defaults: another table, which serves for the keys that this one lacks.
    """

    def __init__(self, table: Any, place: str = "") -> None:
        self.place = place
        self.table = {TEXT: table} if isinstance(table, str) and place else table
        if not isinstance(self.table, dict):
            raise self.error("", f"expected a table of keys, not {table!r:.60}")
        self.defaults: Keys | None = None
        self._spellings = {_plain(str(key)): key for key in reversed(self.table)}
        self._read: set[str] = set()
        self._inner: dict[str, list[Keys]] = {}

    def _path(self, key: str) -> str:
        return ".".join(filter(None, (self.place, key)))

    def error(self, key: str, cause: str) -> ArgumentError:
        return ArgumentError(": ".join(filter(None, (self._path(key), cause))))

    def _key(self, names: tuple[str, ...]) -> str | None:
        found = (name if name in self.table else self._spellings.get(_plain(name)) for name in names)
        return next((key for key in found if key is not None), None)

    def peek(self, *names: str) -> Any:
        """The value or None, which does not count as read."""
        if (key := self._key(names)) is not None:
            return self.table[key]
        return self.defaults and self.defaults.peek(*names)

    def has(self, *names: str) -> bool:
        return self.peek(*names) is not None

    def take(self, *names: str) -> Any:
        if (key := self._key(names)) is not None:
            self._read.add(key)
        if self.defaults:
            self.defaults.take(*names)
        return self.peek(*names)

    def _required(self, names: tuple[str, ...]) -> Any:
        if (value := self.take(*names)) is None:
            raise self.error(names[0], "this is missing")
        return value

    def pass_over(self, names: str) -> None:
        """Takes these, which are separated by spaces, for metadata."""
        self._read.update(filter(None, (self._key((name,)) for name in names.split())))

    def pass_over_zeros(self, names: str) -> None:
        """For terms that texelcast does not have, which matter only if they are not zero."""
        for name in names.split():
            if (values := numbers_in(self.peek(name))) is not None and not values.any():
                self.take(name)

    def numbers(self, *names: str, counts: tuple[int, ...] = ()) -> Array:
        """Flat, whether they are a list, rows, words or OpenCV's matrix."""
        values = numbers_in(value := self._required(names))
        if values is None or (counts and len(values) not in counts):
            how_many = "" if values is None else " or ".join(map(str, counts))
            wanted = "a number" if counts == (1,) else f"{how_many} numbers".strip()
            raise self.error(self._key(names) or names[0], f"the value must hold {wanted}, not {value!r:.60}")
        return values

    def matrix(self, name: str, side: int) -> Array:
        return self.numbers(name, counts=(side * side,)).reshape(side, side)

    def number(self, *names: str, default: float | None = None) -> float:
        if default is not None and not self.has(*names):
            return default
        return float(self.numbers(*names, counts=(1,))[0])

    def size(self, width: str = "width", height: str = "height") -> Size:
        return round(self.number(width)), round(self.number(height))

    def text(self, *names: str, default: str | None = None) -> str:
        value = self._required(names) if default is None or self.has(*names) else default
        if isinstance(value, dict | list) and value:
            raise self.error(names[0], f"the value must be text, not {value!r:.60}")
        return "" if isinstance(value, dict | list) else str(value).strip('"')

    def flag(self, name: str, default: bool = False) -> bool:
        return self.text(name, default=str(default)).lower() not in ("false", "0", "0.0", "")

    def children(self, name: str) -> list["Keys"]:
        """The tables in a list. XML cannot tell one table from a list of one."""
        if (key := self._key((name,))) is None:
            return []
        if key not in self._inner:
            value, place = self.take(key), self._path(key)
            limits.check(f"entries of {place}", len(value) if isinstance(value, list) else 1, limits.FRAMES)
            self._inner[key] = (
                [Keys(each, f"{place}[{index}]") for index, each in enumerate(value)]
                if isinstance(value, list)
                else [Keys(value, place)] * bool(value)
            )
        return self._inner[key]

    def child(self, name: str) -> "Keys":
        """An empty table if there is none."""
        return next(iter(self.children(name)), None) or Keys({}, self._path(name))

    def entries(self) -> dict[str, "Keys"]:
        """For a table whose keys are the names of further tables."""
        limits.check("entries", len(self.table), limits.FRAMES)
        self._read.update(self.table)
        for key in self.table.keys() - self._inner.keys():
            self._inner[key] = [Keys(self.table[key], f"{self.place}[{key!r}]")]
        return {key: self._inner[key][0] for key in self.table}

    def leave_out(self) -> None:
        """For a table that is not needed, or is named in a warning of its own."""
        self._read.update(self.table)
        self._inner.clear()

    def unused(self) -> Iterator[str]:
        """The paths of the keys that nobody asked for, without the places in lists."""
        for key in self.table:
            if key not in self._read and self.table[key] is not None:
                yield re.sub(r"\[(\d+|'.*?'|\".*?\")]", "", self._path(str(key))).lstrip(".")
        for tables in self._inner.values():
            for each in tables:
                yield from each.unused()


def numbers_in(value: Any) -> Array | None:
    if isinstance(value, dict):
        value = value.get("data", value.get(TEXT))
    try:
        values = np.array(value.replace(",", " ").split() if isinstance(value, str) else value, float).ravel()
    except (ValueError, TypeError, OverflowError):
        return None
    return values if (np.abs(values) < 1e30).all() else None
