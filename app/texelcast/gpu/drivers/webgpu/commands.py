"""Records WebGPU's commands in the order in which they were asked for, and hands them over many at a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from wgpu import BufferUsage

from ....values.arrays import Array, rounded_up
from ..interface import KEPT_FOR_READING
from .guard import Guard, Lost

STAGING_BYTES, ALIGNMENT = 1 << 18, 256
MOST_UPLOADING = 1 << 26
MOST_PASSES = 256
"""In one submit. Each takes several of Metal's command buffers, of which a queue has only 4,096."""


class Commands:
    """A write to the queue takes effect before all that has not been submitted. So uniforms and small writes go into
    one staging buffer instead, each at a place of its own, and only a large write has to submit what came before.

    Attributes:
        groups: the bind groups that have been made, which hold on to their resources.
        patience: the seconds for which a wait may outlast its work.
    """

    def __init__(self, device: Any, watchdog_seconds: float) -> None:
        self.device = device
        self.guard = Guard(device)
        self.patience = 60.0
        self._watchdog_seconds = watchdog_seconds
        self._passes = 0  # since the last submit
        self._submits = 0  # since the last wait
        usage = BufferUsage.UNIFORM | BufferUsage.COPY_SRC | BufferUsage.COPY_DST
        self.staging = device.create_buffer(size=STAGING_BYTES, usage=usage)
        self.groups: dict[Any, Any] = {}
        self._staged = np.empty(STAGING_BYTES, np.uint8)
        self._used = 0
        self._uploading = 0
        self._encoder: Any = None
        self._pass: Any = None
        self._readable: Any = None

    def stage(self, data: Array) -> int:
        """The place in the staging buffer at which those bytes will lie."""
        if self._used + len(data) > STAGING_BYTES or self._passes >= MOST_PASSES:
            self.submit()
        place = self._used
        self._staged[place : place + len(data)] = data
        self._used += rounded_up(len(data), ALIGNMENT)
        return place

    def copying(self) -> Any:
        """The encoder."""
        if self._pass:
            self._pass.end()
        self._encoder = self._encoder or self.device.create_command_encoder()
        self._pass = None
        return self._encoder

    def computing(self) -> Any:
        """The compute pass."""
        if not self._pass:
            self._pass = self.copying().begin_compute_pass()
            self._passes += 1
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
            self.guarded(self._submit)

    def _submit(self) -> None:
        encoder = self.copying()
        self._encoder = None
        if self._used:
            self.device.queue.write_buffer(self.staging, 0, self._staged[: self._used])
        self._used = self._passes = 0
        self._submits += 1
        self.device.queue.submit([encoder.finish()])

    def guarded(self, work: Callable[[], None]) -> None:
        """For what may have to wait for all that was submitted, each part of which a watchdog keeps short."""
        self.guard.call(work, self.patience + (self._submits + 1) * self._watchdog_seconds)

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

        def wait() -> None:
            self._submit()
            try:
                self.guard.wait_for(self._readable.map_async("READ_NOSYNC", 0, size))  # READ would submit once more
            except RuntimeError as error:
                raise Lost("its results cannot be read") from error

        self.guarded(wait)
        self._uploading = self._submits = 0
        try:
            yield np.frombuffer(self._readable.read_mapped(0, size, copy=False), np.uint8)
        finally:
            self._readable.unmap()
            self._readable = self._readable if size <= KEPT_FOR_READING else None

    def destroy(self, resource: Any) -> None:
        """WebGPU waits with that until the work that has been submitted is done."""
        if not self.guard.loss:
            self.submit()
            self.groups.clear()
            resource.destroy()
