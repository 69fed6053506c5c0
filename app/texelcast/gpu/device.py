"""A driver with its compiled shaders: runs stages, and allocates in a way that fails loudly."""

import math
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ..errors import DeviceError
from ..values import choices
from ..values.arrays import Array, Size, ceil_div
from .drivers.choice import is_last_resort, module_of, open_driver, visible_offers
from .drivers.cores import placement
from .drivers.interface import Adapter, Download, Driver, Unavailable
from .drivers.nvidia import warn_of_an_idle_card
from .drivers.thread import DeviceThread, claim_process, forked_after_use
from .stages.declaration import Stage
from .stages.kernel import Kernel, variant_of
from .stages.resources import Barriers, Buffer, Image, Kept, Resource
from .tuning import tuning_for

Result = TypeVar("Result")

MOST_GROUPS = 65_535
MOST_KERNELS = 256
WIDEST_IMAGE = 16_384
"""The largest side of an image that OpenGL 4.3 guarantees. Core WebGPU guarantees half of it."""
EMPTY_LAUNCH = np.array([0, 1, 1, 0], np.uint32).tobytes()


class Device:
    """Everything but `call` and `close` must be used from inside `call`.

    Attributes:
        image_side: of the largest image that is asked of the device, and the width of its texel buffers.
        texel_buffer_bytes: the size of the largest image that is asked of the device.
    """

    def __init__(self, driver: Driver, thread: DeviceThread | None = None) -> None:
        self.driver = driver
        self.name = driver.adapter.name
        self.is_software = driver.adapter.is_software
        self.tuning = tuning_for(driver.adapter)
        self.image_side = min(WIDEST_IMAGE, 2 ** int(math.log2(driver.adapter.image_side)))
        self.block_bytes = min(driver.adapter.block_bytes, 2**28)
        self.texel_buffer_bytes = 6140 << 18  # just under the 1.5 GiB that llvmpipe refuses
        self.lost = False
        self._thread = thread
        self._kernels: dict[Any, Kernel] = {}
        self._barriers = Barriers(driver)
        self._queued_work = 0
        self._reads = 0
        self._token: Kept[Buffer] = Kept()
        self._zeros: Kept[Buffer] = Kept()
        driver.limit_waits(self.tuning.patience)

    @classmethod
    def headless(cls, number: int | None = None, driver: choices.Driver = "auto") -> "Device":
        thread = DeviceThread()
        try:
            device = thread.call(lambda: cls(open_driver(driver, number), thread))
        except BaseException:
            thread.stop(lambda: None)
            raise
        if is_last_resort(device.driver, driver, number):
            warn_of_an_idle_card()
        return device

    def call(self, work: Callable[[], Result]) -> Result:
        """Does the work where this device's context is current."""
        claim_process()
        if self.is_software:
            placement.review()
        try:
            return self._thread.call(work) if self._thread else work()
        except self.driver.losses as error:
            raise self._loss(error) from error

    def close(self) -> None:
        """Frees the context, and all that it holds. A window's context goes with its window."""
        placement.undo()
        if self._thread and not forked_after_use():
            self._thread.stop(self._release)

    def _release(self) -> None:
        self._kernels.clear()
        self.driver.close()

    def run(self, stage: Stage, items: int | range, *, cost: int = 32, launch: Buffer | None = None) -> None:
        """Runs a stage over so many items, or over those of a range.

        Args:
            cost: about the most reads and writes that an item can make. It decides how many dispatches they take.
            launch: a buffer that begins with a Launch of stages/dispatch.glsl. Only the groups that it counts are run.
        """
        items = range(items) if isinstance(items, int) else items
        kernel = self._kernel_for(stage)
        reads, writes = kernel.bind(stage)
        self._barriers.before_dispatch([*reads, launch] if launch else reads, writes)
        group = self.tuning.group_size
        stride = self._group_stride(len(items), cost)
        for first in items[:stride:group]:
            kernel.program.set_uniforms({"first_item": first, "end_item": items.stop, "group_stride": stride})
            self.make_room_for(len(items) * cost * group // stride)
            kernel.program.dispatch(launch.raw if launch else ceil_div(items.stop - first, stride))

    @property
    def constants(self) -> dict[str, Any]:
        """Those that every shader is compiled with here."""
        return {"GROUP_SIZE": self.tuning.group_size, "TEXEL_BUFFER_WIDTH": self.image_side} | self.driver.switches

    def _kernel_for(self, stage: Stage) -> Kernel:
        key = type(stage), self.tuning.group_size, variant_of(stage)
        kernel = self._kernels.pop(key, None) or Kernel(self.driver, stage, self.constants)
        self._kernels[key] = kernel  # now the most recently used
        if len(self._kernels) > MOST_KERNELS:
            least_recent = next(iter(self._kernels))
            self._kernels.pop(least_recent).program.release()
        return kernel

    def _group_stride(self, items: int, cost: int) -> int:
        """The items in a group, times the dispatches among which they are shared out, which is a power of two."""
        group_size = self.tuning.group_size
        dispatches = math.ceil(max(items / (MOST_GROUPS * group_size), items * cost / self.tuning.dispatch_work))
        return group_size << max(dispatches - 1, 0).bit_length()

    def launch_shape(self, entries: int, items_per_entry: int, cost: int) -> tuple[int, int]:
        """The uniform of that name, for a stage that fills a list of at most so many entries."""
        return items_per_entry, self._group_stride(entries * items_per_entry, cost).bit_length() - 1

    def make_room_for(self, work: int) -> None:
        """Hands over what is queued, if so much more would make it too long for the watchdog."""
        if self._queued_work and self._queued_work + work > self.tuning.queued_work:
            self.driver.flush()
            self._queued_work = 0
        self._queued_work += work

    def read(self, doing: str, *downloads: Download) -> None:
        """Waits for the queued work, once, and fills the arrays.

        A context that was lost may drop all work without a word, so a token goes the same way, and is looked at.
        """
        self.check(doing)
        self._reads += 1
        token = self._token.at_least(8, self.buffer)
        token.write(self._reads.to_bytes(8, sys.byteorder))
        echo = np.zeros(1, np.uint64)
        self._barriers.before_access(reads=[each.source for each in downloads])
        self.driver.read([*(Download(each.source.raw, *each[1:]) for each in downloads), Download(token.raw, echo)])
        self._queued_work = 0
        if echo[0] != self._reads:
            raise self._loss(f"its work was dropped while {doing}")

    def read_words(self, doing: str, buffer: Buffer, count: int) -> Array:
        self.read(doing, Download(buffer, words := np.empty(count, np.uint32)))
        return words

    def _loss(self, cause: object) -> DeviceError:
        self.lost = True
        cause = " ".join(str(cause).split())
        return DeviceError(f"{self.name} lost its context ({cause}); the driver may have been reset, so try again")

    def check(self, doing: str) -> None:
        if (trouble := self.driver.trouble()) and trouble.is_loss:
            raise self._loss(f"{trouble.cause} while {doing}")
        if trouble:
            raise DeviceError(
                f"{self.name} {trouble.cause} while {doing}; try a smaller scene or size, or another device"
            )

    def image(self, size: Size, channels: int, dtype: type) -> Image:
        image = Image(self.driver.image(size, channels, dtype), self._barriers)
        return self._allocated(image, f"{size[0]}x{size[1]} texels")

    def buffer(self, size: int) -> Buffer:
        return self._allocated(Buffer(self.driver.buffer(size), self._barriers), f"{size:,} bytes")

    def _allocated(self, resource: Resource, what: str) -> Resource:
        try:
            self.check(f"allocating {what}")  # a failed allocation raises nothing by itself
        except DeviceError:
            resource.release()
            raise
        return resource

    def zeros(self, size: int) -> Buffer:
        """A buffer of at least that many. Clearing by a copy from it spares an upload."""
        return self._zeros.at_least(size, self._zeroed_buffer)

    def _zeroed_buffer(self, size: int) -> Buffer:
        buffer = self.buffer(size)
        buffer.write(bytes(size))
        return buffer


def list_devices(driver: choices.Driver, only_visible: bool = False) -> dict[int, Adapter]:
    """By their numbers, those of one driver that can be opened. If there are none, `Unavailable` says why.

    Args:
        only_visible: leave out the cards that CUDA_VISIBLE_DEVICES hides.
    """

    def survey() -> dict[int, Adapter]:
        found = {}
        reason = ""
        for offer in visible_offers(driver) if only_visible else module_of(driver).offers():
            try:
                opened = module_of(driver).open_device(offer.number)
            except Unavailable as error:
                reason = reason or f"device {offer.number}: {error}"
            else:
                found[offer.number] = opened.adapter
                opened.close()
        if not found:
            raise Unavailable(reason)
        return found

    thread = DeviceThread()
    try:
        return thread.call(survey)
    finally:
        thread.stop(lambda: None)
