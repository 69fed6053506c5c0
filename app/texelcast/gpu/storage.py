"""Memory on the device: texel buffers, which are long arrays; what is kept between frames; and pools."""

import collections
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ..errors import DeviceError
from ..values.arrays import Array, Size, ceil_div
from .device import Device
from .stages.resources import Buffer, Image, Kept


class Edit(NamedTuple):
    """Where a stage writes to a texel buffer that it also reads."""

    target: Image
    first_row: int


class TexelBuffer:
    """An array of elements, kept in the rows of an image (see stages/texel_buffer.glsl)."""

    def __init__(self, device: Device, elements: int, channels: int = 4, dtype: type = np.uint32) -> None:
        element_bytes = channels * np.dtype(dtype).itemsize
        if elements > most_elements(device, element_bytes):
            size = elements * element_bytes >> 20
            raise DeviceError(f"this needs {size:,} MiB in one piece, which is more than {device.name} holds")
        self.width = device.image_side
        self.image = device.image((self.width, rows_for(device, elements)), channels, dtype)
        self.elements = self.width * rows_for(device, elements)

    def write(self, start: int, elements: Array) -> None:
        while len(elements):
            y, x = divmod(start, self.width)
            width = min(len(elements), self.width - x)
            height = len(elements) // self.width if width == self.width else 1
            self.image.write(elements[: width * height].reshape(height, width, -1), x, y)
            start += width * height
            elements = elements[width * height :]

    @contextmanager
    def editing(self, start: int, end: int) -> Iterator[Edit]:
        """For a stage that reads this buffer, and writes those elements of it."""
        with self.image.editing(range(start // self.width, ceil_div(end, self.width))) as edit:
            yield Edit(*edit)

    def release(self) -> None:
        self.image.release()


def rows_for(device: Device, elements: int) -> int:
    return max(1, ceil_div(elements, device.image_side))


def most_elements(device: Device, element_bytes: int) -> int:
    """Of one texel buffer."""
    return min(device.texel_buffer_bytes // element_bytes, device.image_side**2)


class KeptBuffer(Kept[Buffer]):
    def __init__(self, device: Device) -> None:
        super().__init__()
        self._device = device

    def with_room_for(self, size: int) -> Buffer:
        return self.at_least(size, self._device.buffer)

    def holding(self, data: bytes | Array) -> Buffer:
        buffer = self.with_room_for(len(data) if isinstance(data, bytes) else data.nbytes)
        buffer.write(data)
        return buffer

    def zeroed(self, size: int) -> Buffer:
        """Its first so many bytes."""
        buffer = self.with_room_for(size)
        buffer.copy_from(self._device.zeros(size), size)
        return buffer


class KeptImage(Kept[Image]):
    def __init__(self, device: Device) -> None:
        super().__init__()
        self._device = device

    def of(self, size: Size, channels: int = 4, dtype: type = np.uint8) -> Image:
        return self.shaped((size, channels, dtype), lambda: self._device.image(size, channels, dtype))


class KeptTexelBuffer(Kept[TexelBuffer]):
    """Its owner may note in `made_for` what it holds. That is forgotten when it is dropped or made again."""

    def __init__(self, device: Device) -> None:
        super().__init__()
        self._device = device
        self.made_for: Any = None

    def of(self, elements: int, channels: int = 4, dtype: type = np.uint32) -> TexelBuffer:
        shape = rows_for(self._device, elements), channels, dtype
        return self.shaped(shape, lambda: TexelBuffer(self._device, elements, channels, dtype))

    def with_room_for(self, elements: int, words: int) -> TexelBuffer:
        """`words` must be the same each time."""
        in_whole_rows = self._device.image_side * rows_for(self._device, elements)
        return self.at_least(in_whole_rows, lambda size: TexelBuffer(self._device, size, words))

    def holding(self, pixels: Array) -> Image:
        """With the pixels (height, width, 1 to 4) as they are."""
        elements = np.ascontiguousarray(pixels).reshape(-1, pixels.shape[2])
        texel_buffer = self.of(len(elements), elements.shape[1], pixels.dtype.type)
        texel_buffer.write(0, elements)
        return texel_buffer.image

    def zeroed(self, words: int) -> Image:
        image = self.with_room_for(words, 1).image
        width = self._device.image_side
        rows = rows_for(self._device, words)
        image.copy_from(self._device.zeros(4 * width * rows), (width, rows))
        return image

    def drop(self) -> None:
        self.made_for = None
        super().drop()


class Upload(NamedTuple):
    """Something to be kept in a pool: the immutable object that it is made from, and how to put it there."""

    owner: Any
    kind: str
    elements: int
    write: Callable[[TexelBuffer, int], None]


class Pool:
    """A texel buffer of things that stay between frames. When it is full, it starts afresh with what the frame needs.

    Attributes:
        generation: changes whenever addresses from before are void.
    """

    SPARE = 1 << 22

    def __init__(self, device: Device, channels: int = 4, dtype: type = np.uint32) -> None:
        self.device = device
        self._format = (channels, dtype)
        self.texel_buffer = TexelBuffer(device, 1, channels, dtype)
        self.generation = 0
        self._used = 0
        self._tenants: dict[int, tuple[weakref.ref[Any], int]] = {}  # by address, each with its elements
        self._addresses: dict[tuple[int, str], tuple[weakref.ref[Any], int]] = {}

    @property
    def most_elements(self) -> int:
        return most_elements(self.device, 4 * self._format[0])

    def address(self, owner: Any, kind: str) -> int | None:
        reference, address = self._addresses.get((id(owner), kind), (None, None))
        return address if reference and reference() is owner else None  # ids are reused once their owner is gone

    def admit(self, uploads: Sequence[Upload]) -> None:
        wanted = list({(id(upload.owner), upload.kind): upload for upload in uploads}.values())
        missing = [upload for upload in wanted if self.address(upload.owner, upload.kind) is None]
        addresses, end = self._places_for(missing)
        if end > self.texel_buffer.elements:
            self._start_afresh(sum(upload.elements for upload in wanted))
            missing = wanted
            addresses, end = self._places_for(wanted)
        self._used = end
        for upload, address in zip(missing, addresses, strict=True):
            upload.write(self.texel_buffer, address)
            self._addresses[id(upload.owner), upload.kind] = weakref.ref(upload.owner), address
            self._tenants[address] = weakref.ref(upload.owner), upload.elements

    def _places_for(self, uploads: Sequence[Upload]) -> tuple[list[int], int]:
        """Each takes the place of something of its size that is gone, so a mesh that keeps changing fills nothing."""
        vacant = collections.defaultdict(list)
        addresses = []
        end = self._used
        for address, (reference, elements) in self._tenants.items() if uploads else ():
            if reference() is None:
                vacant[elements].append(address)
        for upload in uploads:
            if vacant[upload.elements]:
                addresses.append(vacant[upload.elements].pop())
            else:
                addresses.append(end)
                end += upload.elements
        return addresses, end

    def _start_afresh(self, elements: int) -> None:
        # Scenes that take turns should fit side by side, so there is room to spare for all that is still alive.
        alive = sum(size for reference, size in self._tenants.values() if reference() is not None)
        spare = min(min(elements, self.SPARE // 8) + alive, self.SPARE)
        self._tenants.clear()
        self._addresses.clear()
        self._used = 0
        self.generation += 1
        self.texel_buffer.release()
        self.texel_buffer = TexelBuffer(self.device, 1, *self._format)  # what is left if the allocation fails
        larger = TexelBuffer(self.device, max(elements, min(elements + spare, self.most_elements)), *self._format)
        self.texel_buffer.release()
        self.texel_buffer = larger
