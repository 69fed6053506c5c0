"""VisualSfM's NVM: OpenCV's axes, and one radial term, which takes measured points back to plain ones."""

import numpy as np

from .... import limits
from ....errors import ArgumentError
from ....scene import transform
from ....scene.camera import Camera
from ....values.arrays import Array
from ..converting import undistorting, view_from
from ..keys import numbers_in
from ..source import Source


def read(text: str, source: Source) -> list[Camera]:
    """The cameras of its first model. Its points follow them, and then any further models."""
    header, *lines = (line for each in text.split("\n") if (line := each.strip()) and not line.startswith("#"))
    count = _count(lines, 0)
    limits.check("cameras", count, limits.FRAMES)
    if not 0 < count < len(lines):
        raise ArgumentError("the file must give the number of its cameras, and then a line for each")
    words, center, aspect = header.split(), None, 1.0
    if words[1:2] == ["FixedK"]:
        if (fixed := numbers_in(words[2:6])) is None or len(fixed) < 4 or not fixed[0]:
            raise ArgumentError("FixedK must be followed by fx, cx, fy and cy")
        center, aspect = fixed[[1, 3]], fixed[2] / fixed[0]
    cameras = [_camera(line, "R9T" in words[0], center, aspect, source) for line in lines[1 : count + 1]]
    after = count + 2 + _count(lines, count + 1)
    if _count(lines, after):
        source.warn("the file has further models, each in a space of its own, and only the first is read")
    return cameras


def _count(lines: list[str], at: int) -> int:
    return int(lines[at]) if at < len(lines) and lines[at].isdecimal() and len(lines[at]) < 18 else 0


def _camera(line: str, has_matrix: bool, center: Array | None, aspect: float, source: Source) -> Camera:
    name, *words = line.rsplit(maxsplit=(count := 15 if has_matrix else 10))
    if (values := numbers_in(words)) is None or len(values) != count or not values[1:5].any():
        raise ArgumentError(f"expected a name and a camera's {count} numbers, not {line!r:.60}")
    focal, radial, name = values[0], values[-2], name.strip('"')
    if has_matrix:
        axes = values[1:10].reshape(3, 3).T
        view = view_from(axes, -axes @ values[10:13])
    else:
        view = view_from(transform.from_quaternion(np.roll(values[1:5], -1))[:3, :3].T, values[5:8])
    camera = Camera((focal, focal * aspect), view=view, center=center, size=source.size_for(name), name=name)
    return undistorting(source, camera, lambda nonlinear: nonlinear * (1 + radial * nonlinear**2)) if radial else camera
