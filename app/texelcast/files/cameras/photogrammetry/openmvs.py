"""OpenMVS's .mvs, in the form that begins with MVSI: platforms, which have lenses and poses, and then the images.

It is little-endian. Each list and each text begins with its length in 64 bits. The points that follow are not read.
"""

import struct
from typing import Any

import numpy as np

from .... import limits
from ....errors import ArgumentError
from ....scene.camera import Camera
from ....values.arguments import numbers
from ....values.arrays import Array, Size
from ...reading import decode
from ..converting import view_from
from ..source import Source

MARK = b"MVSI"
NEWEST = 7
NO_POSE = 0xFFFFFFFF

Pose = tuple[Array, Array]  # the rotation into the camera, and its position
Lens = tuple[Size, Array, Pose]  # the size, which may be 0; K; and its place on the platform


class _Stream:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = len(MARK)

    def take(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.read(struct.calcsize(f"<{layout}")))

    def read(self, count: int) -> bytes:
        if self._at + count > len(self._data):
            raise ArgumentError("the file is an OpenMVS project that is cut short")
        self._at += count
        return self._data[self._at - count : self._at]

    def entries(self) -> range:
        (count,) = self.take("Q")
        limits.check("entries of a list", count, limits.FRAMES)
        return range(count)

    def text(self) -> str:
        return decode(self.read(*self.take("Q")))

    def matrix(self) -> Array:
        return numbers("a matrix", self.take("9d"), (9,)).reshape(3, 3)

    def pose(self) -> Pose:
        return self.matrix(), numbers("a position", self.take("3d"), (3,))


def read(data: bytes, source: Source) -> list[Camera]:
    stream = _Stream(data)
    version, _ = stream.take("2I")
    if version > NEWEST:
        raise ArgumentError(
            f"the file is an OpenMVS project of version {version}, and only those up to {NEWEST} are known"
        )
    platforms = [_platform(stream, version) for _ in stream.entries()]
    cameras = []
    unposed = []
    for _ in stream.entries():
        name = stream.text()
        mask = stream.text() if version > 4 else ""
        platform, lens, pose = stream.take("3I")
        stream.read(4 * (version > 2) + 12 * (version > 6))  # its number elsewhere, and the range of its depths
        stream.read(24 * len(stream.entries()) if version > 6 else 0)  # its neighbours
        if pose == NO_POSE:
            unposed.append(name)
        elif platform >= len(platforms) or lens >= len(platforms[platform][0]) or pose >= len(platforms[platform][1]):
            raise ArgumentError(f"the image {name!r:.60} names a platform, a camera or a pose that is not there")
        else:
            lenses, poses = platforms[platform]
            cameras.append(_camera(lenses[lens], poses[pose], name, source).replace(mask_path=mask or None))
    source.name_left_out(unposed)
    return cameras


def _platform(stream: _Stream, version: int) -> tuple[list[Lens], list[Pose]]:
    stream.text()
    lenses = []
    for _ in stream.entries():
        for _ in range(2 if version > 3 else 1):  # its name, and that of its band
            stream.text()
        width, height = stream.take("2I") if version else (0, 0)
        lenses.append(((width, height), stream.matrix(), stream.pose()))
    return lenses, [stream.pose() for _ in stream.entries()]


def _camera(lens: Lens, pose: Pose, name: str, source: Source) -> Camera:
    size, K, (own_turn, own_position) = lens
    turn, position = pose
    if not all(size):  # K is then in shares of the longer side
        if not (found := source.size_for(name)):
            raise ArgumentError(f"the file gives no size for {name!r:.60}, and that image was not found; give its size")
        size = found
        K = np.diag([max(size), max(size), 1]) @ K
    view = view_from((own_turn @ turn).T, turn.T @ own_position + position)
    return Camera.from_opencv(K, size=size, name=name).replace(view=view)
