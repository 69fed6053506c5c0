"""Finds the folders that have a file for each frame."""

import re
from pathlib import Path

from .... import limits

USUAL_FOLDERS = ("", "keyframes/corrected_cameras", "keyframes/cameras", "pose", "poses", "cams")
_NAMES = (r".+\.pose\.txt", r".+_cam\.txt", r"pos_\d+\.txt", r"frame_\d+\.json", r"\d+\.json", r"\d+\.txt")


def frames_in(folder: Path) -> list[Path]:
    """In the order of their numbers."""
    names = [each.name for each in folder.iterdir() if not each.name.startswith(".")] if folder.is_dir() else []
    for pattern in _NAMES:
        if found := [name for name in names if re.fullmatch(pattern, name, re.ASCII)]:
            limits.check("cameras", len(found), limits.FRAMES)
            return [folder / name for name in sorted(found, key=by_number)]
    return []


def by_number(name: str) -> tuple[int, str]:
    return len(name), name
