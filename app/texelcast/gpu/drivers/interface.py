"""All that the stages ask of a driver: buffers, images, kernels, dispatch, and reading back.

Work is queued, and is done in the order in which it was asked for. Only reading waits for it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple

from ...values.arrays import Array, Size

KEPT_FOR_READING = 1 << 27
"""The most bytes that a driver keeps for reading back, between one read and the next."""


class Adapter(NamedTuple):
    """A device as one driver offers it."""

    name: str
    version: str
    is_software: bool
    image_side: int
    block_bytes: int  # of the largest buffer that a shader can use
    watchdog_seconds: float = 2  # for how long a GPU may be busy with one batch of work before the system ends it


class Offer(NamedTuple):
    """A device that a driver could try to open."""

    number: int
    is_software: bool  # as far as can be told before it is open
    is_nvidia: bool = False


class Unavailable(Exception):
    """A driver or a device cannot be opened. The message says why, as part of a sentence."""


class Buffer(ABC):
    """Bytes on the device. Sizes and offsets are multiples of four."""

    size: int

    @abstractmethod
    def write(self, data: bytes | Array, offset: int = 0) -> None: ...

    @abstractmethod
    def copy_from(self, source: "Buffer", size: int, offset: int = 0) -> None:
        """Takes the first bytes of another buffer to an offset in this one."""

    @abstractmethod
    def release(self) -> None: ...


class Image(ABC):
    """Texels of one to four channels. Shaders read uint8 and uint16 from 0 to 1, and a missing alpha as 1."""

    size: Size
    format: str  # as GLSL's layout qualifier, for a stage that writes to an image of four channels

    @abstractmethod
    def write(self, pixels: Array, x: int = 0, y: int = 0) -> None:
        """Takes (height, width, channels), contiguous, as the bytes of its own dtype."""

    @abstractmethod
    def copy_from(self, source: Buffer, size: Size) -> None:
        """Fills the top-left corner from the start of a buffer, whose rows WebGPU needs in whole 256 bytes."""

    @contextmanager
    def editing(self, rows: range) -> Iterator[tuple["Image", int]]:
        """For a dispatch that writes to those rows while it reads others: the image to write to, and its first row."""
        yield self, 0

    @abstractmethod
    def release(self) -> None: ...


class Download(NamedTuple):
    """What to read back, and the array that it fills.

    A buffer fills an array row by row, from `offset` on. An image fills (height, width, channels) from its top-left
    corner, and may have more channels than the array.
    """

    source: Any
    target: Array
    offset: int = 0

    def fill_from(self, data: Array) -> None:
        """From a buffer's bytes."""
        self.target[...] = data.view(self.target.dtype).reshape(self.target.shape)


class Program(ABC):
    """A compiled compute shader.

    Attributes:
        inputs: the names of all that it takes, each with whether that is an image or a buffer.
    """

    inputs: Mapping[str, bool]

    @abstractmethod
    def set(self, inputs: Mapping[str, Any]) -> None:
        """Takes its `inputs` by name. An image or buffer that is left out must not be read."""

    @abstractmethod
    def set_uniforms(self, values: Mapping[str, Any]) -> None:
        """Changes some uniforms between dispatches."""

    @abstractmethod
    def dispatch(self, groups: int | Buffer) -> None:
        """Runs so many groups, or as many as the first three words of a buffer count."""

    @abstractmethod
    def release(self) -> None: ...


class Trouble(NamedTuple):
    """What went wrong on the device, as the end of a sentence."""

    cause: str
    is_loss: bool = False  # whether the device is of no more use


class Driver(ABC):
    """An open device. All its calls must come from the thread that opened it.

    Attributes:
        switches: the constants of stages/driver.glsl.
        losses: what its library raises once the device is gone.
    """

    name: str
    adapter: Adapter
    switches: dict[str, Any]
    losses: tuple[type[Exception], ...]

    @abstractmethod
    def buffer(self, size: int) -> Buffer: ...

    @abstractmethod
    def image(self, size: Size, channels: int, dtype: type) -> Image: ...

    @abstractmethod
    def compile(self, stage: str, source: str) -> Program: ...

    @abstractmethod
    def barrier(self) -> None:
        """Makes what has been dispatched visible to all that follows."""

    @abstractmethod
    def flush(self) -> None:
        """Hands the queued work to the device, without waiting for it."""

    @abstractmethod
    def read(self, downloads: Sequence[Download]) -> None:
        """Waits once for the queued work, and fills the arrays.

        They go through a buffer that is only for reading. If a shader's own buffer were mapped, a card's driver could
        move that to the host's memory, where shaders are slow to reach it.
        """

    @abstractmethod
    def finish(self) -> None:
        """Waits for the queued work."""

    def draw_call(self, places: Array, triangles: Array, size: Size) -> AbstractContextManager[Callable[[], Array]]:
        """The driver's own rasteriser, with four samples and no texture. It is a yardstick, and no part of a frame.

        It takes float32 vertices (v, 4) in clip space and uint32 triangles. Each call reads back RGBA.
        """
        raise NotImplementedError

    def limit_waits(self, patience: float) -> None:  # noqa: B027 (OpenGL has no way to)
        """From now on, a wait that outlasts its work by so many seconds counts as the loss of the device."""

    @abstractmethod
    def trouble(self) -> Trouble | None:
        """Since the last call. A failed allocation shows here too."""

    @abstractmethod
    def close(self) -> None:
        """Frees the device, and all that it holds."""
