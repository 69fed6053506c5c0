"""Follows the references from one file to others, safely, and remembers what was read."""

import os
import re
import unicodedata
import urllib.parse
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..errors import ArgumentError, TexelcastError, warn
from ..values.arrays import Array, Size
from .images.decoders import IMAGE_SUFFIXES
from .reading import about, read_bytes

POINT_TABLES = (".xyz", ".asc", ".pts", ".csv")
CAD_SUFFIXES = (".step", ".stp", ".iges", ".igs")
SPLAT_SUFFIXES = (".spz", ".sog", ".splat")
MODEL_SUFFIXES = (
    *(".obj", ".gltf", ".glb", ".ply", ".stl", ".dae", ".fbx", ".3ds", ".3mf", ".off", ".toml"),
    *(*CAD_SUFFIXES, ".las", ".laz", ".pcd", *POINT_TABLES, *SPLAT_SUFFIXES),
)

_ADDRESS = re.compile(r"^([a-z][a-z0-9+.-]+:)?//", re.IGNORECASE)


class Selection(NamedTuple):
    """What to take from a file: a glTF file's clip and variant, a table's columns, values, or splats' centres."""

    animation: int | str | None = None
    variant: int | str | None = None
    columns: tuple[int | str, ...] | None = None
    values: str | None = None
    as_points: bool = False


class Sources:
    """The files behind one `load`.

    Attributes:
        paths: those that were read, in order.
        have_splats: whether any of them holds Gaussian splats.
    """

    def __init__(self) -> None:
        self.paths: dict[Path, None] = {}
        self.have_splats = False
        self._images: dict[tuple[Path, bool, Size | None], Array] = {}

    def read(self, path: Path) -> bytes:
        self.paths[path.absolute()] = None
        return read_bytes(path)

    def image(self, path: Path, as_stored: bool = False, calibrated: Size | None = None) -> Array:
        from .images.originals import texture_pixels

        if (key := (path, as_stored, calibrated)) not in self._images:
            with about(path):
                self._images[key] = texture_pixels(self.read(path), as_stored, calibrated)
        return self._images[key]

    def light(self, path: Path) -> Array:
        """An image as `EnvironmentLight` takes it."""
        from .images.reader import decode_image

        with about(path):
            return decode_image(self.read(path))[0]

    def texture(self, name: str, referrer: Path, as_stored: bool = False) -> Array | None:
        """The image that a model names, or None, with a warning, if it is not there or cannot be decoded."""
        if path := find(name, referrer, IMAGE_SUFFIXES):
            with _or_left_out(referrer, repr(name)):
                return self.image(path, as_stored)
            return None
        hint = "" if name.isascii() else "; if its name looks wrong, the file's encoding is unknown: save it as UTF-8"
        warn(f"{referrer}: the texture {name!r} was not found, so the model is drawn without it{hint}")
        return None

    def embedded(self, data: bytes, referrer: Path, name: str, as_stored: bool = False) -> Array | None:
        """Likewise, for an image that the model holds."""
        from .images.originals import texture_pixels

        with _or_left_out(referrer, name):
            return texture_pixels(data, as_stored)
        return None


@contextmanager
def _or_left_out(referrer: Path, name: str) -> Iterator[None]:
    try:
        yield
    except TexelcastError as error:
        warn(f"{referrer}: the texture {name} cannot be read, so the model is drawn without it: {error}")


def find(name: str, referrer: Path, suffixes: Collection[str]) -> Path | None:
    """The regular file that a name in `referrer` most likely means.

    Names come from other computers: with backslashes, the wrong letter case, or folders that exist only there.
    A network address is never opened; only its last parts are looked for nearby. A file outside the referrer's
    folder must have one of the suffixes, so that a model cannot pull in just any file.
    """
    folder = referrer.parent
    exact = name, urllib.parse.unquote(name)
    for spelling in dict.fromkeys((*exact, *(each.strip().strip('"') for each in exact))):
        for candidate in _candidates(spelling.replace("\\", "/"), folder):
            real = Path(os.path.realpath(candidate))
            if real.is_relative_to(os.path.realpath(folder)) or real.suffix.lower() in suffixes:
                return candidate
    return None


def _candidates(name: str, folder: Path) -> Iterator[Path]:
    if "\0" in name:
        return
    parts = [part for part in name.split("/") if part not in ("", ".")][-64:]
    if not _ADDRESS.match(name) and os.path.isfile(folder / name):  # noqa: PTH113 (Path.is_file raises on long names)
        yield folder / name
    for route in [*(parts[start:] for start in range(len(parts))), ["textures", *parts[-1:]]]:
        path: Path | None = folder
        for part in route:
            path = path and _entry(path, part)
        if path and os.path.isfile(path):  # noqa: PTH113
            yield path


def _entry(folder: Path, name: str) -> Path | None:
    """The folder's entry of that name, ignoring letter case and how accents are composed."""
    if name == "..":
        return folder / name
    try:
        matches = sorted(entry for entry in folder.iterdir() if folded(entry.name) == folded(name))
    except OSError:
        return None
    if folder / name in matches:
        return folder / name
    if len(matches) > 1:
        raise ArgumentError(f"{name!r} could mean {matches[0].name!r} or {matches[1].name!r}")
    return matches[0] if matches else None


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
