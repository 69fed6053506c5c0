"""A glTF file's JSON and binary data: the container, buffers and accessors."""

import base64
import json
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from .... import limits
from ....errors import ArgumentError
from ....values.arrays import Array
from ...reading import text_of
from ...sources import Sources, find
from ...validation import validated
from . import schema
from .extensions import check_extensions
from .meshopt import decompressed

Item = TypeVar("Item")

COMPONENTS = {5120: "<i1", 5121: "<u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT2": 4, "MAT3": 9, "MAT4": 16}


def pick(items: Sequence[Item], index: int, name: str) -> Item:
    if index >= len(items):
        raise ArgumentError(f"there is no {name}[{index}]; the file has {len(items)}")
    return items[index]


def number_of(kind: str, choice: int | str, names: tuple[str, ...]) -> int:
    """Of something that a caller chose by its name or its number."""
    if choice in names:
        return names.index(str(choice))
    if str(choice).isdecimal() and int(choice) < len(names):
        return int(choice)
    known = f"it has {', '.join(map(repr, names[:20]))}" if names else "it has none"
    raise ArgumentError(f"there is no {kind} {choice!r}; {known}")


def embedded(uri: str) -> bytes | None:
    """The content of a data URI, or None for any other."""
    if not uri.startswith("data:"):
        return None
    try:
        return base64.b64decode(uri.partition(",")[2] + "==")
    except ValueError:
        raise ArgumentError("a data URI is not valid base64") from None


def as_numbers(values: Array, accessor: schema.Accessor) -> Array:
    return (
        np.maximum(values / np.iinfo(values.dtype).max, -1)
        if accessor.normalized and values.dtype.kind in "iu"
        else values
    )


class Document:
    def __init__(self, data: bytes, path: Path, sources: Sources) -> None:
        self.path = path
        self.sources = sources
        text, self._binary = _chunks(data) if data.startswith(b"glTF") else (data, None)
        try:
            content = json.loads(text_of(text).rstrip("\0"))
            version = str(content["asset"]["version"])
        except ValueError as error:
            raise ArgumentError(f"the file is not valid JSON: {error}") from None
        except (KeyError, TypeError):
            raise ArgumentError("the file has no asset.version, so it is not glTF") from None
        if not version.startswith("2."):
            raise ArgumentError(f"the file is glTF {version:.10}, and only 2.0 is supported")
        if (least := str(content["asset"].get("minVersion", "2.0"))) != "2.0":
            raise ArgumentError(f"the file needs a reader of at least glTF {least:.10}, and only 2.0 is supported")
        self.root = validated(schema.Root, content)
        check_extensions(self.root, path)
        self._decompressed: dict[int, memoryview] = {}
        self._buffers: dict[int, memoryview] = {}

    def count(self, accessor: int) -> int:
        return pick(self.root.accessors, accessor, "accessors").count

    def view(self, index: int) -> memoryview:
        view = pick(self.root.buffer_views, index, "bufferViews")
        if (packed := view.extensions.meshopt) is None:
            return self._bytes_of(view, index)
        if index not in self._decompressed:
            self._decompressed[index] = memoryview(decompressed(bytes(self._bytes_of(packed, index)), packed))
        return self._decompressed[index]

    def _bytes_of(self, view: schema.Span, index: int) -> memoryview:
        if view.buffer not in self._buffers:
            self._buffers[view.buffer] = self._buffer(view.buffer)
        if view.byte_offset + view.byte_length > len(self._buffers[view.buffer]):
            raise ArgumentError(f"bufferViews[{index}] runs past the end of its buffer")
        return self._buffers[view.buffer][view.byte_offset : view.byte_offset + view.byte_length]

    def _buffer(self, index: int) -> memoryview:
        buffer = pick(self.root.buffers, index, "buffers")
        data = self._binary if buffer.uri is None else embedded(buffer.uri)
        if data is None:
            if not (path := find(buffer.uri or "", self.path, (".bin", ".glbin", ".glbuf"))):
                raise ArgumentError(
                    f"buffers[{index}]: {buffer.uri or 'its data'!r:.200} was not found beside the model"
                )
            data = self.sources.read(path)
        if len(data) < buffer.byte_length:
            raise ArgumentError(f"buffers[{index}] is cut short: it has {len(data)} of its {buffer.byte_length} bytes")
        return memoryview(data)[: buffer.byte_length]

    def array(self, index: int, *widths: int, finite: bool = True) -> Array:
        """An accessor's values as (count, width), with normalised integers as floats."""
        accessor, place = pick(self.root.accessors, index, "accessors"), f"accessors[{index}]"
        width, dtype = WIDTHS[accessor.type], COMPONENTS[accessor.component_type]
        if width not in widths:
            raise ArgumentError(
                f"{place} is a {accessor.type}, where {' or '.join(map(str, widths))} numbers are needed"
            )
        limits.check(f"values in {place}", accessor.count * width, 4 * limits.VERTICES)
        if accessor.buffer_view is None:
            values = np.zeros((accessor.count, width), dtype)
        else:
            values = self._strided(accessor.buffer_view, accessor.byte_offset, (accessor.count, width), dtype, place)
        if sparse := accessor.sparse:
            where, what = sparse.indices, sparse.values
            rows = self._strided(
                where.buffer_view, where.byte_offset, (sparse.count, 1), COMPONENTS[where.component_type], place
            )
            if rows.size and rows.max() >= accessor.count:
                raise ArgumentError(f"{place} has a sparse index of {rows.max()}, but only {accessor.count} values")
            values = values.copy()
            values[rows[:, 0]] = self._strided(what.buffer_view, what.byte_offset, (sparse.count, width), dtype, place)
        if finite and values.dtype.kind == "f" and not np.isfinite(values).all():
            raise ArgumentError(
                f"{place} holds a number that is not finite, at {np.argwhere(~np.isfinite(values))[0, 0]}"
            )
        return as_numbers(values, accessor)

    def _strided(self, view: int, offset: int, shape: tuple[int, int], dtype: str, place: str) -> Array:
        data, size = self.view(view), np.dtype(dtype).itemsize
        stride = self.root.buffer_views[view].byte_stride or size * shape[1]
        if not shape[0]:
            return np.empty(shape, dtype)
        if stride < size * shape[1] or offset + stride * (shape[0] - 1) + size * shape[1] > len(data):
            raise ArgumentError(f"{place} does not fit in bufferViews[{view}]")
        return np.ndarray(shape, dtype, data, offset, (stride, size))


def _chunks(data: bytes) -> tuple[bytes, memoryview | None]:
    """The JSON of a GLB, and its binary chunk."""
    version, length = struct.unpack_from("<II", data.ljust(12, b"\xff"), 4)
    if length > len(data):
        raise ArgumentError(f"the file is cut short: its header promises more than its {len(data):,} bytes")
    if version != 2:
        raise ArgumentError(f"the file is GLB version {version}, and only 2 is supported")
    found: dict[bytes, memoryview] = {}
    at = 12
    while at + 8 <= length and len(found) < 2:
        size, kind = struct.unpack_from("<I4s", data, at)
        if at + 8 + size > length or kind in found:
            raise ArgumentError(f"the chunk at byte {at} is damaged")
        found[kind], at = memoryview(data)[at + 8 : at + 8 + size], at + 8 + size
    if b"JSON" not in found:
        raise ArgumentError("the file has no JSON chunk")
    return bytes(found[b"JSON"]), found.get(b"BIN\0")
