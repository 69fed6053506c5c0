"""Runs compact.comp."""

from ..device import Device


def clear_marks(device: Device, strips: int) -> None:
    """Makes ready for a stage that marks the pixels which the next one has to visit."""
    marks, worklist = device.keep_buffer("marks", 4 * strips), device.keep_buffer("worklist", 4 + 4 * strips)
    marks.write(bytes(4 * strips))
    marks.bind_to_storage_buffer(1)
    worklist.write(bytes(4))
    worklist.bind_to_storage_buffer(3)


def compact(device: Device, strips: int) -> int:
    """Lists the strips that have marks, and returns how many there are."""
    device.kernel("compact").run(0, strips)
    return int.from_bytes(device.keep_buffer("worklist", 4).read(4), "little")
