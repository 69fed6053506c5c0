"""Records WebGPU's commands in the order in which they were asked for, and hands them over many at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from wgpu import BufferUsage, MapMode

from ....values.arrays import Array

STAGING_BYTES, ALIGNMENT = 1 << 18, 256
MOST_UPLOADING = 1 << 26
KEPT_FOR_READING = 1 << 27


class Commands:
    """A write to the queue takes effect before all that has not been submitted. So uniforms and small writes go into
    one staging buffer instead, each at a place of its own, and only a large write has to submit what came before.

    Attributes:
        groups: the bind groups that have been made, which hold on to their resources.
    """

    def __init__(self, device: Any) -> None:
        self.device = device
        usage = BufferUsage.UNIFORM | BufferUsage.COPY_SRC | BufferUsage.COPY_DST
        self.staging = device.create_buffer(size=STAGING_BYTES, usage=usage)
        self.groups: dict[Any, Any] = {}
        self._staged, self._used, self._uploading = np.empty(STAGING_BYTES, np.uint8), 0, 0
        self._encoder: Any = None
        self._pass: Any = None
        self._readable: Any = None

    def stage(self, data: Array) -> int:
        """The place in the staging buffer at which those bytes will lie."""
        if self._used + len(data) > STAGING_BYTES:
            self.submit()
        place = self._used
        self._staged[place : place + len(data)] = data
        self._used += -(-len(data) // ALIGNMENT) * ALIGNMENT
        return place

    def copying(self) -> Any:
        """The encoder."""
        if self._pass:
            self._pass.end()
        self._encoder, self._pass = self._encoder or self.device.create_command_encoder(), None
        return self._encoder

    def computing(self) -> Any:
        """The compute pass."""
        self._pass = self._pass or self.copying().begin_compute_pass()
        return self._pass

    def uploading(self, size: int) -> Any:
        """The queue, for a large write. It keeps a copy of each until the device has taken that."""
        self.submit()
        self._uploading += size
        if self._uploading > MOST_UPLOADING:
            self.finish()
        return self.device.queue

    def submit(self) -> None:
        if self._encoder:
            encoder, self._encoder = self.copying(), None
            if self._used:
                self.device.queue.write_buffer(self.staging, 0, self._staged[: self._used])
            self._used = 0
            self.device.queue.submit([encoder.finish()])

    def finish(self) -> None:
        self.copying().copy_buffer_to_buffer(self.staging, 0, self.readable(4), 0, 4)
        with self.read(4):
            pass

    def readable(self, size: int) -> Any:
        """The buffer to copy into, before `read`."""
        if not self._readable or self._readable.size < size:
            self._readable = self.device.create_buffer(size=size, usage=BufferUsage.MAP_READ | BufferUsage.COPY_DST)
        return self._readable

    @contextmanager
    def read(self, size: int) -> Iterator[Array]:
        """Waits for all the work. The bytes are good until the block ends."""
        self.submit()
        self._readable.map_sync(MapMode.READ, 0, size)
        self._uploading = 0
        try:
            yield np.frombuffer(self._readable.read_mapped(0, size, copy=False), np.uint8)
        finally:
            self._readable.unmap()
            self._readable = self._readable if size <= KEPT_FOR_READING else None

    def destroy(self, resource: Any) -> None:
        """WebGPU waits with that until the work that has been submitted is done."""
        self.submit()
        self.groups.clear()
        resource.destroy()
