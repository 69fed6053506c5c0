"""Niantic's SPZ. Versions 1 to 3 are one gzip stream, and version 4 has a zstd stream for each attribute."""

import itertools
import struct
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .... import limits
from ....errors import ArgumentError, warn
from ....scene.splats.harmonics import COUNTS
from ....scene.splats.quaternions import completed
from ....values.arrays import Array
from .stored import Stored

MAGIC = b"NGSP"
_HEADER = struct.Struct("<4sIIBBBB")
_ANTIALIASED, _EXTENDED = 1, 2
_COORDINATE_SYSTEM, _SAFE_ORBIT = 0xADBE0003, 0xADBE0002
_SYSTEMS = "RUB LDB RDB LUB RUB LDF RDF LUF RUF LFD RFD LFU RFU LBD RBD LBU RBU"
"""By their numbers: where x, y and z point."""
_POINTING = dict(zip("RUBLDF", np.vstack([np.eye(3), -np.eye(3)]), strict=True))
_CUT_SHORT = "the SPZ data is cut short or damaged"


class _Header(NamedTuple):
    magic: bytes
    version: int
    splats: int
    degree: int
    fraction_bits: int
    flags: int
    streams: int

    @property
    def sizes(self) -> list[int]:
        """The bytes of the positions, opacities, colours, scales, rotations and harmonics."""
        each = 6 if self.version == 1 else 9, 1, 3, 3, 3 if self.version < 3 else 4, 3 * COUNTS[self.degree] - 3
        return [self.splats * size for size in each]


def read_spz(data: bytes, path: Path) -> Stored:
    try:
        header, streams, extensions = _zstd_streams(data) if data.startswith(MAGIC) else _gzip_streams(data)
    except (struct.error, zlib.error, RuntimeError) as error:
        raise ArgumentError(f"{_CUT_SHORT} ({error})") from None
    if list(map(len, streams)) != header.sizes:
        raise ArgumentError(_CUT_SHORT)
    positions, opacities, colors, scales, rotations, higher = (
        np.frombuffer(each, np.uint8).reshape(header.splats, len(each) // header.splats) for each in streams
    )
    harmonics = np.hstack([(colors / np.float32(255) - 0.5) / 0.15, higher / np.float32(128) - 1])
    system = _coordinate_system(extensions if header.flags & _EXTENDED else b"", path)
    up: Any = "xyz"[system.index("U")] if "U" in system else "-" + "xyz"[system.index("D")]
    return Stored(
        _positions(positions, header),
        np.exp(scales / np.float32(16) - 10),
        np.roll(_rotations(rotations), 1, axis=1),
        opacities[:, 0] / np.float32(255),
        harmonics.reshape(header.splats, -1, 3),
        bool(header.flags & _ANTIALIASED),
        up,
        np.linalg.det([_POINTING[way] for way in system]) < 0,
    )


def _header_of(data: bytes) -> _Header:
    header = _Header(*_HEADER.unpack_from(data))
    if header.magic != MAGIC:
        raise ArgumentError("there is no SPZ header")
    if not 1 <= header.version <= 4:
        raise ArgumentError(f"this is SPZ version {header.version}, and texelcast reads 1 to 4")
    if header.degree >= len(COUNTS):
        raise ArgumentError(f"the harmonics have degree {header.degree}, and SPZ allows {len(COUNTS) - 1}")
    if not header.splats:
        raise ArgumentError("there are no splats in it")
    limits.check("splats", header.splats, limits.SPLATS)
    return header


def _gzip_streams(data: bytes) -> tuple[_Header, list[bytes], bytes]:
    stream = zlib.decompressobj(zlib.MAX_WBITS | 16)
    header = _header_of(stream.decompress(data, _HEADER.size))
    parts = [stream.decompress(stream.unconsumed_tail, size) if size else b"" for size in (*header.sizes, 1 << 20)]
    return header, parts[:-1], parts[-1]


def _zstd_streams(data: bytes) -> tuple[_Header, list[bytes], bytes]:
    header = _header_of(data)
    if header.version < 4:  # some programs leave out the gzip
        ends = np.cumsum([_HEADER.size, *header.sizes]).tolist()
        return header, [data[start:end] for start, end in itertools.pairwise(ends)], data[ends[-1] :]
    from imagecodecs import zstd_decode

    (contents_at,) = struct.unpack_from("<I", data, _HEADER.size)
    at = contents_at + 16 * header.streams
    parts = []
    for number, size in enumerate(header.sizes[: header.streams]):
        packed, unpacked = struct.unpack_from("<QQ", data, contents_at + 16 * number)
        if unpacked != size or at + packed > len(data):
            raise ArgumentError(_CUT_SHORT)
        parts.append(zstd_decode(data[at : at + packed], out=size) if size else b"")
        at += packed
    return header, [*parts, b""][:6], data[32:contents_at]


def _coordinate_system(extensions: bytes, path: Path) -> str:
    systems = _SYSTEMS.split()
    system = systems[0]
    at = 0
    while at + 8 <= len(extensions):
        kind, size = struct.unpack_from("<II", extensions, at)
        number = int.from_bytes(extensions[at + 8 : at + 12], "little")
        if kind == _COORDINATE_SYSTEM and number < len(systems):
            system = systems[number]
        elif kind != _SAFE_ORBIT:
            warn(f"{path}: the splats are drawn without their extension {kind:#010x}")
        at += 8 + size
    return system


def _positions(stored: Array, header: _Header) -> Array:
    if header.version == 1:
        return stored.view("<f2").astype(np.float32)
    words = np.zeros((len(stored), 3, 4), np.uint8)
    words[..., 1:] = stored.reshape(-1, 3, 3)
    return np.ldexp((words.view("<i4")[..., 0] >> 8).astype(np.float32), -header.fraction_bits)


def _rotations(stored: Array) -> Array:
    """As x, y, z, w."""
    if stored.shape[1] == 3:
        return completed(stored / np.float32(127.5) - 1, np.full(len(stored), 3))
    words = stored.view("<u4")
    fields = words >> np.array([20, 10, 0], np.uint32)
    sizes = (fields & 511) * np.float32(0.5**0.5 / 511)
    return completed(np.where(fields & 512, -sizes, sizes), words[:, 0] >> 30)
