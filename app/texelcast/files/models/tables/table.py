"""Splits text into a header and rows, as CSV with whatever delimiter it has, or at its spaces."""

import collections
import csv
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ....errors import ArgumentError
from ....values.arrays import Array
from .cells import Decimal, is_number, value_of

SAMPLE = 200
"""The lines that tell how a table is written."""
DELIMITERS = (";", "\t", ",", "|", None)  # None stands for any run of white space

_MARKS = ("#", "//", "%")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z]+(/0)?[!?])")
_UNIT = re.compile(r"\s+(?=[(\[])")


@dataclass(frozen=True)
class Table:
    """Its `names` are empty if it has no header."""

    names: list[str]
    lines: list[str]
    delimiter: str | None

    def rows(self, part: slice = slice(None)) -> Iterator[list[str]]:
        return rows_of(self.lines[part], self.delimiter)

    def sample(self) -> list[list[str]]:
        return list(self.rows(slice(SAMPLE)))

    def numbers(self, columns: Sequence[int], decimal: Decimal) -> Array:
        """(rows, columns), with NaN for each cell that is missing or is no number."""
        if decimal == ".":
            with suppress(ValueError):  # numpy's parser is ten times as quick, but takes only faultless tables
                return np.loadtxt(
                    self.lines, delimiter=self.delimiter, usecols=columns, ndmin=2, comments=None, quotechar='"'
                )
        cells = (row[column] if column < len(row) else "" for row in self.rows() for column in columns)
        return np.fromiter((value_of(cell, decimal) for cell in cells), float).reshape(-1, len(columns))


def rows_of(lines: Iterable[str], delimiter: str | None) -> Iterator[list[str]]:
    if delimiter is None:
        yield from map(_words_of, lines)
        return
    try:
        yield from csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise ArgumentError(f"the file is not valid CSV ({error}); a quote may have been left open") from None


def _words_of(line: str) -> list[str]:
    line = re.sub(r"\s(#|//)(\s.*)?$", "", line.rstrip())
    if '"' in line:
        with suppress(ValueError):
            return shlex.split(line)
    return line.split()


def table_in(text: str, is_header: Callable[[list[str]], bool]) -> Table:
    """`is_header` says whether it knows some names. Those may stand in any line above the rows, even a comment."""
    lines = [line for line in text.splitlines(keepends=True) if _has_cells(line)]
    plain = [line for line in lines[:SAMPLE] if not _is_comment(line)]
    sample = plain if len(plain) > 1 else [_uncommented(line) for line in lines[:SAMPLE]]
    delimiter = _delimiter_of(sample[len(sample) // 2 :])
    has_marked_labels = delimiter is not None and _has_marked_labels(lines, delimiter)
    is_comment = (lambda line: False) if has_marked_labels else _is_comment
    starts = (
        number
        for number, line in enumerate(lines)
        if not is_comment(line) and _count_numbers(_cells(line, delimiter)) >= 3
    )
    if (start := next(starts, None)) is None:
        raise ArgumentError(_why_no_points(lines, delimiter))
    rows = [line for line in lines[start:] if not is_comment(line)]
    if len(rows) > 1 and _is_column_numbers(_cells(rows[0], delimiter), rows[1:SAMPLE]):
        return Table(_cells(rows[0], delimiter), rows[1:], delimiter)
    return Table(_names_among(lines[:start], rows[0], delimiter, is_header), rows, delimiter)


def _has_cells(line: str) -> bool:
    """A line with just one whole number is the count that PTS has before each scan."""
    return bool(line.strip(' \t\n,;"')) and not line.strip().isdigit()


def _is_comment(line: str) -> bool:
    text = line.lstrip()
    return text.startswith(_MARKS) and not _SPREADSHEET_ERROR.match(text)


def _has_marked_labels(lines: list[str], delimiter: str) -> bool:
    """Whether all rows begin with a label like #7, so that they cannot all be comments."""
    rows = [line for line in lines[:SAMPLE] if _count_numbers(_cells(line, delimiter)) >= 3]
    return bool(rows) and len(lines[:SAMPLE]) - len(rows) == 1 and all(map(_is_comment, rows))


def _uncommented(line: str) -> str:
    return line.lstrip("#/% \t") if _is_comment(line) else line


def _cells(line: str, delimiter: str | None) -> list[str]:
    return [cell.strip() for cell in next(rows_of([line.rstrip("\n")], delimiter), [])]


def _count_numbers(cells: Iterable[str]) -> int:
    return sum(map(is_number, cells))


def _delimiter_of(lines: list[str]) -> str | None:
    """The first that gives most rows three numbers. Failing that, the one that gives the most."""
    counts = {}
    for delimiter in DELIMITERS:
        rows = [_cells(line, delimiter) for line in lines]
        is_aligned_by_tabs = delimiter == "\t" and len(set(map(len, rows))) > 1 and not all(map(all, rows))
        found = sorted(map(_count_numbers, rows))
        counts[delimiter] = min(found[len(found) * 3 // 4], 3) if found and not is_aligned_by_tabs else 0
    return max(counts, key=counts.__getitem__)


def _is_column_numbers(cells: list[str], rows: list[str]) -> bool:
    """pandas writes 0,1,2 above a table that has no names, after an empty cell if it also numbers the rows."""
    is_indexed = cells[0] == ""
    numbers = cells[1:] if is_indexed else cells
    counts_up = numbers == [str(number) for number in range(len(numbers))]
    return counts_up and (is_indexed or ("," in rows[0] and all(row.count(".") >= 3 for row in rows)))


def _names_among(
    above: list[str], first_row: str, delimiter: str | None, is_header: Callable[[list[str]], bool]
) -> list[str]:
    width = len(_cells(first_row, delimiter))
    for line in reversed(above):
        for own in dict.fromkeys((delimiter, *DELIMITERS)):  # np.savetxt takes any header as it is given
            names = _cells(_uncommented(line) if own else _UNIT.sub("", _uncommented(line)), own)
            if is_header(names) and (not _is_comment(line) or len(names) <= width):
                is_from_r = '"' in line and len(names) == width - 1 and first_row.startswith('"')
                return ["", *names] if is_from_r else names  # R gives the rows' names no heading
    unknown = [_cells(line, delimiter) for line in above if not _is_comment(line)]
    return next((names for names in unknown if len(names) >= 3), [])


def _why_no_points(lines: list[str], delimiter: str | None) -> str:
    rows = [_cells(line, delimiter) for line in lines[:SAMPLE] if not _is_comment(line)]
    counts = collections.Counter(count for count in map(_count_numbers, rows) if count)
    if counts:
        return f"the file has {counts.most_common(1)[0][0]} columns of numbers, and needs x, y and z"
    return "the file is not a table of numbers" if len(rows) > 1 else "the file has no points"
