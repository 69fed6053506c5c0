"""The names that programs give to the columns of a point, its colour and its normal."""

import re
from collections.abc import Sequence

from ....errors import ArgumentError, suggestion

Columns = dict[str, list[int]]
"""By the argument of `Mesh` that they fill."""

KINDS = ("vertices", "colors", "normals")

_PLACE = "(pos|position|point|points|coord|coords|coordinate|coordinates|location|loc|vertex|p)"
_UNIT = r"[(\[].*|(?<=[\W_])(m|mm|cm|km|um|ft|meters|metres)$"
_SPELLINGS = {  # patterns for three columns, which are tried in turn
    "vertices": (
        ("x", "y", "z"),
        (f"{_PLACE}x|x{_PLACE}", f"{_PLACE}y|y{_PLACE}", f"{_PLACE}z|z{_PLACE}"),
        (f"{_PLACE}0", f"{_PLACE}1", f"{_PLACE}2"),
        ("x|e|east|eastings?", "y|n|north|northings?", "z|elev|elevation|h|height|alt|altitude|level|rl"),
    ),
    "colors": (
        ("r", "g", "b"),
        ("(diffuse)?red", "(diffuse)?green", "(diffuse)?blue"),
        ("rf", "gf", "bf"),
        ("colou?rr", "colou?rg", "colou?rb"),
        ("(rgba?|colou?rs?)0", "(rgba?|colou?rs?)1", "(rgba?|colou?rs?)2"),
    ),
    "normals": (
        ("nx", "ny", "nz"),
        ("normals?x|xnormal", "normals?y|ynormal", "normals?z|znormal"),
        ("normals?0", "normals?1", "normals?2"),
    ),
}
_COUNTER = re.compile("|(point|pt|row)?(id|no|nr|num|number)?|index|unnamed0|frame|time|timestamp|t")


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(_UNIT, "", name.strip().lower()))


def named_columns(names: Sequence[str]) -> Columns:
    """Empty unless those of the position are among them."""
    bare = [_bare(name) for name in names]
    found = {}
    for kind, spellings in _SPELLINGS.items():
        for patterns in spellings:
            places = [[at for at, name in enumerate(bare) if re.fullmatch(pattern, name)] for pattern in patterns]
            if all(places):
                found[kind] = [each[0] for each in places]
                break
    return found if "vertices" in found else {}


def is_counter(name: str) -> bool:
    """Whether such a column tells the rows apart, and so is no coordinate."""
    return bool(_COUNTER.fullmatch(_bare(name)))


def chosen_columns(chosen: Sequence[int | str], names: Sequence[str], width: int) -> Columns:
    places = [_place_of(each, names, width) for each in chosen]
    return {kind: places[start : start + 3] for kind, start in zip(KINDS, range(0, len(places), 3), strict=False)}


def _place_of(column: int | str, names: Sequence[str], width: int) -> int:
    """A name that is all digits counts as a name if the header has it, and otherwise as a number."""
    if isinstance(column, str):
        for spelled in (str.strip, _bare):
            if spelled(column) in (known := [spelled(name) for name in names]):
                return known.index(spelled(column))
        if not column.strip().isdecimal():
            listed = f"it has {', '.join(map(repr, names)):.300}" if names else "it has no header, so give numbers"
            raise ArgumentError(f"the file has no column {column!r}{suggestion(column, names)} ({listed})")
    if not 0 <= int(column) < width:
        raise ArgumentError(f"the file has no column {column}; its {width} columns are counted from 0")
    return int(column)


def checked_columns(columns: str | Sequence[int | str] | None) -> tuple[int | str, ...] | None:
    """The argument of that name. A string has them between commas."""
    if columns is None:
        return None
    try:
        listed = columns.split(",") if isinstance(columns, str) else list(columns)
        checked = tuple(each if isinstance(each, str) else each.__index__() for each in listed)
    except (TypeError, AttributeError):
        raise ArgumentError(f"columns must be names or whole numbers, not {columns!r:.100}") from None
    if len(checked) not in (3, 6, 9):
        raise ArgumentError(
            f"columns must have x, y and z, and then perhaps a colour's three and a normal's, not {len(checked)} in all"
        )
    return checked
