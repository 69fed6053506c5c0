"""A driver with its compiled shaders, the memory that stays between frames, and allocation that fails loudly."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from ..errors import DeviceError
from ..plan.tiles import Tile
from ..values import choices
from ..values.arrays import Size
from .drivers.choice import is_last_resort, module_of, open_driver, visible_offers
from .drivers.cores import placement
from .drivers.interface import Adapter, Buffer, Driver, Image, Unavailable
from .drivers.nvidia import warn_of_an_idle_card
from .drivers.thread import DeviceThread, claim_process, forked_after_use
from .stages import glsl
from .tuning import tuning_for

Result = TypeVar("Result")

MOST_GROUPS = 65_535
MOST_KERNELS = 256
WIDEST_IMAGE = 16_384
"""The largest side of an image that OpenGL 4.3 guarantees. Core WebGPU guarantees half of it."""
EMPTY_LAUNCH = np.array([0, 1, 1, 0], np.uint32).tobytes()


class Kernel:
    """A compute shader that runs over a range of items."""

    def __init__(self, device: "Device", stage: str, source: str, steps: int) -> None:
        self.device, self.stage, self.program = device, stage, device.driver.compile(stage, source)
        self.steps = steps

    def run(self, first: int, end: int, *, cost: int = 32, launch: Buffer | None = None, **inputs: Any) -> None:
        """Runs the items from `first` up to `end`, and makes their writes visible.

        Args:
            cost: about the most reads and writes that an item can make. It decides how many dispatches they take.
            launch: a buffer that begins with a Launch of stages/dispatch.glsl. Only the groups that it counts are run.
            inputs: uniforms, images and buffers, by their names in the shader. This variant need not use them all.
        """
        group, stride = self.device.tuning.group_size, self.device.group_stride(end - first, cost)
        self.program.set(inputs)
        for start in range(first, min(first + stride, end), group):
            self._set({"first_item": start, "end_item": end, "group_stride": stride})
            self.device.make_room_for((end - first) * cost * group // stride)
            self.program.dispatch(launch or -((start - end) // stride))
        self.device.driver.barrier()

    def run_in_bands(self, tile: Tile, **inputs: Any) -> None:
        """Runs over all of a tile's pixels, as `pixels_in_band` of stages/strips.glsl shares them out."""
        bands = tile._replace(height=-(-tile.height // 8) * 8)
        self.run(0, bands.strips * 64 // self.steps, tile=tile, **inputs)

    def _set(self, uniforms: dict[str, Any]) -> None:
        self.program.set_uniforms(uniforms)


class Device:
    """Everything but `call` and `close` must be used from inside `call`.

    Attributes:
        image_side: of the largest image that is asked of the device, and the width of its texel buffers. A power of
            two.
        texel_buffer_bytes: the size of the largest image that is asked of the device.
    """

    def __init__(self, driver: Driver, thread: DeviceThread | None = None) -> None:
        self.driver, self._thread = driver, thread
        self.name, self.is_software = driver.adapter.name, driver.adapter.is_software
        self.tuning = tuning_for(driver.adapter)
        self.image_side = min(WIDEST_IMAGE, 1 << driver.adapter.image_side.bit_length() - 1)
        self.block_bytes = min(driver.adapter.block_bytes, 2**28)
        self.texel_buffer_bytes = 6140 << 18  # just under the 1.5 GiB that llvmpipe refuses
        self.kernels: dict[Any, Kernel] = {}
        self.lost = False
        self._queued = self._checks = self._zeros = 0
        self._kept: dict[str, tuple[Any, Any]] = {}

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
        if self._thread and not forked_after_use():
            self._thread.stop(self._release)

    def _release(self) -> None:
        self.kernels.clear()
        self._kept.clear()
        self.driver.close()

    @property
    def constants(self) -> dict[str, Any]:
        """Those that every shader is compiled with here."""
        shape = {
            "STEPS": self.tuning.steps,
            "GROUP_SIZE": self.tuning.group_size,
            "TEXEL_BUFFER_WIDTH": self.image_side,
        }
        return shape | self.driver.switches

    def kernel(self, stage: str, **variant: Any) -> Kernel:
        key = stage, self.tuning.steps, *variant, *variant.values()
        if not (kernel := self.kernels.pop(key, None)):
            variant = self.constants | variant
            kernel = Kernel(self, stage, glsl.assemble(glsl.read(f"{stage}.comp"), variant), variant["STEPS"])
        self.kernels[key] = kernel  # now the most recently used
        if len(self.kernels) > MOST_KERNELS:
            self.kernels.pop(next(iter(self.kernels))).program.release()
        return kernel

    def group_stride(self, items: int, cost: int) -> int:
        """The items in a group, times the dispatches among which they are shared out, which is a power of two."""
        group_size = self.tuning.group_size
        dispatches = math.ceil(max(items / (MOST_GROUPS * group_size), items * cost / self.tuning.dispatch_work))
        return group_size << max(dispatches - 1, 0).bit_length()

    def launch_shape(self, entries: int, items_per_entry: int, cost: int) -> tuple[int, int]:
        """The uniform of that name, for a stage that fills a list of at most so many entries."""
        return items_per_entry, self.group_stride(entries * items_per_entry, cost).bit_length() - 1

    def make_room_for(self, work: int) -> None:
        """Hands over what is queued, if so much more would make it too long for the watchdog."""
        if self._queued and self._queued + work > self.tuning.queued_work:
            self.driver.flush()
            self._queued = 0
        self._queued += work

    @contextmanager
    def confirming(self, doing: str) -> Iterator[None]:
        """Ends a piece of work, whose results the block reads. Only the first of those reads has to wait.

        A context that was lost may drop all work without a word, so this queues a little more, and looks at it.
        """
        self.check(doing)
        self._checks += 1
        token, sent, received = self._checks.to_bytes(8), self.keep_buffer("token", 8), self.keep_buffer("echo", 8)
        sent.write(token)
        received.copy_from(sent, 8)
        yield
        self._queued = 0
        if received.read(8) != token:
            raise self._loss(f"its work was dropped while {doing}")

    def confirm(self, doing: str) -> None:
        """Ends a piece of work whose results have been read."""
        with self.confirming(doing):
            pass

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

    def texture(self, size: Size, channels: int, dtype: type) -> Image:
        return self._allocated(self.driver.image(size, channels, dtype), f"{size[0]}x{size[1]} texels")

    def buffer(self, size: int) -> Buffer:
        return self._allocated(self.driver.buffer(size), f"{size:,} bytes")

    def _allocated(self, resource: Result, what: str) -> Result:
        try:
            self.check(f"allocating {what}")  # a failed allocation raises nothing by itself
        except DeviceError:
            resource.release()  # type: ignore[attr-defined]
            raise
        return resource

    def keep(self, name: str, shape: Any, make: Callable[[], Result]) -> Result:
        """The resource that has this name, made again only if its shape changed: a steady frame allocates nothing."""
        if name in self._kept and self._kept[name][0] != shape:
            self.drop(name)
        if name not in self._kept:
            self._kept[name] = shape, make()
        return self._kept[name][1]

    def drop(self, name: str) -> None:
        if name in self._kept:
            self._kept.pop(name)[1].release()

    def zeros(self, size: int) -> Buffer:
        """A buffer of at least that many. Clearing by a copy from it spares an upload."""
        buffer = self.keep_buffer("zeros", size)
        if size > self._zeros:
            buffer.write(bytes(size))
            self._zeros = size
        return buffer

    def keep_at_least(self, name: str, size: int, make: Callable[[int], Result]) -> Result:
        """Like `keep`, for a resource that is made again only to be larger."""
        size = max(size, self._kept[name][0]) if name in self._kept else size
        return self.keep(name, size, lambda: make(size))

    def keep_buffer(self, name: str, size: int) -> Buffer:
        """The buffer that has this name, with at least that many bytes."""
        return self.keep_at_least(name, size, self.buffer)

    def keep_image(self, name: str, size: Size, channels: int = 4, dtype: type = np.uint8) -> Image:
        return self.keep(name, (size, channels, dtype), lambda: self.texture(size, channels, dtype))


def list_devices(driver: choices.Driver, only_visible: bool = False) -> dict[int, Adapter]:
    """By their numbers, those of one driver that can be opened. If there are none, `Unavailable` says why.

    Args:
        only_visible: leave out the cards that CUDA_VISIBLE_DEVICES hides.
    """

    def survey() -> dict[int, Adapter]:
        found, reason = {}, ""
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
