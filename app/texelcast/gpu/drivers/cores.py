"""Keeps llvmpipe's workers on cores of their own, for as long as no other program needs those cores.

A dispatch wakes them all at once. Left to itself, Linux in a virtual machine may queue them on one core, and a small
frame's dispatches are over before it has moved any of them to an idle one. But on busy cores, they do better left free.

A library has no business moving its host's threads, so this is for texelcast's own commands, unless a variable says
otherwise.
"""

import itertools
import os
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ...errors import ArgumentError

VARIABLE = "TEXELCAST_PIN_THREADS"
REVIEW_SECONDS = 0.25
"""Linux counts a core's work in hundredths of a second, so a shorter time would tell little."""
MOST_FOR_OTHERS = 0.4
"""How much of one core other programs may use."""


class _Reading(NamedTuple):
    clock: float
    others: float  # the seconds for which other programs have run on our cores


class Placement:
    def __init__(self) -> None:
        self._last: _Reading | None = None
        self._are_apart = False
        self._is_our_command = False

    @contextmanager
    def in_our_command(self) -> Iterator[None]:
        self._is_our_command = True
        try:
            yield
        finally:
            self._is_our_command = False
            self.undo()

    def _is_wanted(self) -> bool:
        wish = os.environ.get(VARIABLE, "")
        if wish not in ("", "0", "1"):
            raise ArgumentError(f"{VARIABLE} must be 0 or 1, not {wish!r}")
        return sys.platform == "linux" and (wish == "1" if wish else self._is_our_command)

    def review(self) -> None:
        if not self._is_wanted() or (self._last and time.monotonic() - self._last.clock < REVIEW_SECONDS):
            return
        with suppress(OSError):  # a sandbox may hide all this, or forbid it
            before = self._last
            now = self._last = _Reading(time.monotonic(), _busy_seconds() - time.process_time())
            if before and now.others - before.others < MOST_FOR_OTHERS * (now.clock - before.clock):
                self._place(apart=True)
            else:
                self.undo()

    def undo(self) -> None:
        """Gives each worker all its cores back."""
        if self._are_apart:
            with suppress(OSError):
                self._place(apart=False)

    def _place(self, apart: bool) -> None:
        self._are_apart = apart
        for workers in pools_among(_thread_names()):
            cores = set().union(*map(os.sched_getaffinity, workers))
            for worker, share in zip(workers, shares_of(cores, len(workers)), strict=True):
                os.sched_setaffinity(worker, share if apart else cores)


placement = Placement()
"""One serves the process, since its devices share their workers."""


def pools_among(names: Mapping[int, str]) -> Iterator[list[int]]:
    """The workers of each llvmpipe in this process, given all threads in the order in which they were started.

    They have no name of their own. But it starts them straight after its rasterisers, which have, and as many.
    """
    pythons = {thread.native_id for thread in threading.enumerate()}
    count = 0
    for are_rasterisers, run in itertools.groupby(names, lambda thread: names[thread].startswith("llvmpipe-")):
        threads = list(run)
        if are_rasterisers:
            count = len(threads)
        elif 1 < count <= len(threads) and pythons.isdisjoint(threads[:count]):
            yield threads[:count]


def shares_of(cores: set[int], workers: int) -> list[set[int]]:
    """If the cores are too few to share out, each worker keeps them all."""
    return [set(sorted(cores)[place::workers]) if len(cores) >= workers else cores for place in range(workers)]


def _thread_names() -> dict[int, str]:
    names = {}
    for folder in Path("/proc/self/task").iterdir():
        with suppress(FileNotFoundError, ProcessLookupError):  # it has just ended
            names[int(folder.name)] = (folder / "comm").read_text(errors="replace")
    return names


def _busy_seconds() -> float:
    """Of the cores that this process may use: their time in programs, in niced programs and in the kernel."""
    ours = {f"cpu{core}" for core in os.sched_getaffinity(0)}
    rows = (line.split(maxsplit=4) for line in Path("/proc/stat").read_text(encoding="ascii").splitlines())
    ticks = sum(int(count) for row in rows if ours.intersection(row[:1]) for count in row[1:4])
    return ticks / os.sysconf("SC_CLK_TCK")
