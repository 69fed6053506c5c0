"""Where a frame's time goes."""

import collections
import contextlib
import time
from unittest import mock

import texelcast as tc
from texelcast.gpu.device import Device

from .measure import table
from .scenes import material
from .subjects import orbit, photo, torus

STAGES = ("triangles", "setup", "cover", "depth_test", "tie_break", "compact", "shade")


@contextlib.contextmanager
def stage_clock():
    """Adds up the seconds that each stage's dispatches take to finish."""
    spent, run = collections.Counter(), Device.run

    def timed(device, stage, *arguments, **options):
        start = time.perf_counter()
        run(device, stage, *arguments, **options)
        device.driver.finish()
        spent[stage.shader.rpartition("/")[2]] += time.perf_counter() - start

    with mock.patch.object(Device, "run", timed):
        yield spent


def profile(frames=10):
    rows, texture = [], photo(1024)
    cases = [(count, (1920, 1080), 3.2) for count in (96, 100_000, 1_000_000)] + [(6_000, (256, 256), 4.2)]
    for triangles, size, distance in cases:
        node = tc.Node(torus(triangles), material(texture))
        for samples in (1, 4):
            tc.render(node, orbit(0, distance), size, ("color", "depth"), samples, "none")
            with stage_clock() as spent:
                start = time.perf_counter()
                for step in range(frames):
                    tc.render(node, orbit(step, distance), size, ("color", "depth"), samples, "none")
                rest = time.perf_counter() - start - sum(spent.values())
            seconds = [*(spent[stage] for stage in STAGES), rest]
            rows.append([f"{triangles:,}", "{}×{}".format(*size), samples, *(1000 * s / frames for s in seconds)])
    table("Milliseconds in each stage", ["Triangles", "Size", "Samples", *STAGES, "the rest"], rows)
