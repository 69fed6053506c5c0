"""Where compiled shaders are kept between runs: ours, and Mesa's."""

import hashlib
import os
import re
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

MESA_FOLDER, MESA_DISABLE = "MESA_SHADER_CACHE_DIR", "MESA_SHADER_CACHE_DISABLE"
INDEX_BYTES = 1 << 22
"""More than the index of any Mesa's cache takes."""

_one_at_a_time = threading.RLock()


def cache_folder() -> Path:
    usual = {"darwin": "~/Library/Caches", "win32": os.environ.get("LOCALAPPDATA", "~")}.get(sys.platform, "~/.cache")
    return Path(os.path.expanduser(os.environ.get("XDG_CACHE_HOME") or usual), "texelcast")  # noqa: PTH111 (it never raises)


@contextmanager
def starting_mesa(library: str) -> Iterator[None]:
    """For opening a context, which may be Mesa's. `library` begins the name of the one that Mesa is reached through.

    Mesa maps its cache's index into memory. It dies with a bus error if the disk has no room for a page of that, or if
    another version cuts the file to its own size. So each build of Mesa gets a folder, or none if the disk is full.
    """
    if sys.platform != "linux":
        yield
        return
    with _one_at_a_time:
        folder = Path(os.environ.get(MESA_FOLDER) or cache_folder(), f"mesa-{_build_of(library)}")
        with variables_set({MESA_FOLDER: str(folder)} if _has_room(folder) else {MESA_DISABLE: "true"}):
            yield
    for index in folder.glob("*/index"):  # it is made with holes, and the disk may fill up later
        with suppress(OSError), index.open("r+b") as file:
            os.posix_fallocate(file.fileno(), 0, index.stat().st_size)


@contextmanager
def variables_set(values: Mapping[str, str]) -> Iterator[None]:
    """A driver takes its settings from the environment as it starts. Afterwards that is as it was."""
    with _one_at_a_time:
        before = {name: os.environ[name] for name in values if name in os.environ}
        os.environ.update(values)
        try:
            yield
        finally:
            for name in values.keys() - before.keys():
                del os.environ[name]
            os.environ.update(before)


def _build_of(library: str) -> str:
    """A few letters that differ between builds of a library that is loaded."""
    marks: list[object] = [library]
    with suppress(OSError):
        loaded = re.findall(rb"/.*/%b.*" % re.escape(library.encode()), Path("/proc/self/maps").read_bytes())
        marks += [(path, Path(os.fsdecode(path)).stat().st_size) for path in sorted(set(loaded))]
    return hashlib.sha256(repr(marks).encode()).hexdigest()[:8]


def _has_room(folder: Path) -> bool:
    """It is tried, since a quota does not show as a full disk."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as probe:
            os.posix_fallocate(probe.fileno(), 0, INDEX_BYTES)
    except OSError:
        return False
    return True
