"""llvmpipe's workers get cores of their own while those are free, and no other thread is touched."""

import json
import os
import threading
from pathlib import Path

import pytest

import texelcast as tc
from texelcast.gpu.drivers import cores

from ..helpers import python
from .test_drivers import OTHERS

pytestmark = pytest.mark.once

WHO_WORKS_WHERE = """
import json, os, pathlib, threading, time
from texelcast.gpu.drivers import cores

def ticks():
    stats = {int(path.parent.name): path.read_text() for path in pathlib.Path("/proc/self/task").glob("*/stat")}
    return {thread: int(stat.rpartition(")")[2].split()[11]) for thread, stat in stats.items()}

def cores_of_the_busiest_first(others):
    cores._busy_seconds = lambda: time.process_time() + others * time.monotonic()
    before = ticks()
    for _ in range(3):
        renderer.render(cube, size=(1200, 1200))
    spent = {thread: count - before.get(thread, 0) for thread, count in ticks().items()}
    pythons = {thread.native_id for thread in threading.enumerate()}
    ranked = sorted(spent, key=lambda thread: (thread in pythons, -spent[thread]))
    return [sorted(os.sched_getaffinity(thread)) for thread in ranked]

renderer, cube, cores.REVIEW_SECONDS = tc.Renderer(), tc.load("cube"), 0
renderer.render(cube, size=(1200, 1200))
print(json.dumps([renderer.device_name, *map(cores_of_the_busiest_first, (0, 1, 0.1))]))
"""


@pytest.mark.parametrize("driver", ["opengl", *(pytest.param(name, marks=pytest.mark.heavy) for name in OTHERS)])
def test_the_threads_that_do_the_work_share_out_the_cores_unless_another_program_is_busy(driver):
    name, alone, crowded, calm = json.loads(
        python(WHO_WORKS_WHERE, TEXELCAST_DRIVER=driver, LP_NUM_THREADS="2", TEXELCAST_PIN_THREADS="1")
    )
    allowed = sorted(os.sched_getaffinity(0))
    shares = [allowed[::2], allowed[1::2]] if "llvmpipe" in name and len(allowed) > 1 else [allowed, allowed]
    assert sorted(alone[:2]) == sorted(calm[:2]) == shares
    assert all(each == allowed for each in (*alone[2:], *crowded, *calm[2:]))


ANY_PINNED = """
import contextlib, os, time
from texelcast.gpu.drivers import cores

def any_pinned():
    return any(os.sched_getaffinity(int(thread)) != os.sched_getaffinity(0) for thread in os.listdir("/proc/self/task"))

cores.REVIEW_SECONDS = 0
cores._busy_seconds = time.process_time  # as if no other program ran
with tc.Renderer() as other, %s:
    assert other.device_name
    with tc.Renderer() as renderer:
        for _ in range(3):
            renderer.render(tc.load("cube"), size=(64, 64))
        print(any_pinned())
    print(any_pinned())
"""


@pytest.mark.parametrize(
    ("is_command", "variable", "pins"), [(False, "", False), (False, "1", True), (True, "", True), (True, "0", False)]
)
def test_threads_are_pinned_only_in_our_commands_or_on_request_and_never_after_closing(is_command, variable, pins):
    around = "cores.placement.in_our_command()" if is_command else "contextlib.nullcontext()"
    with tc.Renderer() as renderer:
        pins &= "llvmpipe" in renderer.device_name and len(os.sched_getaffinity(0)) > 1
    printed = python(ANY_PINNED % around, LP_NUM_THREADS="2", TEXELCAST_PIN_THREADS=variable)
    assert printed.split() == [str(pins), "False"]


def test_a_wrong_value_of_the_variable_is_named(monkeypatch):
    monkeypatch.setenv("TEXELCAST_PIN_THREADS", "yes")
    with pytest.raises(tc.TexelcastError, match="TEXELCAST_PIN_THREADS must be 0 or 1, not 'yes'"):
        cores.placement.review()


def test_only_the_work_of_our_own_cores_counts(monkeypatch):
    stat = "cpu  9 9 9 9 9\ncpu0 1 2 4 800 16\ncpu1 50 50 50 0 0\ncpu10 30 0 60 700 5\n\nintr 7 7 7 7\nctxt 7\n"
    monkeypatch.setattr(Path, "read_text", lambda path, **options: stat)
    monkeypatch.setattr(os, "sched_getaffinity", lambda thread: {0, 10})
    assert cores._busy_seconds() == 97 / os.sysconf("SC_CLK_TCK")


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("python llvmpipe-0 llvmpipe-1 python python disk", [[-3, -4]]),
        ("llvmpipe-0 llvmpipe-1 a a disk b llvmpipe-0 llvmpipe-1 llvmpipe-2 b b b", [[-2, -3], [-9, -10, -11]]),
        ("python llvmpipe-0 python disk", []),
        ("python llvmpipe-0 llvmpipe-1 python", []),
        ("python python python", []),
    ],
)
def test_workers_are_told_by_their_place(names, expected):
    assert list(cores.pools_among({-place: name for place, name in enumerate(names.split())})) == expected


def test_a_thread_of_python_that_started_among_them_calls_it_off():
    names = {-1: "llvmpipe-0", -2: "llvmpipe-1", threading.get_native_id(): "python", -3: "python", -4: "python"}
    assert list(cores.pools_among(names)) == []


def test_shares_keep_within_the_cores_that_were_allowed():
    assert cores.shares_of({4, 5, 9, 12, 13}, 2) == [{4, 9, 13}, {5, 12}]
    assert cores.shares_of({0, 1}, 3) == 3 * [{0, 1}]


def test_a_sandbox_that_forbids_it_still_draws(monkeypatch):
    def refuse():
        raise PermissionError

    monkeypatch.setattr(cores, "REVIEW_SECONDS", 0)
    monkeypatch.setattr(cores, "_busy_seconds", refuse)
    assert tc.render(tc.load("cube"), size=(16, 16)).color.any()
