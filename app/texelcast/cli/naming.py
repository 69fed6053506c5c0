"""The names of an animation's files, from a pattern with %04d or {name} in it."""

import re
import sys
import unicodedata
from pathlib import Path, PureWindowsPath

import click

from ..errors import warn
from ..scene.camera import Camera

_NUMBER_FIELD = re.compile(r"%0?(\d?)d")
_NAME_FIELD = "{name}"
_REFUSED_BY_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]|[. ]$')
_DEVICES_OF_WINDOWS = re.compile(r"^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])(?= *(\.|$))", re.IGNORECASE)


def is_pattern(path: Path) -> bool:
    return bool(_NUMBER_FIELD.search(path.name)) or _NAME_FIELD in str(path)


def frame_paths(pattern: Path, cameras: list[Camera]) -> list[Path]:
    if _NAME_FIELD not in str(pattern):
        return [_frame_path(pattern, index) for index in range(len(cameras))]
    return [Path(str(pattern).replace(_NAME_FIELD, name)) for name in _names(cameras)]


def _names(cameras: list[Camera]) -> list[str]:
    """Without their suffixes, and with as many of their folders as it takes to tell them apart."""
    paths = [PureWindowsPath(camera.name) for camera in cameras]
    routes = [[*(part for part in path.parent.parts if part not in ("..", path.anchor)), path.stem] for path in paths]
    for depth in range(1, max(map(len, routes)) + 1):
        wanted = ["/".join(route[-depth:]) for route in routes]
        names = ["/".join(map(_allowed, route[-depth:])) for route in routes]
        if _are_distinct(names) and not {route[-1] for route in routes} & {"", ".."}:
            if changed := [(old, new) for old, new in zip(wanted, names, strict=True) if old != new]:
                warn("Windows allows no file to be called {!r}, so that is written as {!r}".format(*changed[0]))
            return names
    but_for_case = ", and not just by its case" if _ignores_case() else ""
    raise click.UsageError(f"{_NAME_FIELD} needs cameras that each have a name of their own{but_for_case}; use %04d")


def _allowed(name: str) -> str:
    """On Windows, a colon would name a hidden stream of another file, and `aux` a device."""
    if sys.platform != "win32":
        return name
    return _DEVICES_OF_WINDOWS.sub(r"\g<0>_", _REFUSED_BY_WINDOWS.sub("_", name))


def _are_distinct(names: list[str]) -> bool:
    as_the_system_sees_them = [unicodedata.normalize("NFD", name).casefold() for name in names]
    return len(set(as_the_system_sees_them if _ignores_case() else names)) == len(names)


def _ignores_case() -> bool:
    return sys.platform in ("win32", "darwin")


def _frame_path(pattern: Path, index: int) -> Path:
    name, found = _NUMBER_FIELD.subn(lambda field: str(index).zfill(int(field[1] or 0)), pattern.name)
    return pattern.with_name(name) if found else pattern.with_stem(f"{pattern.stem}_{index:04d}")
