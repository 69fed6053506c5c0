"""llvmpipe's workers get cores of their own, and no other thread is touched."""

import json
import os
import threading

import pytest

import texelcast as tc
from texelcast.gpu.drivers import cores

from ..helpers import python
from .test_drivers import OTHERS

pytestmark = pytest.mark.once

WHO_WORKS_WHERE = """
import json, os, pathlib, threading

def ticks():
    stats = {int(path.parent.name): path.read_text() for path in pathlib.Path("/proc/self/task").glob("*/stat")}
    return {thread: int(stat.rpartition(")")[2].split()[11]) for thread, stat in stats.items()}

first, second = tc.Renderer(), tc.Renderer()
cube, before = tc.load("cube"), None
for renderer in [first, second] + 4 * [first]:
    renderer.render(cube, size=(1200, 1200))
    before = before or (renderer is second and ticks())
spent = {thread: count - before.get(thread, 0) for thread, count in ticks().items()}
pythons = {thread.native_id for thread in threading.enumerate()}
ranked = sorted(spent, key=lambda thread: (thread in pythons, -spent[thread]))
print(json.dumps([first.device_name, [sorted(os.sched_getaffinity(thread)) for thread in ranked]]))
"""


@pytest.mark.parametrize("driver", ["opengl", *(pytest.param(name, marks=pytest.mark.heavy) for name in OTHERS)])
def test_the_threads_that_do_the_work_share_out_the_cores(driver):
    printed = python(WHO_WORKS_WHERE, TEXELCAST_DRIVER=driver, LP_NUM_THREADS="2")
    name, (busiest, next_busiest, *others) = json.loads(printed)
    allowed = sorted(os.sched_getaffinity(0))
    shares = [allowed[::2], allowed[1::2]] if "llvmpipe" in name and len(allowed) > 1 else [allowed, allowed]
    assert sorted([busiest, next_busiest]) == shares
    assert all(each == allowed for each in others)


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


@pytest.mark.parametrize(
    ("allowed", "expected"),
    [
        (2 * [{4, 5, 9, 12, 13}], [{4, 9, 13}, {5, 12}]),
        (3 * [{0, 1}], 3 * [{0, 1}]),
        ([{0, 2}, {1, 3}], [{0, 2}, {1, 3}]),
    ],
)
def test_shares_keep_within_the_cores_that_were_allowed(allowed, expected):
    assert cores.shared_out(allowed) == expected


def test_a_sandbox_that_forbids_it_still_draws(monkeypatch):
    def refuse():
        raise PermissionError

    monkeypatch.setattr(cores, "_thread_names", refuse)
    with tc.Renderer() as renderer:
        assert renderer.render(tc.load("cube"), size=(16, 16)).color.any()
