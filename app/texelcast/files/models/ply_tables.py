"""The container of a PLY file: a header, and tables whose cells are numbers or lists."""

import re
import struct
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import ArgumentError
from ...values.arrays import Array, ranks
from ...values.polygons import Polygons
from ..reading import plain_bytes, text_of
from .numbers import BadNumber, parse_numbers, word_starts

Table = dict[str, Array | Polygons]

_TYPES = {"char": "b", "uchar": "B", "short": "h", "ushort": "H", "int": "i", "uint": "I", "float": "f", "double": "d"}
_TYPES |= {np.dtype(code).name: code for code in _TYPES.values()}
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}


class Property(NamedTuple):
    name: str
    kind: str
    length_kind: str | None  # for a list


class Element(NamedTuple):
    name: str
    rows: int
    properties: list[Property]


def read_tables(data: bytes) -> tuple[dict[str, Table], list[str], list[str]]:
    """The tables by name, the header's comments, and what was passed over."""
    if not data.startswith(b"ply"):
        data = plain_bytes(data)
    end = re.search(rb"[\r\n][ \t]*end_header[ \t]*(\r\n|\n|\r|$)", data)
    if not data.lstrip().startswith(b"ply") or not end:
        raise ArgumentError("the file has no header from 'ply' to 'end_header'")
    header = text_of(data[: end.start()]).split("\n")
    order, elements, comments, passed_over = _header(header)
    body = data[end.end() :]
    if not order:  # once parsed, text is a binary body of doubles
        text = plain_bytes(body)
        try:
            body = parse_numbers(text, float, len(word_starts(text))).tobytes()
        except BadNumber as error:
            raise ArgumentError(f"line {len(header) + 2 + error.line}: {error}") from None
    tables, offset = {}, 0
    for element in elements:
        tables[element.name], offset = _table(body, offset, element, order)
    if len(body) - offset > 2:
        passed_over.append("the data beyond what its header describes")
    return tables, comments, passed_over


def _header(lines: list[str]) -> tuple[str, list[Element], list[str], list[str]]:
    order, comments, strays = None, [], []
    elements: list[Element] = []
    for number, line in enumerate(lines, 1):
        match line.split():
            case [] | ["ply"] | ["obj_info", *_]:
                pass
            case ["comment", *words]:
                comments.append(" ".join(words))
            case ["format", name, _] if name in _ORDERS:
                order = _ORDERS[name]
            case ["element", name, rows] if rows.isdecimal() and len(rows) < 30:
                limits.check(f"rows of {name}", int(rows), limits.TRIANGLES if name == "face" else limits.VERTICES)
                elements.append(Element(name, int(rows), []))
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1].properties.append(Property(name, _TYPES[kind], None))
            case ["property", "list", length, kind, name] if elements and {length, kind} <= _TYPES.keys():
                elements[-1].properties.append(Property(name, _TYPES[kind], _TYPES[length]))
            case [word, *_] if word not in ("format", "element", "property"):
                strays.append(f"line {number}, {line!r:.60}")
            case _:
                raise ArgumentError(f"line {number}: {line!r:.60} is not part of a PLY header")
    if order is None:
        raise ArgumentError("the header has no 'format' line")
    return order, elements, comments, strays[:3]


def _table(body: bytes, offset: int, element: Element, order: str) -> tuple[Table, int]:
    def stored(kind: str) -> np.dtype[np.generic]:
        return np.dtype(order + kind if order else "d")

    lengths, end = _list_lengths(body, offset, element, order)
    if not any(length_kind for _, _, length_kind in element.properties):  # then its columns need no copies
        layout = np.dtype([("", stored(kind)) for _, kind, _ in element.properties])
        rows = np.ndarray(element.rows, layout, body, offset)
        columns = zip(element.properties, layout.names or (), strict=True)
        return {name: _as_declared(rows[own], kind, f"{element.name} {name}") for (name, kind, _), own in columns}, end
    sizes = lengths * [stored(kind).itemsize for _, kind, _ in element.properties]
    sizes += np.array([stored(kind).itemsize if kind else 0 for _, _, kind in element.properties], int)
    row_sizes = np.broadcast_to(sizes.sum(axis=1), element.rows if element.properties else 0)
    starts = offset + np.cumsum(row_sizes) - row_sizes
    table: Table = {}
    for column, (name, kind, length_kind) in enumerate(element.properties):
        size, counts = stored(kind).itemsize, np.broadcast_to(lengths[:, column], element.rows)
        at = np.repeat(starts + stored(length_kind).itemsize, counts) + size * ranks(counts) if length_kind else starts
        values = _at_every_byte(body, stored(kind))[at]
        table[name] = _as_declared(values, kind, f"{element.name} {name}")
        if length_kind:
            table[name] = Polygons(np.asarray(table[name]), counts)
        starts = starts + sizes[:, column]
    return table, end


def _at_every_byte(body: bytes, dtype: np.dtype[np.generic]) -> Array:
    return np.ndarray(max(len(body) - dtype.itemsize + 1, 0), dtype, body, strides=(1,))


def _as_declared(values: Array, kind: str, what: str) -> Array:
    if kind in "fd":
        return values.astype(values.dtype.newbyteorder("="), copy=False)
    with np.errstate(invalid="ignore"):
        whole = values.astype(kind)
    if (whole != values).any():
        row = (whole != values).argmax()
        raise ArgumentError(f"{what}, value {row}: {values[row]:g} is not a {np.dtype(kind).name}")
    return whole


def _list_lengths(body: bytes, offset: int, element: Element, order: str) -> tuple[Array, int]:
    """How many values each cell holds, with one row for all if they are alike, and where the table ends."""
    readers = [
        (
            struct.Struct(order + length if order else "d") if length else None,
            struct.calcsize(order + kind if order else "d"),
        )
        for _, kind, length in element.properties
    ]
    cut_short = ArgumentError(f"the header promises {element.rows:,} rows of {element.name}, but it is cut short")

    def walk(at: int) -> tuple[list[int], list[int], int]:
        lengths, places = [], []
        for length_reader, size in readers:
            length = 1
            places.append(at)
            if length_reader:
                if at + length_reader.size > len(body):
                    raise cut_short
                (length,), at = length_reader.unpack_from(body, at), at + length_reader.size
                if not 0 <= length <= len(body) or length % 1:
                    raise ArgumentError(f"a list of {element.name} claims to have {length:g} values")
            lengths.append(int(length))
            at += int(length) * size
        if at > len(body):
            raise cut_short
        return lengths, places, at

    if not element.rows or not readers:
        return np.zeros((1, len(readers)), int), offset
    if offset + element.rows * sum(reader.size if reader else size for reader, size in readers) > len(body):
        raise cut_short
    first, places, end = walk(offset)
    stride = end - offset
    if offset + element.rows * stride <= len(body) and all(
        (np.ndarray(element.rows, reader.format, body, place, (stride,)) == length).all()
        for (reader, _), place, length in zip(readers, places, first, strict=True)
        if reader
    ):
        return np.array([first]), offset + element.rows * stride
    rows = [first]
    for _ in range(element.rows - 1):  # mixed polygons: each row starts where the last one ends
        lengths, _, end = walk(end)
        rows.append(lengths)
    return np.array(rows), end
