"""Ctrl-C and SIGTERM. The package imports this first, since Ctrl-C may come while the rest is being imported."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any


def _is_our_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    return PurePath(program).stem == "texelcast" or (program == "-m" and sys.orig_argv[-len(sys.argv)] == "texelcast")


def _has_handler(number: int, handler: object) -> bool:
    return threading.current_thread() is threading.main_thread() and signal.getsignal(number) is handler


_quiet = _is_our_command() and _has_handler(signal.SIGINT, signal.default_int_handler)
if _quiet:  # there is nothing to tidy up yet, so the process can end with no traceback
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def stopping_tidily() -> Iterator[None]:
    """Makes both signals raise, so that no temporary file is left. A handler of the caller's own is left alone."""
    handlers: dict[int, Any] = {signal.SIGTERM: lambda number, _: sys.exit(128 + number)}
    handlers |= {signal.SIGINT: signal.default_int_handler} if _quiet else {}
    ours = [number for number in handlers if _has_handler(number, signal.SIG_DFL)]
    for number in ours:
        signal.signal(number, handlers[number])
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
