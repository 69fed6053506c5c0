"""Shows how far long work has come, on standard error, where the caller has asked for that."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

PATIENCE = 2.0
"""Seconds for which a step may stay silent."""

_shown: ContextVar[bool] = ContextVar("shown", default=False)


@contextmanager
def showing_progress(wanted: bool = True) -> Iterator[None]:
    token = _shown.set(wanted or _shown.get())
    try:
        yield
    finally:
        _shown.reset(token)


def steps(items: Iterable[Item], count: int, doing: str, *, at_once: bool = False) -> Iterable[Item]:
    """The same items. If they take long, a line says what is being done, and a terminal shows the time that is left."""
    if not _shown.get() or count < 2:
        return items
    return reported(iter(items), count, doing, 0 if at_once else PATIENCE)


def reported(
    items: Iterator[Item], count: int, doing: str, patience: float = 0, *, stays: bool = False
) -> Iterator[Item]:
    """Likewise, whether progress was asked for or not. A bar that stays is not wiped at the end."""
    start = time.monotonic()
    done = 0
    if patience:
        for done, item in enumerate(items, 1):
            yield item
            if done < count and time.monotonic() - start > patience:
                break
        else:
            return
    from tqdm import tqdm

    say(f"texelcast: {doing}")
    yield from tqdm(items, total=count, initial=done, unit="", disable=not shows_a_bar(), leave=stays)


def shows_a_bar() -> bool:
    return sys.stderr.isatty()


def say(line: str) -> None:
    """Above the bar, if there is one."""
    from tqdm import tqdm

    tqdm.write(line, file=sys.stderr)
