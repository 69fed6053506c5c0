"""The point clouds of laser scanners and depth cameras: LAS and LAZ through laspy, and PCD through pypcd4."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ... import limits
from ...errors import ArgumentError, import_extra
from ...scene.scene import Scene
from ...values.arrays import Array
from ...values.fields import field_named
from ..reading import plain_bytes
from ..sources import Sources
from .blemishes import cloud
from .isolated import decoded_by

_POINTS_AT_ONCE = 1 << 20
_MOST_LZF_GAIN = 88  # three bytes can stand for 264


def read_las(data: bytes, path: Path, sources: Sources, field: str | None) -> Scene:
    laspy = import_extra("laspy", "scans", "Reading LAS and LAZ")
    _check_las(data)
    places, colors, values = [], [], []
    with _or_damaged("LAS"):
        header = laspy.LasHeader.read_from(io.BytesIO(data))
        count = header.point_count
        limits.check("points", count, limits.POINTS)
        names = [name.lower() if name in "XYZ" else name for name in header.point_format.dimension_names]  # scaled
        field = field_named(field, names)
        for points in _chunks_of(laspy, header, data):
            if field:
                values.append(np.array(points[field]))
            places.append(np.column_stack([points.x, points.y, points.z]))  # float64, as map coordinates need
            if "red" in header.point_format.dimension_names:
                colors.append(np.column_stack([points.red, points.green, points.blue]))
    if (found := sum(map(len, places))) < max(count, 1):
        raise ArgumentError(
            f"the file is cut short: it has {found:,} of its {count:,} points" if count else "the file has no points"
        )
    rgb = np.concatenate(colors or [np.zeros(1)])
    white = 255 if rgb.max() <= 255 else 65535  # the format asks for 16 bits, and many files have 8
    shown = np.concatenate(values) if field else None
    return Scene(
        [cloud(path, np.concatenate(places), rgb / np.float32(white) if rgb.any() else None, values=shown)], up="z"
    )


def _chunks_of(laspy: Any, header: Any, data: bytes) -> Iterator[Any]:
    if header.are_points_compressed:
        for records in decoded_by("lazrs", data, ".laz"):
            array = np.frombuffer(records, header.point_format.dtype())
            yield laspy.ScaleAwarePointRecord(array, header.point_format, header.scales, header.offsets)
    else:
        with laspy.open(io.BytesIO(data), read_evlrs=False) as file:
            yield from file.chunk_iterator(_POINTS_AT_ONCE)


def _check_las(data: bytes) -> None:
    """laspy takes the header's word for how many records follow it, and how long a point is."""
    if not data.startswith(b"LASF") or len(data) < 227:
        raise ArgumentError("the file is not LAS, or is cut short in its header")
    if max(int.from_bytes(data[96:100], "little"), 54 * int.from_bytes(data[100:104], "little")) > len(data):
        raise ArgumentError("the file is cut short: its header announces more than it has")
    if data[104] & 0x80:
        import_extra("lazrs", "scans", "Reading LAZ")


def read_pcd(data: bytes, path: Path, sources: Sources, field: str | None) -> Scene:
    pypcd4 = import_extra("pypcd4", "scans", "Reading PCD")
    if not re.search(rb"\bDATA\s+binary", data[:4096]):
        data = re.sub(rb"(?m)^[ \t]+|[ \t]+$", b"", plain_bytes(data).replace(b"\t", b" ")).lstrip()
    if not (claim := re.search(rb"(?m)^POINTS\s+(\d{1,20})", data[:4096])):
        raise ArgumentError("the file is not PCD: its header has no POINTS")
    limits.check("points", count := int(claim[1]), limits.POINTS)
    for width in re.findall(rb"\d{1,20}", b" ".join(re.findall(rb"(?m)^COUNT(.*)", data[:4096]))):
        limits.check("numbers in a field", int(width), 4096)
    _check_unpacked_size(data, count)
    with _or_damaged("PCD"):
        table = np.atleast_1d(pypcd4.PointCloud.from_fileobj(io.BytesIO(data)).pc_data)
    if len(table) < max(count, 1):
        raise ArgumentError(f"the file is cut short: it has {len(table):,} of its {count:,} points")

    def columns(*names: str) -> Array | None:
        return np.column_stack([table[name] for name in names]) if {*names} <= {*(table.dtype.names or ())} else None

    if (places := columns("x", "y", "z")) is None:
        raise ArgumentError("the file has no fields x, y and z")
    packed, colors = next((each for each in map(columns, ("rgb", "rgba")) if each is not None), None), None
    if packed is not None and packed.itemsize == 4:  # blue, green and red are the low bytes, even of a float
        colors = packed.view(np.uint8)[:, 2::-1] / np.float32(255)
    normals = columns("normal_x", "normal_y", "normal_z")
    is_organised = _header_numbers(data, b"HEIGHT") > [1]
    field = field_named(field, table.dtype.names or ())
    normals = None if normals is None else np.nan_to_num(normals)
    return Scene([cloud(path, places, colors, normals, is_organised, table[field] if field else None)])


def _header_numbers(data: bytes, keyword: bytes) -> list[int]:
    line = re.search(rb"(?m)^" + keyword + rb"\b(.*)", data[:4096])
    return [int(word) for word in re.findall(rb"\d{1,20}", line[1])] if line else []


def _check_unpacked_size(data: bytes, count: int) -> None:
    """pypcd4 unpacks as much as the compressed block says, whatever the header has declared."""
    if not (start := re.search(rb"(?m)^DATA\s+binary_compressed.*\n", data[:4096])):
        return
    sizes = _header_numbers(data, b"SIZE")
    widths = _header_numbers(data, b"COUNT") or [1] * len(sizes)
    declared = count * sum(size * width for size, width in zip(sizes, widths, strict=False))
    unpacked = int.from_bytes(data[start.end() + 4 : start.end() + 8], "little")
    if unpacked > min(declared, _MOST_LZF_GAIN * len(data)):
        raise ArgumentError(f"the file is damaged: it would unpack to {unpacked:,} bytes, and has {count:,} points")


@contextmanager
def _or_damaged(kind: str) -> Iterator[None]:
    try:
        yield
    except (ArgumentError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the libraries raise all kinds, and a panic in Rust is not even an Exception
        raise ArgumentError(f"the file is a damaged {kind} file ({' '.join(str(error).split()):.200})") from error
