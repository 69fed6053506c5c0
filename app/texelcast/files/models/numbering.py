"""Finds the numbers that vertices had in their file, which Assimp does not hand over, by looking their places up."""

import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ... import limits
from ...values.arrays import Array, weld


def vertex_lists(data: bytes, suffix: str) -> list[Array]:
    """The file's tables that may be lists of vertices, each (n, 3). One that is damaged is left out."""
    found = []
    with suppress(ValueError, IndexError, struct.error, zlib.error):
        for numbers in {".3ds": _3ds, ".dae": _collada, ".fbx": _fbx}[suffix](data):
            found += [numbers.astype(np.float32).reshape(-1, 3)] if numbers.size % 3 == 0 else []
    return found


def source_of(vertices: Array, lists: list[Array]) -> tuple[Array, int] | None:
    """The vertices' numbers in the first list that has them all, and its length. Of equal ones, the first counts."""
    if not len(vertices):
        return None
    for table in lists:
        if len(table) and np.isclose(table, vertices[0], 1e-6, 0).all(axis=1).any():
            if table.shape == vertices.shape and np.allclose(table, vertices, 1e-6, 0):
                return None
            if (rows := _rows_in(table, vertices)).min() >= 0:
                return rows, len(table)
    return None


def _rows_in(table: Array, vertices: Array) -> Array:
    """−1 for a vertex that is not there. Assimp's own reading of decimals may be off in the last bits."""
    rows = np.full(len(vertices), -1)
    for shift in (None, 0, 8, 16, 24):  # exactly; then without the last five bits, cut off at four different places
        missing = np.flatnonzero(rows < 0)
        both = np.concatenate([table, vertices[missing]]) + np.float32(0)
        firsts, groups = weld(both if shift is None else ((both.view(np.int32) + shift) >> 5).astype(float))
        found = firsts[groups[len(table) :]]
        rows[missing] = np.where(found < len(table), found, -1)
        if rows.min() >= 0:
            break
    return rows


def _3ds(data: bytes) -> Iterator[Array]:
    """The chunk 0x4110, told from other bytes by a length that fits its count."""
    for found in re.finditer(rb"(?=\x10\x41(.{6}))", data, re.DOTALL):
        length, count = struct.unpack("<IH", found[1])
        if length == 8 + 12 * count:
            yield np.frombuffer(data, "<f4", 3 * count, found.start() + 8)


def _collada(data: bytes) -> Iterator[Array]:
    for name in re.findall(rb"""<input (?=[^>]*semantic=["']POSITION)[^>]*source=["']#([^"']*)""", data):
        if found := re.search(
            rb"""<source [^>]*id=["']%b["'].*?<float_array[^>]*>([^<]*)""" % re.escape(name), data, re.DOTALL
        ):
            yield np.array(found[1].split(), float)


def _fbx(data: bytes) -> Iterator[Array]:
    for found in re.finditer(rb"\x08Vertices([df])", data):
        count, is_packed, length = struct.unpack_from("<3I", data, found.end())
        stored = data[found.end() + 12 : found.end() + 12 + length]
        most = 8 * min(count, 3 * limits.VERTICES) + 8
        yield np.frombuffer(
            zlib.decompressobj().decompress(stored, most) if is_packed else stored, f"<{found[1].decode()}"
        )
    for text in re.findall(rb"Vertices: \*\d+ {\s*a:([^}]*)", data):
        yield np.array(text.replace(b",", b" ").split(), float)
