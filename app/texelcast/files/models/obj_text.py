"""Sorts an OBJ file's lines by keyword and parses each kind in bulk, with no Python loop over vertices or faces."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...errors import ArgumentError
from ...values.arrays import Array, chunks
from ...values.polygons import Polygons
from ..reading import decode, plain_bytes
from .blemishes import Blemishes
from .numbers import BadNumber, parse_numbers, word_starts

_JOINED = b"\x0b"  # stands for the line break of a continued line, so that lines can still be counted


class Corners(NamedTuple):
    """The statements of one keyword that list vertices."""

    lines: Array
    counts: Array
    indices: Array  # (corners, 3) of position, uv and normal, from 0; −1 where none is given


class ObjText:
    def __init__(self, data: bytes, blemishes: Blemishes) -> None:
        self._blemishes = blemishes
        text = b"".join([b"\n", plain_bytes(data).rstrip(b"\0").replace(b"\t", b" ").replace(_JOINED, b" "), b"\n"])
        if b"\0" in text:
            raise ArgumentError("the file is binary, not the text of an OBJ file")
        if _has_pair(text, b"\n "):
            text = re.sub(rb"\n +", b"\n", text)
        if b"\\" in text:
            text = re.sub(rb"\\ *\n", b" " + _JOINED, re.sub(rb"\n#.*", b"\n", text))
        self._text = text
        self._bytes = np.frombuffer(text, np.uint8)
        self._ends = np.flatnonzero(self._bytes == 10) + 1
        self._starts = np.concatenate([[0], self._ends[:-1]])
        self._heads = [self._bytes.take(self._starts + offset, mode="clip") for offset in range(3)]
        self._unread = ~np.isin(self._heads[0], list(b"#\n"))

    def error(self, line: int, cause: object) -> ArgumentError:
        """Line 0 is the empty one that was put in front."""
        return ArgumentError(f"line {line + self._text.count(_JOINED, 0, self._starts[line])}: {cause}")

    def count_bad(self, kind: str, bad: Array, lines: Array, cause: Callable[[int], str]) -> bool:
        """A bad last line with no line break after it is where the file was cut short."""
        if len(bad) and bad[-1] and lines[-1] == len(self._starts) - 1:
            raise self.error(lines[-1], f"{cause(len(bad) - 1)}; the file seems to be cut short")
        return self._blemishes.count(kind, bad, lambda row: str(self.error(lines[row], cause(row))))

    def lines_of(self, keyword: bytes) -> Array:
        matches = self._heads[len(keyword)] <= 32
        for offset, letter in enumerate(keyword):
            matches &= self._heads[offset] == letter
        self._unread &= ~matches
        return np.flatnonzero(matches)

    def others(self) -> Iterator[tuple[int, str, str]]:
        """The number, keyword and rest of each line that no other method has taken."""
        for line in np.flatnonzero(self._unread).tolist():
            words = decode(self._text[self._starts[line] : self._ends[line]]).split(maxsplit=1)
            if words:
                yield line, words[0], "".join(words[1:]).strip()

    def rows(self, keyword: bytes, least: int, width: int) -> tuple[Array, Array, Array]:
        """The lines, the count of numbers on each, and the first `width` of those, padded with zeros."""
        lines = self.lines_of(keyword)
        text = self._gathered(lines, keyword)
        counts = _words_per_line(text, word_starts(text))
        if (counts < least).any():
            short = (counts < least).argmax()
            raise self.error(lines[short], f"{keyword.decode()!r} needs {least} values, but has {counts[short]}")
        values = self._parse(text, float, int(counts.sum()), lines)
        return lines, counts, _columns(values, counts, min(width, counts.max(initial=least)))

    def corners(self, keyword: bytes, kind: str, least: int, defined: list[Array], lost: Array) -> Corners:
        """Those statements that can be drawn.

        `defined` holds the lines of the positions, uv and normals, which negative indices count back through, and
        `lost` says which positions are not finite.
        """
        lines = self.lines_of(keyword)
        text = self._gathered(lines, keyword)
        for gap, filled in ((b"//", b"/0/"), (b"/ ", b" "), (b"/\n", b"\n")):
            text = text.replace(gap, filled) if _has_pair(text, gap) else text
        words = word_starts(text)
        counts = _words_per_line(text, words)
        parts = 1 + _per_word(np.flatnonzero(np.frombuffer(text, np.uint8) == ord("/")), words)
        indices = _columns(self._parse(text.replace(b"/", b" "), np.int64, int(parts.sum()), lines), parts, 3)
        rows, given, owner = Polygons(indices, counts), indices[:, 0].copy(), np.repeat(lines, counts)
        stray = _resolve(indices[:, 0], owner, defined[0]) | (given == 0)
        for column, what in ((1, "UV"), (2, "normal")):
            wrong = _resolve(indices[:, column], owner, defined[column])
            if len(defined[column]):  # exporters that leave them out often keep their indices
                self.count_bad(f"indices of {what}s", wrong, owner, lambda _, what=what: f"there is no such {what}")  # type: ignore[misc]

        def cause(row: int) -> str:
            if counts[row] < least:
                return f"{keyword.decode()!r} needs {least} values, but has {counts[row]}"
            return f"there is no vertex {given[stray & (owner == lines[row])][0]}; the file has {len(lost)}"

        self.count_bad(kind, bad := (counts < least) | rows.any(stray), lines, cause)
        if lost.any():
            bad |= rows.any(lost[indices[:, 0]])
        if bad.any():
            lines, counts, indices = lines[~bad], counts[~bad], indices[np.repeat(~bad, counts)]
        return Corners(lines, counts, indices)

    def _gathered(self, lines: Array, keyword: bytes) -> bytes:
        """Those lines without their keywords and comments."""
        if not len(lines):
            return b""
        span = slice(lines[0], lines[-1] + 1)
        lengths, chosen = (self._ends - self._starts)[span], np.zeros(len(self._starts), bool)
        chosen[lines] = True
        codes = self._bytes[self._starts[lines[0]] : self._ends[lines[-1]]]
        codes = codes.copy() if chosen[span].all() else codes[np.repeat(chosen[span], lengths)]
        lengths = lengths[chosen[span]]
        for offset in range(len(keyword)):
            codes[np.cumsum(lengths) - lengths + offset] = ord(" ")
        text = codes.tobytes()
        return re.sub(rb"#.*", b"", text) if b"#" in text else text

    def _parse(self, text: bytes, dtype: type, count: int, lines: Array) -> Array:
        try:
            return parse_numbers(text, dtype, count)
        except BadNumber as error:
            raise self.error(lines[error.line], error) from None


def _resolve(column: Array, lines: Array, definitions: Array) -> Array:
    """Makes indices count from 0, in place, with −1 for none. Returns which were given but name nothing."""
    back, given = np.flatnonzero(column < 0), column != 0
    column[back] += np.searchsorted(definitions, lines[back]) + 1
    column -= 1
    wrong = ((column < 0) | (column >= len(definitions))) & given
    if wrong.any():
        column[wrong] = -1
    return wrong


def _words_per_line(text: bytes, words: Array) -> Array:
    return np.diff(np.searchsorted(words, np.flatnonzero(np.frombuffer(text, np.uint8) == 10)), prepend=0)


def _has_pair(text: bytes, pair: bytes) -> bool:
    """Several times quicker than `in` when both bytes are common."""
    codes = np.frombuffer(text, np.uint8)
    return any(
        ((part[:-1] == pair[0]) & (part[1:] == pair[1])).any()
        for part in (codes[span.start : span.stop + 1] for span in chunks(len(codes)))
    )


def _per_word(places: Array, words: Array) -> Array:
    """How many of the places lie in each word. Mostly it is the same number for all, which is quick to confirm."""
    each = len(places) // max(len(words), 1)
    divides = each and len(places) == each * len(words)
    if divides and (places[::each] >= words).all() and (places[each - 1 : -1 : each] < words[1:]).all():
        return np.full(len(words), each)
    return np.diff(np.searchsorted(places, words), append=len(places))


def _columns(values: Array, counts: Array, width: int) -> Array:
    """Rows of differing lengths, end to end, as a table that is cut or padded to `width`."""
    table, longest = np.zeros((width, len(counts)), values.dtype).T, counts.max(initial=0)
    if len(values) == longest * len(counts):
        table[:, :longest] = values.reshape(len(counts), longest)[:, :width]
        return table
    starts = np.cumsum(counts) - counts
    for column in range(min(width, longest)):
        table[counts > column, column] = values[starts[counts > column] + column]
    return table
