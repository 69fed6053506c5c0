"""Runs compact.comp, and then a stage over the strips that it lists."""

from typing import Any, NamedTuple

from .device import EMPTY_LAUNCH, Device, Kernel
from .drivers.interface import Buffer
from .stages.glsl import Mark
from .storage import TexelBuffer


class Runs(NamedTuple):
    """In place of marks: the runs of pixels that cover has made a list for."""

    per_strip: int


def clear_marks(device: Device, strips: int, *kinds: Mark) -> Buffer:
    """The buffer for a stage that marks the pixels which a later one has to visit."""
    marks = device.keep_buffer("marks", 4 * strips * len(Mark))
    for kind in kinds:
        marks.copy_from(device.zeros(4 * strips), 4 * strips, 4 * strips * kind)
    return marks


def run_on_marked(
    kernel: Kernel,
    marks: Mark | Runs,
    strips: int,
    items_per_strip: int,
    cost: int,
    inputs: dict[str, Any],
    launch: Buffer | None = None,
) -> None:
    """With a `launch`, even the listing is done only if that has groups."""
    device = kernel.device
    worklist = device.keep_buffer("worklist", len(EMPTY_LAUNCH))
    worklist.write(EMPTY_LAUNCH)
    listed = TexelBuffer.at_least(device, "busy strips", strips, 1).image
    runs, kind = (marks.per_strip, 0) if isinstance(marks, Runs) else (0, int(marks))
    shape = device.launch_shape(strips, items_per_strip, cost)
    sources = {name: inputs[name] for name in ("marks", "heads") if name in inputs}
    compact = device.kernel("stages/compact", RUNS_PER_STRIP=runs)
    compact.run(
        0, strips, launch=launch, worklist=worklist, new_busy_strips=listed, kind=kind, launch_shape=shape, **sources
    )
    kernel.run(0, strips * items_per_strip, cost=cost, launch=worklist, worklist=worklist, busy_strips=listed, **inputs)


def any_was_marked(device: Device) -> bool:
    """Waits for the device, and tells whether the last list had a strip in it."""
    return device.keep_buffer("worklist", 0).read(len(EMPTY_LAUNCH)) != EMPTY_LAUNCH
