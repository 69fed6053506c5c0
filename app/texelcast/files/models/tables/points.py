"""Decides which columns of a table are the points, and reads them."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .... import limits
from ....errors import ArgumentError, warn
from ....scene.scene import Scene
from ....values.arrays import Array
from ....values.fields import field_named
from ...reading import text_of
from ..blemishes import cloud
from .cells import Decimal, decimal_of, is_number
from .names import Columns, chosen_columns, is_counter, named_columns
from .table import SAMPLE, Table, table_in

_SUMMARY = re.compile(r"(grand |sub)?totals?|sum|summe|gesamt|mean|average|all", re.IGNORECASE)
_ADVICE = "columns= (--columns) chooses others"


def read_table(data: bytes, path: Path, chosen: Sequence[int | str] | None, field: str | None) -> Scene:
    text = text_of(data)
    if re.match(r"\s*ncols\b", text, re.IGNORECASE):
        raise ArgumentError("the file is an Esri grid of heights, and not a list of points")
    table = table_in(text, lambda names: bool(named_columns(names)))
    limits.check("points", len(table.lines), limits.POINTS)
    sample = table.sample()
    numeric = _numeric_columns(sample)
    columns = chosen_columns(chosen, table.names, max(map(len, sample))) if chosen else named_columns(table.names)
    if columns and not chosen and table.delimiter == "," and numeric[-1:] >= [2 * len(table.names) - 1]:
        raise ArgumentError("the rows have twice as many cells as its header; its decimals may be unquoted commas")
    is_fully_named = len(table.names) > max(numeric, default=0)
    unnamed = [] if chosen or (columns and is_fully_named) else [at for at in numeric if at >= len(table.names)]
    if columns:
        used = [column for three in columns.values() for column in three]
        used += unnamed if len(used) == 3 else []
    else:
        used = _guessed_columns(table, numeric)
    values = _without_summary(table.numbers(used, _decimal(table, used, path)), table, used, path)
    shown = _field(table, field, numeric, path)
    if 2 * np.isnan(values[:, :3]).any(axis=1).sum() > len(values) and not {*used[:3]} <= {*numeric}:
        raise ArgumentError(f"the column {_called(table, min({*used[:3]} - {*numeric}))} does not hold numbers")
    if len(used) == 3 * len(columns):
        columns = {kind: [*range(3 * place, 3 * place + 3)] for place, kind in enumerate(columns)}
    else:
        is_guessed = not columns
        columns = _by_values(values)
        if is_guessed:
            _name_guess(table, {kind: [used[at] for at in three] for kind, three in columns.items()}, values, path)
    found = {kind: values[:, three] for kind, three in columns.items()}
    if (colors := found.get("colors")) is not None:
        white = 65535 if (colors > 256).any() else 255 if (colors > 1.5).any() else 1
        found["colors"] = (colors / white).clip(0, 1)
    shown = None if shown is None else shown[: len(values)]
    return Scene([cloud(path, found["vertices"], found.get("colors"), found.get("normals"), values=shown)])


def _field(table: Table, field: str | None, numeric: list[int], path: Path) -> Array | None:
    """The column of that name or number. With no header, the fourth of four or seven is the intensity, as in PTS."""
    if field is None:
        return None
    columns = {name: column for column, name in enumerate(table.names) if column in numeric}
    if not table.names and len(numeric) in (4, 7):
        columns["intensity"] = numeric[3]
    columns |= {name: column for column, name in enumerate(table.names) if name == field}  # it may be mostly empty
    columns = {str(column): column for column in numeric if field.isdecimal() or not table.names} | columns
    if (name := field_named(field, columns)) is None:
        return None
    values = table.numbers([columns[name]], _decimal(table, [columns[name]], path))[:, 0]
    if np.isnan(values).all():
        raise ArgumentError(f"the column {name!r} does not hold numbers")
    return values


def _numeric_columns(sample: list[list[str]]) -> list[int]:
    def holds_numbers(column: int) -> bool:
        return 2 * sum(column < len(row) and is_number(row[column]) for row in sample) >= len(sample)

    return list(filter(holds_numbers, range(max(map(len, sample)))))


def _guessed_columns(table: Table, numeric: list[int]) -> list[int]:
    if len(numeric) < 3:
        raise ArgumentError(f"the file has {len(numeric)} columns of numbers, and needs x, y and z")
    while len(numeric) > 3 and numeric[0] < len(table.names) and is_counter(table.names[numeric[0]]):
        numeric = numeric[1:]
    return numeric


def _decimal(table: Table, used: list[int], path: Path) -> Decimal:
    rows = [*table.sample(), *table.rows(slice(-SAMPLE, None))]
    if found := decimal_of(row[column] for row in rows for column in used if column < len(row)):
        return found
    usual: Decimal = "." if table.delimiter == "," else ","
    meaning = "separate thousands" if usual == "." else "be decimal commas"
    warn(f"{path}: the commas in its numbers could mean either, and were taken to {meaning}")
    return usual


def _without_summary(values: Array, table: Table, used: list[int], path: Path) -> Array:
    """Leaves out the rows of totals that a spreadsheet may have at its end."""
    kept = len(values)
    for row in reversed(list(table.rows(slice(-3, None)))):
        labels = [cell.strip(" :") for column, cell in enumerate(row) if column not in used]
        last = values[kept - 1, :3]
        is_sum = kept > 5 and last.all() and np.allclose(np.nansum(values[: kept - 1, :3], axis=0), last, 1e-6, 0)
        if kept == 1 or not (any(map(_SUMMARY.fullmatch, labels)) or (is_sum and table.names)):
            break
        kept -= 1
    if kept < len(values):
        rows = "row sums up the others, and was" if kept + 1 == len(values) else "rows sum up the others, and were"
        warn(f"{path}: the last {rows} left out")
    return values[:kept]


def _called(table: Table, column: int) -> str:
    return repr(table.names[column]) if column < len(table.names) and table.names[column] else str(column)


def _name_guess(table: Table, columns: Columns, values: Array, path: Path) -> None:
    meanings = {"vertices": "x, y and z", "colors": "the colour", "normals": "the normal"}
    taken = (f"{', '.join(_called(table, at) for at in three)} as {meanings[kind]}" for kind, three in columns.items())
    if table.names:
        warn(f"{path}: the header does not name x, y and z, so it was read with {', and '.join(taken)}; {_ADVICE}")
    elif values.shape[1] > 3 and len(values) > 3 and (np.diff(values[:, 0]) == 1).all():
        warn(f"{path}: the first column seems to count the rows, but it has no header, so that is x; {_ADVICE}")


def _by_values(values: Array) -> Columns:
    found = {"vertices": [0, 1, 2]}
    has_intensity = values.shape[1] == 7 and not _is_alpha(values[:, 6])
    for start in range(4 if has_intensity else 3, values.shape[1] - 2, 3):
        three = values[:, start : start + 3]
        is_unit = np.abs(np.linalg.norm(three, axis=1) - 1) < 0.01
        is_normal = is_unit.mean() > 0.9 and ((three < 0) | (three % 1 != 0)).any()
        found.setdefault("normals" if is_normal else "colors", [start, start + 1, start + 2])
    return found


def _is_alpha(column: Array) -> bool:
    """Seven columns are a colour and then its alpha, or else an intensity and then a colour."""
    return bool((column == 255).all() or (column == 1).all())
