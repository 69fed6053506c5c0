"""The names of an animation's files, from a pattern with %04d or {name} in it."""

import re
from pathlib import Path, PureWindowsPath

import click

from ..scene.camera import Camera

_NUMBER_FIELD = re.compile(r"%0?(\d?)d")


_NAME_FIELD = "{name}"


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
        names = ["/".join(route[-depth:]) for route in routes]
        if len(set(names)) == len(names) and not {route[-1] for route in routes} & {"", ".."}:
            return names
    raise click.UsageError(f"{_NAME_FIELD} needs cameras that each have a name of their own; use %04d")


def _frame_path(pattern: Path, index: int) -> Path:
    name, found = _NUMBER_FIELD.subn(lambda field: str(index).zfill(int(field[1] or 0)), pattern.name)
    return pattern.with_name(name) if found else pattern.with_stem(f"{pattern.stem}_{index:04d}")
