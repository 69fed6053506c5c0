"""Open3D's JSON, whose matrices run column by column, and its .log of poses from camera to world."""

import re
from collections.abc import Iterator
from typing import Any

from .... import limits
from ....errors import ArgumentError
from ....scene.camera import Camera
from ...reading import about, read_bytes
from ..converting import view_from
from ..keys import Keys, numbers_in
from ..parsing import parsed
from ..source import Source

_INTRINSICS = ("camera_intrinsic.json", "intrinsic.json", "intrinsics.json", "camera_primesense.json")
_PRIMESENSE = Camera(525, center=(320, 240), size=(640, 480))


def recognises(content: Any) -> bool:
    if not isinstance(content, dict):
        return False
    matrix = content.get("intrinsic_matrix")
    is_by_columns = isinstance(matrix, list) and len(matrix) == 9 and matrix[2] == matrix[5] == 0
    return is_by_columns or str(content.get("class_name")).startswith("PinholeCamera")


def read(keys: Keys, source: Source) -> Iterator[Camera]:
    for number, each in enumerate(keys.children("parameters") or [keys]):
        own = each.child("intrinsic") if each.has("intrinsic") else each
        for table in (keys, each, own):
            table.pass_over("class_name version_major version_minor")
        own.pass_over("color_format depth_format depth_scale device_name fps serial_number stream_length_usec")
        pose = each.matrix("extrinsic", 4).T if each.has("extrinsic") else None
        yield Camera.from_opencv(own.matrix("intrinsic_matrix", 3).T, pose, size=own.size(), name=str(number))


def is_log(text: str) -> bool:
    return bool(re.match(r"(-?\d+[ \t]+){2}-?\d+\s*\n\s*(\S+[ \t]+){3}\S+\s*\n", text[:1024]))


def read_log(text: str, source: Source) -> list[Camera]:
    """Each pose has three numbers of its own before it."""
    if (values := numbers_in(text)) is None or len(values) % 19:
        raise ArgumentError(
            "the file begins as a trajectory, but does not have 3 numbers and a 4×4 matrix for each pose"
        )
    limits.check("cameras", len(values) // 19, limits.FRAMES)
    lens, poses = _lens_beside(source), values.reshape(-1, 19)[:, 3:].reshape(-1, 4, 4)
    return [lens.replace(view=view_from(each[:3, :3], each[:3, 3]), name=str(at)) for at, each in enumerate(poses)]


def _lens_beside(source: Source) -> Camera:
    for path in (folder / name for folder in source.path.absolute().parents[:2] for name in _INTRINSICS):
        if path.is_file():
            with about(path):
                return next(read(Keys(parsed(read_bytes(path), ".json")[1]), source))
    source.warn(
        f"the file has no lens, and no {_INTRINSICS[0]} lies beside it, so Open3D's default of 640×480 is taken"
    )
    return _PRIMESENSE
