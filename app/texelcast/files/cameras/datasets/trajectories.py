"""Bare poses from camera to world, with OpenCV's axes. Their lens and their photographs lie beside them.

ScanNet and 7-Scenes have a matrix in a file for each frame, Replica has a matrix on each line, and TUM has a time, a
position and a quaternion on each line.
"""

import re

import numpy as np

from .... import limits
from ....errors import ArgumentError
from ....scene.camera import Camera
from ....values.arrays import Array
from ...reading import about, read_bytes, text_of
from ..converting import for_photo, pose_of, posed
from ..keys import Keys, numbers_in
from ..parsing import parsed
from ..source import Source

LONGEST_GAP = 0.1
"""Seconds between two of TUM's poses, beyond which a photograph between them is left out."""

_MATRIX_FILES = (
    *("intrinsic/intrinsic_color.txt", "intrinsic_color.txt", "camera-intrinsics.txt"),
    *("intrinsic.txt", "intrinsics.txt", "cam_K.txt"),
)
_FREIBURG = {
    "1": ((517.3, 516.5, 318.6, 255.3), (0.2624, -0.9531, -0.0054, 0.0026, 1.1633)),
    "2": ((520.9, 521.0, 325.1, 249.7), (0.2312, -0.7849, -0.0033, -0.0001, 0.9172)),
    "3": ((535.4, 539.2, 320.1, 247.6), None),
}
"""The calibrations that TUM publishes for its three colour cameras."""


def rows_in(text: str) -> list[list[str]]:
    return [words for line in text.splitlines() if (words := line.partition("#")[0].replace(",", " ").split())]


def recognises(text: str) -> bool:
    rows = rows_in(text[:4096])[:4]
    is_numeric = bool(rows) and bool(re.fullmatch(r"[-+]?([\d.]+(e[-+]?\d+)?|inf|nan)", rows[0][0], re.IGNORECASE))
    return is_numeric and (len(rows[0]) in (8, 12, 16) or [len(row) for row in rows] == [4] * 4)


def read(text: str, source: Source) -> list[Camera]:
    rows = rows_in(text)
    limits.check("poses", len(rows), 10 * limits.FRAMES)
    try:
        table = np.array(rows, float)
    except ValueError:
        raise ArgumentError(f"the file begins as poses, but not every line has {len(rows[0])} numbers") from None
    if table.shape[1] == 8:
        return _timed(table[_are_sound(table)], text, source)
    if table.size % 16 and table.shape[1] == 4:
        raise ArgumentError("the file begins as a 4×4 pose, but has lines left over")
    poses = table.reshape(-1, 3 if table.shape[1] == 12 else 4, 4)
    limits.check("cameras", len(poses), limits.FRAMES)
    names = [_name_of_frame(source)] if table.shape == (4, 4) else _names_by_number(source, len(poses))
    lens = _lens_beside(source, names[0]) or _usual_lens(source, names[0])
    are_sound = _are_sound(poses.reshape(len(poses), -1))  # ScanNet has −inf where its tracking was lost
    if not source.series:
        source.name_left_out([name for name, is_sound in zip(names, are_sound, strict=True) if not is_sound])
    return [posed(lens, poses[number], names[number]) for number in np.flatnonzero(are_sound)]


def _are_sound(rows: Array) -> Array:
    return np.asarray((np.abs(rows) < 1e30).all(axis=1))


def _name_of_frame(source: Source) -> str:
    stem = source.path.stem
    if stem.endswith(".pose"):
        return source.photo_among(stem.removesuffix(".pose") + ".color.png")
    return source.photo_among(f"color/{stem}.jpg", f"{stem}.jpg")


def _names_by_number(source: Source, count: int) -> list[str]:
    patterns = ("results/frame{:06d}.jpg", "rgb/rgb_{}.png", "color/{}.jpg", "{:06d}.png")
    first = source.photo_among(*(each.format(0) for each in patterns))
    pattern = next(each for each in patterns if each.format(0) == first)
    return [pattern.format(number) for number in range(count)]


def _lens_beside(source: Source, photo: str) -> Camera | None:
    if path := source.file_near(*_MATRIX_FILES):
        with about(path):
            values = numbers_in(" ".join(word for row in rows_in(text_of(read_bytes(path))) for word in row))
            if values is None or len(values) not in (9, 16):
                raise ArgumentError("the file must hold a camera matrix of 3×3 or 4×4 numbers")
            return for_photo(source, values.reshape(-1, 3 if len(values) == 9 else 4)[:3, :3], photo)
    if path := source.file_near("cam_params.json"):
        with about(path):
            keys = Keys(parsed(read_bytes(path), ".json")[1]).child("camera")
            return _kinect(*map(keys.number, ("fx", "fy", "cx", "cy"))).replace(size=keys.size("w", "h"))
    return None


def _usual_lens(source: Source, photo: str) -> Camera:
    lacking = f"the file has no lens, and no {_MATRIX_FILES[2]} or the like lies beside it"
    if source.path.stem.endswith(".pose"):
        source.warn(f"{lacking}, so that of 7-Scenes is taken")
        return _kinect(585, 585, 320, 240)
    source.warn(f"{lacking}, so Replica's is taken, which is 90° wide")
    size = source.size_for(photo) or (1200, 680)
    return Camera(size[0] / 2, size=size)


def _kinect(fx: float, fy: float, cx: float, cy: float) -> Camera:
    return Camera.from_opencv([fx, 0, cx, 0, fy, cy, 0, 0, 1], size=(640, 480))


def _timed(table: Array, text: str, source: Source) -> list[Camera]:
    """A camera for each photograph in the rgb.txt beside it, or else for each line."""
    table = table[np.argsort(table[:, 0], kind="stable")]
    times = {f"{time:.6f}": time for time in table[:, 0]}
    if (listing := source.path.with_name("rgb.txt")).is_file():
        with about(listing):
            rows = rows_in(text_of(read_bytes(listing)))
            if any(len(row) != 2 or numbers_in(row[0]) is None for row in rows):
                raise ArgumentError("each line must have a time and the name of an image")
            times = {name: float(time) for time, name in rows}
    limits.check("cameras", len(times), limits.FRAMES)
    lens = _lens_beside(source, next(iter(times), "")) or _freiburg(f"{text[:400]} {source.path.absolute()}", source)
    poses = {name: _pose_at(time, table) for name, time in times.items()}
    source.name_left_out([name for name, pose in poses.items() if pose is None])
    return [posed(lens, pose, name) for name, pose in poses.items() if pose is not None]


def _freiburg(hints: str, source: Source) -> Camera:
    if found := re.search("freiburg([123])", hints):
        numbers, distortion = _FREIBURG[found[1]]
        return _kinect(*numbers).replace(distortion=distortion)
    source.warn("the file has no lens, and does not say which of TUM's cameras it is from, so their default is taken")
    return _kinect(525, 525, 319.5, 239.5)


def _pose_at(time: float, table: Array) -> Array | None:
    """Between the two lines around that time. They are close, so a straight blend of the quaternions will do."""
    later = int(np.searchsorted(table[:, 0], time))
    if later < len(table) and table[later, 0] == time:
        return pose_of(table[later, 4:], table[later, 1:4])
    if not 0 < later < len(table) or table[later, 0] - table[later - 1, 0] > LONGEST_GAP:
        return None
    before, after = table[later - 1], table[later].copy()
    after[4:] *= -1 if before[4:] @ after[4:] < 0 else 1
    blend = before + (after - before) * (time - before[0]) / (after[0] - before[0])
    return pose_of(blend[4:], blend[1:4])
