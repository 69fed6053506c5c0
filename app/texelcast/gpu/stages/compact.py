"""Runs compact.comp, and then a stage over the strips that it lists."""

from typing import Any

from ..device import EMPTY_LAUNCH, Device, Kernel
from ..glsl import Mark

MARKS_BINDING, WORKLIST_BINDING = 1, 3


def clear_marks(device: Device, strips: int, *kinds: Mark) -> None:
    """Makes ready for a stage that marks the pixels which a later one has to visit."""
    marks = device.keep_buffer("marks", 4 * strips * len(Mark))
    for kind in kinds:
        device.gl.copy_buffer(marks, device.zeros(4 * strips), 4 * strips, write_offset=4 * strips * kind)
    marks.bind_to_storage_buffer(MARKS_BINDING)


def run_on_marked(
    kernel: Kernel, kind: Mark, strips: int, items_per_strip: int, cost: int, uniforms: dict[str, Any]
) -> None:
    device = kernel.device
    worklist = device.keep_buffer("worklist", len(EMPTY_LAUNCH) + 4 * strips)
    worklist.write(EMPTY_LAUNCH)
    worklist.bind_to_storage_buffer(WORKLIST_BINDING)
    shape = device.launch_shape(strips, items_per_strip, cost)
    device.kernel("compact").run(0, strips, kind=int(kind), launch_shape=shape)
    kernel.run(0, strips * items_per_strip, cost=cost, launch=worklist, **uniforms)


def any_was_marked(device: Device) -> bool:
    """Waits for the device, and tells whether the last list had a strip in it."""
    return device.keep_buffer("worklist", 0).read(len(EMPTY_LAUNCH)) != EMPTY_LAUNCH
