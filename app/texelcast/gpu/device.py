"""An OpenGL context with its compiled shaders, and allocation that fails loudly."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import moderngl
import numpy as np

from ..errors import DeviceError
from ..values.arrays import Size
from . import glsl
from .drivers import context
from .drivers.thread import ContextThread, claim_process, forked_after_use

Result = TypeVar("Result")

MOST_GROUPS = 65_535
MOST_KERNELS = 256
DISPATCH_WORK, QUEUED_WORK = 1 << 28, 1 << 31
"""The reads and writes in one dispatch, and in all that the driver is handed at once.

A driver resets a GPU that is busy for seconds.
"""
EMPTY_LAUNCH = np.array([0, 1, 1, 0], np.uint32).tobytes()


class Kernel:
    """A compute shader that runs over a range of items."""

    def __init__(self, device: "Device", stage: str, source: str) -> None:
        self.device, self.stage, self.source = device, stage, device.adapted(source)
        try:
            self.program = device.gl.compute_shader(self.source)
        except moderngl.Error as error:
            raise DeviceError(f"{device.name} cannot compile {stage}.comp: {error}") from error
        self._uniforms = {name.removesuffix("_in"): self.program[name] for name in self.program}
        self._values: dict[str, Any] = {}

    def run(
        self, first: int, end: int, *, cost: int = 32, launch: moderngl.Buffer | None = None, **uniforms: Any
    ) -> None:
        """Runs the items from `first` up to `end`, and makes their writes visible.

        Args:
            cost: about the most reads and writes that an item can make. It decides how many dispatches they take.
            launch: a buffer that begins with a Launch of shared/dispatch.glsl. Only the groups that it counts are run.
        """
        group, stride = self.device.group_size, self.device.group_stride(end - first, cost)
        self._set(uniforms)
        for start in range(first, min(first + stride, end), group):
            self._set({"first_item": start, "end_item": end, "group_stride": stride})
            if launch:
                self.program.run_indirect(launch)
            else:
                self.program.run(-((start - end) // stride))
            self.device.count_work((end - first) * cost * group // stride)
        self.device.gl.memory_barrier()

    def _set(self, uniforms: dict[str, Any]) -> None:
        for name in self._uniforms.keys() & uniforms.keys():  # this variant need not use them all
            value = uniforms[name]
            if isinstance(value, np.ndarray):
                value = value.tobytes()
            if self._values.get(name) != value:
                self._values[name], uniform = value, self._uniforms[name]
                if isinstance(value, bytes):  # a driver may drop an array's unused tail
                    uniform.write(value[: uniform.array_length * uniform.element_size])
                else:
                    uniform.value = value


class Device:
    """Everything but `call` and `close` must be used from inside `call`.

    Attributes:
        steps: how many pixels of a strip one invocation takes.
        heap_bytes: the size of the largest texture that is asked of the device.
    """

    def __init__(self, gl: moderngl.Context, index: int = 0, thread: ContextThread | None = None) -> None:
        self.gl, self.index, self._thread = gl, index, thread
        self.name: str = gl.info["GL_RENDERER"]
        self.is_software = is_software(self.name)
        self.steps, self.group_size = (8, 64) if self.is_software else (1, 64)
        self.block_bytes: int = min(gl.info["GL_MAX_SHADER_STORAGE_BLOCK_SIZE"] % 2**32, 2**28)
        self.heap_bytes = 6140 << 18  # just under the 1.5 GiB that llvmpipe refuses
        self.kernels: dict[Any, Kernel] = {}
        self.lost = False
        self._queued = self._checks = self._zeros = 0
        self._flush = context.flusher(gl)
        self._kept: dict[str, tuple[Any, Any]] = {}

    @classmethod
    def headless(cls, index: int | None = None) -> "Device":
        thread = ContextThread()
        try:
            return thread.call(lambda: cls(*context.open_headless(context.chosen_device(index)), thread))
        except BaseException:
            thread.stop(lambda: None)
            raise

    @staticmethod
    def of_window() -> "Device":
        claim_process()
        return Device(context.adopt_current())

    def call(self, work: Callable[[], Result]) -> Result:
        """Does the work where this device's context is current."""
        claim_process()
        try:
            return self._thread.call(work) if self._thread else work()
        except moderngl.Error as error:  # such as a buffer that can no longer be read
            raise self._loss(error) from error

    def close(self) -> None:
        """Frees the context, and all that it holds. A window's context goes with its window."""
        if self._thread and not forked_after_use():
            self._thread.stop(lambda: context.release(self.gl))

    def adapted(self, source: str) -> str:
        """Reading uniforms first, and heaps as images, speeds up a software driver but would cost a GPU."""
        return glsl.with_uniforms_read_first(source) if self.is_software else glsl.with_heaps_fetched(source)

    def kernel(self, stage: str, **variant: Any) -> Kernel:
        key = stage, self.steps, *variant, *variant.values()
        if not (kernel := self.kernels.pop(key, None)):
            variant = {"STEPS": self.steps, "GROUP_SIZE": self.group_size} | variant
            kernel = Kernel(self, stage, glsl.assemble(glsl.read(f"{stage}.comp"), variant))
        self.kernels[key] = kernel  # now the most recently used
        if len(self.kernels) > MOST_KERNELS:
            self.kernels.pop(next(iter(self.kernels))).program.release()
        return kernel

    def group_stride(self, items: int, cost: int) -> int:
        """The items in a group, times the dispatches among which they are shared out, which is a power of two."""
        dispatches = -(-items // (MOST_GROUPS * self.group_size))
        if not self.is_software:  # only a GPU has a watchdog
            dispatches = max(dispatches, -(-items * cost // DISPATCH_WORK))
        return self.group_size << max(dispatches - 1, 0).bit_length()

    def launch_shape(self, entries: int, items_per_entry: int, cost: int) -> tuple[int, int]:
        """The uniform of that name, for a stage that fills a list of at most so many entries."""
        return items_per_entry, self.group_stride(entries * items_per_entry, cost).bit_length() - 1

    def count_work(self, work: int) -> None:
        self._queued += work
        if self._queued > QUEUED_WORK:
            self._flush()
            self._queued = 0

    @contextmanager
    def confirming(self, doing: str) -> Iterator[None]:
        """Ends a piece of work, whose results the block reads. Only the first of those reads has to wait.

        A context that was lost may drop all work without a word, so this queues a little more, and looks at it.
        """
        self.check(doing)
        self._queued, self._checks = 0, self._checks + 1
        token, buffer = self._checks.to_bytes(8), self.keep_buffer("token", 16)
        buffer.write(token)
        self.gl.copy_buffer(buffer, buffer, 8, write_offset=8)
        yield
        if buffer.read(8, offset=8) != token:
            raise self._loss(f"its work was dropped while {doing}")

    def confirm(self, doing: str) -> None:
        """Ends a piece of work whose results have been read."""
        with self.confirming(doing):
            pass

    def _loss(self, cause: object) -> DeviceError:
        self.lost = True
        return DeviceError(f"{self.name} lost its context ({cause}); the driver may have been reset, so try again")

    def check(self, doing: str) -> None:
        if (error := self.gl.error) in ("GL_CONTEXT_LOST", "GL_UNKNOWN_ERROR"):  # moderngl has no name for the first
            raise self._loss(f"it reported so while {doing}")
        if error != "GL_NO_ERROR":
            cause = "ran out of memory" if error == "GL_OUT_OF_MEMORY" else f"reported {error}"
            raise DeviceError(f"{self.name} {cause} while {doing}; try a smaller scene or size, or another device")

    def texture(self, size: Size, channels: int, dtype: str) -> moderngl.Texture:
        texture = self._allocated(self.gl.texture(size, channels, dtype=dtype), f"{size[0]}x{size[1]} texels")
        texture.filter = moderngl.NEAREST, moderngl.NEAREST
        return texture

    def buffer(self, size: int) -> moderngl.Buffer:
        return self._allocated(self.gl.buffer(reserve=size, dynamic=True), f"{size:,} bytes")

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

    def zeros(self, size: int) -> moderngl.Buffer:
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

    def keep_buffer(self, name: str, size: int) -> moderngl.Buffer:
        """The buffer that has this name, with at least that many bytes."""
        return self.keep_at_least(name, size, self.buffer)


def is_software(name: str) -> bool:
    return any(word in name.lower() for word in ("llvmpipe", "softpipe", "swiftshader"))


def list_devices() -> list[dict[str, Any]]:
    """The number, name, version and limits of each device that gives an OpenGL 4.3 context."""
    found = []
    for index in range(context.MOST_DEVICES):
        try:
            device = Device.headless(index)
        except DeviceError:
            continue
        info = device.gl.info  # read while the device was opened
        found.append(
            {
                "index": index,
                "name": device.name,
                "software": device.is_software,
                "version": info["GL_VERSION"],
                "texture_side": info["GL_MAX_TEXTURE_SIZE"],
                "block_bytes": device.block_bytes,
            }
        )
        device.close()
    return found
