"""EXT_meshopt_compression. The library decodes vertices and triangles, but has no decoder for the rest."""

import math

import numpy as np

from .... import limits
from ....errors import ArgumentError, import_extra
from ....values.arrays import Array, ranks, unit
from . import schema


def decompressed(data: bytes, view: schema.Meshopt) -> bytes:
    library = import_extra("almeshopt", "meshopt", "This model is compressed with meshopt, which")
    count, stride = view.count, view.byte_stride
    limits.check("bytes of decompressed data", count * stride, min(limits.FILE_BYTES, 1024 * len(data)))
    strides = {"NONE": range(4, 257, 4), "OCTAHEDRAL": (4, 8), "QUATERNION": (8,), "EXPONENTIAL": range(4, 257, 4)}
    # The library asserts these, which would end the process.
    if stride not in (strides[view.filter] if view.mode == "ATTRIBUTES" else (2, 4)) or not count:
        raise ArgumentError(f"the meshopt data cannot have {count} elements of {stride} bytes")
    if view.mode == "TRIANGLES" and count % 3:
        raise ArgumentError(f"the meshopt data has {count} indices, which is not a multiple of 3")
    try:
        if view.mode == "ATTRIBUTES":
            return _unfiltered(library.decode_vertex_buffer(data, count, stride, np.uint8).tobytes(), view)
        indices = library.decode_index_buffer(data, count) if view.mode == "TRIANGLES" else _sequence(data, count)
    except (RuntimeError, ValueError) as error:
        raise ArgumentError(f"the meshopt data is damaged ({error})") from error
    return indices.astype(f"<u{stride}").tobytes()


def _sequence(data: bytes, count: int) -> Array:
    """Each index is a step from one of two earlier ones, in groups of seven bits."""
    codes = np.frombuffer(data, np.uint8)[1:-4].astype(np.int64)
    ends = np.flatnonzero(codes < 0x80)
    if data[:1] != b"\xd1" or len(ends) != count:
        raise ValueError("the indices do not match their header or their count")
    lengths = np.diff(ends, prepend=-1)
    values = np.add.reduceat((codes[: ends[-1] + 1] & 0x7F) << 7 * ranks(lengths), ends + 1 - lengths)
    steps, baseline = np.where(values & 2, ~(values >> 2), values >> 2), values & 1
    return np.where(baseline, np.cumsum(steps * baseline), np.cumsum(steps * (1 - baseline)))


def _unfiltered(data: bytes, view: schema.Meshopt) -> bytes:
    if view.filter == "NONE":
        return data
    if view.filter == "EXPONENTIAL":
        words = np.frombuffer(data, "<i4")
        return np.ldexp((words << 8 >> 8).astype("<f4"), words >> 24).tobytes()
    stored = np.frombuffer(data, f"<i{view.byte_stride // 4}").reshape(-1, 4)
    full = np.iinfo(stored.dtype).max
    if view.filter == "OCTAHEDRAL":
        xy = stored[:, :2] / np.maximum(stored[:, 2:3], 1)
        z = 1 - np.abs(xy).sum(axis=1, keepdims=True)
        values = np.hstack([full * unit(np.hstack([xy - np.copysign(np.minimum(z, 0), xy), z])), stored[:, 3:]])
    else:  # the three smallest components, and the place of the largest
        small = stored[:, :3] / (stored[:, 3:] | 3) / math.sqrt(2)
        largest = np.sqrt(np.maximum(1 - (small**2).sum(axis=1, keepdims=True), 0))
        values = full * np.take_along_axis(np.hstack([largest, small]), (np.arange(4) - stored[:, 3:]) % 4, axis=1)
    return np.rint(values).astype(stored.dtype).tobytes()
