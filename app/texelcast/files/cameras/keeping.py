"""Keeps the photographs that a render from their own cameras would replace."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath

from ...scene.camera import Camera
from ..reading import read_bytes
from ..sources import folded
from ..writing import unused_name, write_together
from .photos import photos_near

FOLDER, RECORD = "originals", "replaced.json"


@contextmanager
def keeping_photos(
    file: Path, cameras: Sequence[Camera], outputs: Iterable[Path], tell: Callable[[str], None]
) -> Iterator[None]:
    """First copies each output that is one of a camera file's photographs or masks into a folder beside it.

    A record there has the digests of what took their places, so that a later run does not take those for originals.
    """
    threatened = _photos_among([path for path in outputs if path.is_file()], file, cameras)
    records = {folder: _read_record(folder) for folder in {path.parent / FOLDER for path in threatened}}
    kept = [path for path in threatened if _keep(path, records[path.parent / FOLDER])]
    for folder in sorted({path.parent for path in kept}):
        tell(f"the photographs that are replaced in {folder} are kept in {folder / FOLDER}")
    try:
        yield
    finally:
        for path in threatened:
            records[path.parent / FOLDER][path.name] = _digest(read_bytes(path))
        write_together({folder / RECORD: json.dumps(record, indent=1).encode() for folder, record in records.items()})


def _photos_among(paths: list[Path], file: Path, cameras: Sequence[Camera]) -> list[Path]:
    if not paths:
        return []
    names = [camera.name for camera in cameras]
    found = (*photos_near(file, names), *(Path(each.mask_path) for each in cameras if each.mask_path))
    known, namesakes = (
        {path.resolve() for path in found if path},
        {folded(PurePath(name.replace("\\", "/")).name) for name in names},
    )
    return [path for path in paths if path.resolve() in known or {folded(path.name), folded(path.stem)} & namesakes]


def _keep(path: Path, record: dict[str, str]) -> bool:
    """Returns whether it is an original."""
    data, copy = read_bytes(path), path.parent / FOLDER / path.name
    if record.get(path.name) == _digest(data) and copy.is_file():
        return False
    if not (copy.is_file() and read_bytes(copy) == data):
        write_together({unused_name(copy): data})
    return True


def _read_record(folder: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / RECORD).read_bytes()))
    return {}


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
