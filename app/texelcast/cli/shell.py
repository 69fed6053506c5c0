"""Makes up for what the shells and consoles of Windows do not do."""

import glob
import io
import os
import sys
from collections.abc import Iterator


def arguments() -> list[str]:
    """A shell on Windows hands wildcards on as they were typed."""
    if sys.platform != "win32":
        return sys.argv[1:]
    return [each for word in sys.argv[1:] for each in expanded(word)]


def expanded(word: str) -> Iterator[str]:
    """Only * and ? are wildcards there. Brackets are common in names, where click would take them for one too."""
    if not os.path.lexists(word):
        word = os.path.expandvars(os.path.expanduser(word))  # noqa: PTH111 (it never raises)
    has_wildcard = "*" in word or "?" in word
    matches = glob.glob(word.replace("[", "[[]"), recursive=True) if has_wildcard else []  # noqa: PTH207
    yield from sorted(matches) or [word]


def escape_what_cannot_be_printed() -> None:
    """Output to a pipe or a file is in the system's code page, which may lack the letters of a file's name."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        takes_any_name = sys.stdout.encoding.lower().startswith("utf") and sys.stdout.errors != "strict"
        if not takes_any_name:
            sys.stdout.reconfigure(errors="backslashreplace")
