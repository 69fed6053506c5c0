"""Finds the image that a camera's name stands for."""

import functools
import itertools
import os
from collections.abc import Iterable
from pathlib import Path, PurePath

from ...scene.camera import Camera
from ...values.arrays import Size
from ..images.decoders import IMAGE_SUFFIXES
from ..sources import folded

_LIKELY = (".png", ".jpg", ".jpeg", ".tif")


def find_photo(name: str, folder: Path) -> Path | None:
    """NeRF's names have no suffix, BOP's are bare numbers, and others have folders that the photographs have left.

    A photograph may also have been converted, or come from a system that ignores letter case.
    """
    name = name.replace("\\", "/").replace("\0", "")
    padded = name.zfill(6) if name.isdecimal() else name
    places = name, padded, name.rpartition("/")[2], f"images/{name}", f"rgb/{padded}", f"gray/{padded}"
    exact = (folder / f"{place}{suffix}" for place in places for suffix in ("", *_LIKELY))
    loose = (path for place in places for path in _like(folder, place))
    return next(filter(_is_image, itertools.chain(exact, loose)), None)


def find_mask(name: str, folder: Path) -> Path | None:
    """COLMAP calls the mask of a.jpg a.jpg.png, and other programs call it a.png."""
    return find_photo(f"{name}.png", folder) or find_photo(name, folder)


def with_mask_found(camera: Camera, folder: Path) -> Camera:
    """A file gives its masks' paths from its own folder."""
    if not camera.mask_path:
        return camera
    return camera.replace(mask_path=(find_photo(camera.mask_path, folder) or folder / camera.mask_path).absolute())


def photos_near(file: Path, names: Iterable[str], folder: Path | None = None) -> list[Path | None]:
    """For each name of a camera file, its photograph: in the folder, or by default beside the file or above it."""
    folders = [folder] if folder else [*[file] * os.path.isdir(file), *file.absolute().parents[:3]]  # noqa: PTH112
    return [next(filter(None, (find_photo(name, each) for each in folders)), None) for name in names]


def _is_image(path: Path) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES and os.path.isfile(path)  # noqa: PTH113 (for long names)


def _like(folder: Path, place: str) -> list[Path]:
    """The files that differ from that one at most in letter case and suffix, the closest first."""
    *parents, name = place.split("/")
    for part in filter(lambda part: part not in ("", "."), parents):
        folder = next((path for path in _by_stem(folder, part) if folded(path.name) == folded(part)), folder / part)
    is_image = PurePath(name).suffix.lower() in IMAGE_SUFFIXES
    found = _by_stem(folder, name if is_image else f"{name}.png")
    return sorted(found, key=lambda path: (folded(path.name) != folded(name), path.suffix.lower() not in _LIKELY))


def _by_stem(folder: Path, name: str) -> list[Path]:
    try:
        return _listing(folder.absolute(), folder.stat().st_mtime_ns).get(folded(PurePath(name).stem), [])
    except OSError:
        return []


@functools.lru_cache(16)
def _listing(folder: Path, changed: int) -> dict[str, list[Path]]:
    """Kept, since a capture may have thousands of photographs."""
    listing: dict[str, list[Path]] = {}
    for path in sorted(folder.iterdir()):
        listing.setdefault(folded(path.stem), []).append(path)
    return listing


def size_of_photo(path: Path | None) -> Size | None:
    """From the header alone."""
    from ..images.decoders import opened_by_plugin

    try:
        with Path(path or "").open("rb") as file:
            return opened_by_plugin(file).size
    except Exception:  # Pillow raises all kinds
        return None
