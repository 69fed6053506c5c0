"""Gives each of llvmpipe's workers cores of its own.

A dispatch wakes them all at once. Left to itself, Linux in a virtual machine may queue them on one core, and a small
frame's dispatches are over before it has moved any of them to an idle one.
"""

import itertools
import os
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path


def spread_workers() -> None:
    if sys.platform != "linux":
        return
    with suppress(OSError):  # a sandbox may hide the threads, or forbid this
        for workers in pools_among(_thread_names()):
            for worker, cores in zip(
                workers, shared_out([os.sched_getaffinity(each) for each in workers]), strict=True
            ):
                os.sched_setaffinity(worker, cores)


def pools_among(names: Mapping[int, str]) -> Iterator[list[int]]:
    """The workers of each llvmpipe in this process, given all threads in the order in which they were started.

    They have no name of their own. But it starts them straight after its rasterisers, which have, and as many.
    """
    pythons, count = {thread.native_id for thread in threading.enumerate()}, 0
    for are_rasterisers, run in itertools.groupby(names, lambda thread: names[thread].startswith("llvmpipe-")):
        threads = list(run)
        if are_rasterisers:
            count = len(threads)
        elif 1 < count <= len(threads) and pythons.isdisjoint(threads[:count]):
            yield threads[:count]


def shared_out(allowed: list[set[int]]) -> list[set[int]]:
    """Each worker's share of the cores that all of them may use. If those are too few, each keeps what it has."""
    cores = sorted(set.intersection(*allowed))
    if len(cores) < len(allowed):
        return allowed
    return [set(cores[place :: len(allowed)]) for place in range(len(allowed))]


def _thread_names() -> dict[int, str]:
    names = {}
    for folder in Path("/proc/self/task").iterdir():
        with suppress(FileNotFoundError, ProcessLookupError):  # it has just ended
            names[int(folder.name)] = (folder / "comm").read_text(errors="replace")
    return names
