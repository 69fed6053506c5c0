"""Bundler's bundle.out. Its cameras look along −z with y up, and their images are named in a list beside it."""

from .... import limits
from ....errors import ArgumentError
from ....scene.camera import Camera
from ...reading import read_bytes, text_of
from ..converting import brown, view_from
from ..keys import numbers_in
from ..source import Source


def read(text: str, source: Source) -> list[Camera]:
    """Each camera has 15 numbers: f, k1 and k2, a rotation, and a translation. The points follow."""
    head = text.partition("\n")[2].split(maxsplit=2)
    if len(head) < 3 or not head[0].isdecimal() or len(head[0]) > 18:
        raise ArgumentError("the second line must give the numbers of cameras and of points")
    limits.check("cameras", count := int(head[0]), limits.FRAMES)
    if (values := numbers_in(head[2].split(maxsplit=15 * count)[: 15 * count])) is None or len(values) < 15 * count:
        raise ArgumentError(f"the file is cut short or damaged: it must have 15 numbers for each of {count} cameras")
    cameras, unposed = [], []
    for name, rows in zip(_names(source, count), values.reshape(-1, 5, 3), strict=True):
        (focal, *radial), axes, shift = rows[0], rows[1:4].T, rows[4]
        if not focal:
            unposed.append(name)
            continue
        camera = Camera(focal, view=view_from(axes * (1, -1, -1), -axes @ shift), size=source.size_for(name), name=name)
        cameras.append(brown(source, camera, radial))
    source.name_left_out(unposed)
    return cameras


def _names(source: Source, count: int) -> list[str]:
    path = source.path.absolute()
    places = [path.with_suffix(".list.txt"), path.with_name(f"{path.name}.list.txt")]
    for place in (*places, *(folder / "list.txt" for folder in path.parents[:2])):
        if place.is_file():
            names = [_name_in(line) for line in text_of(read_bytes(place)).splitlines() if line.strip()]
            if len(names) == count:
                return names
    source.warn(f"no list.txt of {count} images lies beside it or above it, so its cameras are named by their numbers")
    return list(map(str, range(count)))


def _name_in(line: str) -> str:
    """A 0 and a focal length may follow it."""
    words = line.strip().rsplit(maxsplit=2)
    return words[0] if len(words) == 3 and numbers_in(words[1:]) is not None else line.strip()
