"""Texel buffers, which are long arrays on the device, and pools, whose contents stay between frames."""

import collections
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ..errors import DeviceError
from ..values.arrays import Array
from .device import Device
from .drivers.interface import Image


class TexelBuffer:
    """An array of elements, kept in the rows of an image (see stages/texel_buffer.glsl)."""

    def __init__(self, device: Device, elements: int, channels: int = 4, dtype: type = np.uint32) -> None:
        element_bytes = channels * np.dtype(dtype).itemsize
        if elements > most_elements(device, element_bytes):
            size = elements * element_bytes >> 20
            raise DeviceError(f"this needs {size:,} MiB in one piece, which is more than {device.name} holds")
        self._device, self.width = device, device.image_side
        self.image = device.texture((self.width, rows_for(device, elements)), channels, dtype)
        self.elements = self.width * rows_for(device, elements)

    @staticmethod
    def kept(device: Device, name: str, elements: int, channels: int, dtype: type) -> "TexelBuffer":
        shape = rows_for(device, elements), channels, dtype
        return device.keep(name, shape, lambda: TexelBuffer(device, elements, channels, dtype))

    @staticmethod
    def at_least(device: Device, name: str, elements: int, words: int) -> "TexelBuffer":
        """A kept texel buffer, with so many words in each element, that is made again only to be larger."""
        in_whole_rows = device.image_side * rows_for(device, elements)
        return device.keep_at_least(name, in_whole_rows, lambda size: TexelBuffer(device, size, words))

    @staticmethod
    def holding(device: Device, name: str, pixels: Array) -> Image:
        """A texel buffer with the pixels (height, width, 1 to 4) as they are."""
        elements = np.ascontiguousarray(pixels).reshape(-1, pixels.shape[2])
        texel_buffer = TexelBuffer.kept(device, name, len(elements), elements.shape[1], pixels.dtype.type)
        texel_buffer.write(0, elements)
        return texel_buffer.image

    @staticmethod
    def zeroed(device: Device, name: str, words: int) -> Image:
        texel_buffer, rows = TexelBuffer.at_least(device, name, words, 1), rows_for(device, words)
        texel_buffer.image.copy_from(device.zeros(4 * texel_buffer.width * rows), (texel_buffer.width, rows))
        return texel_buffer.image

    def write(self, start: int, elements: Array) -> None:
        while len(elements):
            y, x = divmod(start, self.width)
            width = min(len(elements), self.width - x)
            height = len(elements) // self.width if width == self.width else 1
            self.image.write(elements[: width * height].reshape(height, width, -1), x, y)
            start, elements = start + width * height, elements[width * height :]

    @contextmanager
    def editing(self, name: str, start: int, end: int) -> Iterator[dict[str, Any]]:
        """The inputs for a stage that reads this texel buffer as `name`, and writes those elements of it as `new_name`."""
        with self.image.editing(range(start // self.width, rows_for(self._device, end))) as (target, row):
            yield {name: self.image, f"new_{name}": target, "first_edited_row": row}

    def release(self) -> None:
        self.image.release()


def rows_for(device: Device, elements: int) -> int:
    return max(1, -(-elements // device.image_side))


def most_elements(device: Device, element_bytes: int) -> int:
    """Of one texel buffer."""
    return min(device.texel_buffer_bytes // element_bytes, device.image_side**2)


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
        self.device, self._format = device, (channels, dtype)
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
            missing, (addresses, end) = wanted, self._places_for(wanted)
        self._used = end
        for upload, address in zip(missing, addresses, strict=True):
            upload.write(self.texel_buffer, address)
            self._addresses[id(upload.owner), upload.kind] = weakref.ref(upload.owner), address
            self._tenants[address] = weakref.ref(upload.owner), upload.elements

    def _places_for(self, uploads: Sequence[Upload]) -> tuple[list[int], int]:
        """Each takes the place of something of its size that is gone, so a mesh that keeps changing fills nothing."""
        vacant, addresses, end = collections.defaultdict(list), [], self._used
        for address, (reference, elements) in self._tenants.items() if uploads else ():
            if reference() is None:
                vacant[elements].append(address)
        for upload in uploads:
            addresses.append(vacant[upload.elements].pop() if vacant[upload.elements] else end)
            end += upload.elements * (addresses[-1] == end)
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
