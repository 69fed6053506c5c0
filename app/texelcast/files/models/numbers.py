"""Parses text that is nothing but numbers, at the speed of C."""

import re

import numpy as np

from ...errors import ArgumentError
from ...values.arrays import Array
from ..reading import decode

_WINDOWS_NAN = re.compile(rb"1\.#(?:IND|INF|[QS]NAN)\S*", re.IGNORECASE)


class BadNumber(ArgumentError):
    """`line` counts from 0 within the text that was parsed."""

    def __init__(self, line: int, word: bytes, kind: str) -> None:
        hint = "; decimals are written with a point" if b"," in word else ""
        super().__init__(f"{decode(word)!r:.40} is not {kind}{hint}")
        self.line = line


def word_starts(text: bytes) -> Array:
    solid = np.frombuffer(text, np.uint8) > 32
    solid[1:] &= ~solid[:-1]
    return np.flatnonzero(solid)


def parse_numbers(text: bytes, dtype: type, count: int) -> Array:
    """The `count` words of the text as numbers, which may be NaN or infinite."""
    values = _parsed(text, dtype) if count else np.empty(0, dtype)
    if values is not None and len(values) == count:
        return values
    if dtype is float and _WINDOWS_NAN.search(text):
        return parse_numbers(_WINDOWS_NAN.sub(b"nan", text), dtype, count)
    kind = "a number" if dtype is float else "a whole number"
    for number, line in enumerate(text.split(b"\n")):
        if (values := _parsed(line, dtype)) is None or len(values) != len(line.split()):
            for word in line.split():
                if (values := _parsed(word, dtype)) is None or len(values) != 1:
                    raise BadNumber(number, word, kind)
    raise BadNumber(0, text[:40], "a list of numbers")


def _parsed(text: bytes, dtype: type) -> Array | None:
    try:
        # Before 2.3, numpy stops at bad text without raising. Then the extra number is missing, and the count wrong.
        return np.fromstring(text + b" 0", dtype, sep=" ")[:-1]
    except (ValueError, DeprecationWarning):  # those versions warn, which a caller may have made an error
        return None
