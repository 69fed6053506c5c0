"""The one way in for files: bytes, text, and errors that name the file."""

import codecs
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .. import limits
from ..errors import ArgumentError, file_error

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ArgumentError(f"path must be a file's name, not {type(path).__name__}")
    if "\0" in os.fspath(path):
        raise ArgumentError("path holds a NUL character")
    return Path(path)


@contextmanager
def about(path: PathLike, place: str = "") -> Iterator[None]:
    """Turns complaints about values, and the system's own, into errors that name the file and the place in it."""
    prefix = f"{path}: {place}" if place else str(path)
    try:
        yield
    except (ArgumentError, OSError) as error:
        raise file_error(prefix, error) from error
    except MemoryError as error:
        raise file_error(prefix, "there is not enough memory for it") from error
    except RecursionError:
        raise file_error(prefix, "the file is nested too deeply") from None


def read_bytes(path: Path) -> bytes:
    with about(path):
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):  # reading a pipe or a device might never end
            raise ArgumentError("this is a folder" if stat.S_ISDIR(status.st_mode) else "this is not a regular file")
        limits.check("bytes", status.st_size, limits.FILE_BYTES)
        data = path.read_bytes()
        refuse_pointer(data)
        return data


def refuse_pointer(data: bytes) -> None:
    if data.startswith(b"version https://git-lfs."):
        raise ArgumentError("the file is a Git LFS pointer, and not the file itself; run git lfs pull to fetch that")


def plain_bytes(data: bytes) -> bytes:
    """Text in an encoding that agrees with ASCII, with no byte-order mark, and with LF for every line end."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) > 3 and data[:4].count(0) == 2:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise ArgumentError(f"the file starts as {encoding.upper()} text, but is cut short or damaged") from error
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


@contextmanager
def as_text(data: bytes) -> Iterator[None]:
    """Adds to a complaint about a text file that its encoding may be the cause."""
    try:
        yield
    except ArgumentError as error:
        head = plain_bytes(data[: 1 << 16] if data[:4].isascii() and 0 not in data[:4] else data)
        if 0 not in head and "\ufffd" not in head.decode(errors="replace")[:-1]:
            raise
        raise ArgumentError(
            f"{error}; it is not UTF-8 text, and if its encoding is an unknown one, save it as UTF-8"
        ) from error


def decode(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def text_of(data: bytes) -> str:
    return decode(plain_bytes(data))
