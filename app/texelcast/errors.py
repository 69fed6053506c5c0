"""What texelcast raises and warns about."""

import difflib
import importlib
import importlib.util
import itertools
import re
import shlex
import shutil
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any


class TexelcastError(Exception):
    """The base of every error that texelcast raises."""


class ArgumentError(TexelcastError, ValueError):
    """An argument has the wrong type, shape or value."""


class FileError(TexelcastError):
    """A file cannot be read or written. The message starts with its name."""


class DeviceError(TexelcastError):
    """There is no usable device or display, or the device cannot do the work."""


class TexelcastWarning(UserWarning):
    """The work went on, but something was left out or converted."""


_given: ContextVar[set[str] | None] = ContextVar("given", default=None)
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


@contextmanager
def each_warning_once() -> Iterator[None]:
    token = _given.set(set())
    try:
        yield
    finally:
        _given.reset(token)


@contextmanager
def holding_warnings() -> Iterator[list[str]]:
    """Gathers the messages of `warn` in place of giving them. It affects no other thread, and no filter."""
    held: list[str] = []
    token = _held.set(held)
    try:
        with each_warning_once():
            yield held
    finally:
        _held.reset(token)


def warn(message: str) -> None:
    """Warns at the line of the caller's own code that led here."""
    if (given := _given.get()) is not None:
        if message in given:
            return
        given.add(message)
    if (held := _held.get()) is not None:
        held.append(printable(message))
        return
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    modules = (frame.f_globals.get("__name__", "") for frame in frames)
    ours = itertools.takewhile(lambda name: name.startswith("texelcast.") or name == "contextlib", modules)
    warnings.warn(printable(message), TexelcastWarning, stacklevel=1 + len(list(ours)))


def name_unused(names: Iterable[str], reason: str) -> None:
    """Warns that those arguments or options, if there are any, were given in vain."""
    if listed := list(names):
        warn(f"{' and '.join(listed)} {'has' if len(listed) == 1 else 'have'} no effect, since {reason}")


def printable(text: object) -> str:
    """The text with its control characters escaped, so that a name from a file cannot drive a terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in str(text))


def file_error(path: Path | str, cause: object) -> FileError:
    if isinstance(cause, OSError) and cause.strerror:
        may_be_open = sys.platform == "win32" and isinstance(cause, PermissionError)
        cause = cause.strerror.lower() + ("; it may be open in another program, or read-only" if may_be_open else "")
    return FileError(printable(f"{path}: {cause}"))


def suggestion(word: object, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest known word, if one is near."""
    nearest = difflib.get_close_matches(str(word).lower(), list(known), n=1)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""


def import_extra(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        if package := _left_out(module, extra):
            raise TexelcastError(
                f"{purpose} needs {package}, which has no wheel for {_this_python()}, so the {extra!r} extra leaves "
                "it out. Use a Python for which it has one, or build it from its source"
            ) from error
        raise TexelcastError(f"{purpose} needs the {extra!r} extra. Run: {install_line(extra)}") from error


def _requirements() -> list[Any]:
    """All of texelcast's, for every extra and platform. There are none if it runs without having been installed."""
    from importlib import metadata

    from packaging.requirements import Requirement

    with suppress(metadata.PackageNotFoundError):
        return list(map(Requirement, metadata.requires("texelcast") or ()))
    return []


def _applies(requirement: Any, extra: str) -> bool:
    return requirement.marker is None or bool(requirement.marker.evaluate({"extra": extra}))


def _left_out(module: str, extra: str) -> str | None:
    """The package of that module, if the extra names it only for other platforms."""
    from packaging.utils import canonicalize_name

    own = [each for each in _requirements() if canonicalize_name(each.name) == canonicalize_name(module)]
    return own[0].name if own and not any(_applies(each, extra) for each in own) else None


def _this_python() -> str:
    import platform

    system = platform.system().replace("Darwin", "macOS")
    return f"Python {sys.version_info.major}.{sys.version_info.minor} on {system} ({platform.machine()})"


def install_line(extra: str) -> str:
    """It names the extra's own packages, since no index has texelcast."""
    if sys.platform == "win32":  # cmd knows only double quotes, and with none the line also runs in PowerShell
        python = f'"{sys.executable}"' if re.search(r"[\s&()^;,=]", sys.executable) else sys.executable
    else:
        python = shlex.quote(sys.executable)
    has_only_uv = not importlib.util.find_spec("pip") and shutil.which("uv")
    installer = f"uv pip install --python {python}" if has_only_uv else f"{python} -m pip install"
    needs = [each for each in _requirements() if each.marker and _applies(each, extra) and not _applies(each, "")]
    packages = " ".join(f'"{each.name}{each.specifier}"' for each in needs)
    return f"{installer} {packages}" if packages else f'{installer} ".[{extra}]", in the folder of texelcast\'s source'
