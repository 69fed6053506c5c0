"""Counts what a GPU would feel, at the interface of whichever driver is in use."""

import collections
from contextlib import contextmanager

import pytest

from texelcast.render.renderer import engine_of


@contextmanager
def counting(renderer=None):
    """Yields a Counter of "waits", "bytes read", "dispatches" and WebGPU's "submits", and of each stage by its name."""
    counts = collections.Counter()

    def watch(owner, name, note):
        original = getattr(owner, name)

        def watched(*arguments, **options):
            counts.update(note(*arguments))
            return original(*arguments, **options)

        patch.setattr(owner, name, watched)

    with pytest.MonkeyPatch.context() as patch, engine_of(renderer, "gpu") as engine:
        device = engine.device
        watch(device.driver, "read", lambda all: {"waits": 1, "bytes read": sum(each.target.nbytes for each in all)})
        watch(device.driver, "finish", lambda: ["waits"])
        watch(device, "run", lambda stage, *_: [stage.shader.rpartition("/")[2]])
        watch(device, "make_room_for", lambda _: ["dispatches"])
        if device.driver.name == "webgpu":
            watch(device.driver.commands.device.queue, "submit", lambda _: ["submits"])
        yield counts


def counts_of(work, renderer=None):
    """Of the second run, when all is in place."""
    work()
    with counting(renderer) as counts:
        work()
    return counts
