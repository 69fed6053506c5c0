"""The one way out for files: whole, or not at all."""

import collections
import contextvars
import io
import itertools
import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import ArgumentError, file_error
from .reading import about

UNFINISHED = ".texelcast-*.tmp"
"""The names of files that are still being written. Only a killed process leaves one behind."""

STANDARD_OUTPUT = Path("-")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once the block has run to its end."""
    with about(path):
        if path == STANDARD_OUTPUT:
            yield (whole := io.BytesIO())
            sys.stdout.buffer.write(whole.getbuffer())
            sys.stdout.buffer.flush()
            return
        target = Path(os.path.realpath(path))  # a link keeps pointing where it did
        if target.exists() and not target.is_file():
            raise ArgumentError("the path exists, and is not a regular file")
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.with_name(UNFINISHED.replace("*", secrets.token_hex(8)))
        try:
            with temporary.open("x+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        except BaseException:
            with suppress(OSError):
                temporary.chmod(0o600)  # Windows removes nothing that is read-only
            with suppress(OSError):
                temporary.unlink()
            raise


class Writers(AbstractContextManager["Writers"]):
    """Threads that write files, so that compressing and waiting for the disk go on beside other work."""

    THREADS, MOST_PENDING = 3, 12

    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(self.THREADS, "texelcast-writer")
        self._pending: collections.deque[Future[None]] = collections.deque()

    def start(self, write: Callable[..., None], *arguments: Any) -> None:
        self.finish(leaving=self.MOST_PENDING)
        self._pending.append(self._threads.submit(contextvars.copy_context().run, write, *arguments))  # for warnings

    def finish(self, leaving: int = 0) -> None:
        """Waits for the oldest writes, and raises if one failed."""
        while len(self._pending) > leaving:
            self._pending.popleft().result()

    def __exit__(self, *exception: object) -> None:
        self._threads.shutdown(cancel_futures=True)  # those under way end, so they leave no temporary file


def unused_name(path: Path) -> Path:
    """The path, or if something is there, the first of name-2, name-3 and so on that is free."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(name for name in itertools.chain([path], numbered) if not os.path.lexists(name))


def protect(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    """Refuses outputs that are, under any name, among the inputs."""
    taken = {_identity(path) for path in inputs} - {None}
    for path in outputs:
        if _identity(path) in taken:
            raise file_error(path, "this is one of the inputs; choose another name, or pass --overwrite to replace it")


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def write_together(files: Mapping[Path, bytes]) -> None:
    """None takes its place until all are whole."""
    with ExitStack() as stack:
        for path, data in reversed([*files.items()]):
            stream = stack.enter_context(replacing(path))
            stream.write(data)
            stream.flush()
