"""Numbers as spreadsheets write them, in any country."""

import math
import re
from collections.abc import Iterable
from typing import Literal

Decimal = Literal[".", ","]

_REMARK = re.compile(r"\s*(#|//).*")
_GROUPING = re.compile(r"(?<=\d)['’\u00a0\u202f](?=\d{3}\b)")
_THOUSANDS = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def _plain(cell: str) -> str:
    return _GROUPING.sub("", _REMARK.sub("", cell)).strip().replace("−", "-")


def number_in(cell: str, decimal: Decimal) -> float | None:
    text = _plain(cell)
    other = "," if decimal == "." else "."
    if _THOUSANDS[decimal].fullmatch(text):
        text = text.replace(other, "")
    if other in text or "_" in text:
        return None
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def value_of(cell: str, decimal: Decimal) -> float:
    """NaN if it is no number."""
    try:
        if decimal == "." and "_" not in cell:
            return float(cell)
    except ValueError:
        pass
    number = number_in(cell, decimal)
    return math.nan if number is None else number


def is_number(cell: str) -> bool:
    return number_in(cell, ".") is not None or number_in(cell, ",") is not None


def decimal_of(cells: Iterable[str]) -> Decimal | None:
    """The mark with which more of the cells can be read. None if they have commas, as in 1,234, and either would do."""
    lead = 0
    has_commas = False
    for cell in cells:
        with_point = number_in(cell, ".") is not None
        with_comma = number_in(cell, ",") is not None
        if with_point != with_comma:
            lead += 1 if with_point else -1
        has_commas |= with_comma and "," in cell
    if lead == 0 and has_commas:
        return None
    return "," if lead < 0 else "."
