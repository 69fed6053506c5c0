"""Heaps, which are long arrays on the device, and pools, whose contents stay between frames."""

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


class Heap:
    """An array of cells, kept in the rows of an image (see stages/texel_buffer.glsl)."""

    def __init__(self, device: Device, cells: int, channels: int = 4, dtype: type = np.uint32) -> None:
        cell_bytes = channels * np.dtype(dtype).itemsize
        if cells > most_cells(device, cell_bytes):
            size = cells * cell_bytes >> 20
            raise DeviceError(f"this needs {size:,} MiB in one piece, which is more than {device.name} holds")
        self._device, self.width = device, device.image_side
        self.image = device.texture((self.width, rows_for(device, cells)), channels, dtype)
        self.cells = self.width * rows_for(device, cells)

    @staticmethod
    def kept(device: Device, name: str, cells: int, channels: int, dtype: type) -> "Heap":
        shape = rows_for(device, cells), channels, dtype
        return device.keep(name, shape, lambda: Heap(device, cells, channels, dtype))

    @staticmethod
    def at_least(device: Device, name: str, cells: int, words: int) -> "Heap":
        """A kept heap, with so many words in each cell, that is made again only to be larger."""
        in_whole_rows = device.image_side * rows_for(device, cells)
        return device.keep_at_least(name, in_whole_rows, lambda size: Heap(device, size, words))

    @staticmethod
    def holding(device: Device, name: str, pixels: Array) -> Image:
        """A heap with the pixels (height, width, 1 to 4) as they are."""
        cells = np.ascontiguousarray(pixels).reshape(-1, pixels.shape[2])
        heap = Heap.kept(device, name, len(cells), cells.shape[1], pixels.dtype.type)
        heap.write(0, cells)
        return heap.image

    @staticmethod
    def zeroed(device: Device, name: str, words: int) -> Image:
        heap, rows = Heap.at_least(device, name, words, 1), rows_for(device, words)
        heap.image.copy_from(device.zeros(4 * heap.width * rows), (heap.width, rows))
        return heap.image

    def write(self, start: int, cells: Array) -> None:
        while len(cells):
            y, x = divmod(start, self.width)
            width = min(len(cells), self.width - x)
            height = len(cells) // self.width if width == self.width else 1
            self.image.write(cells[: width * height].reshape(height, width, -1), x, y)
            start, cells = start + width * height, cells[width * height :]

    @contextmanager
    def editing(self, name: str, start: int, end: int) -> Iterator[dict[str, Any]]:
        """The inputs for a stage that reads this heap as `name`, and writes those cells of it as `new_name`."""
        with self.image.editing(range(start // self.width, rows_for(self._device, end))) as (target, row):
            yield {name: self.image, f"new_{name}": target, "first_edited_row": row}

    def release(self) -> None:
        self.image.release()


def rows_for(device: Device, cells: int) -> int:
    return max(1, -(-cells // device.image_side))


def most_cells(device: Device, cell_bytes: int) -> int:
    """Of one heap."""
    return min(device.heap_bytes // cell_bytes, device.image_side**2)


class Upload(NamedTuple):
    """Something to be kept in a pool: the immutable object that it is made from, and how to put it there."""

    owner: Any
    kind: str
    cells: int
    write: Callable[[Heap, int], None]


class Pool:
    """A heap of things that stay between frames. When it is full, it starts afresh with what the frame needs.

    Attributes:
        generation: changes whenever addresses from before are void.
    """

    SPARE = 1 << 22

    def __init__(self, device: Device, channels: int = 4, dtype: type = np.uint32) -> None:
        self.device, self._format = device, (channels, dtype)
        self.heap = Heap(device, 1, channels, dtype)
        self.generation = 0
        self._used = 0
        self._tenants: dict[int, tuple[weakref.ref[Any], int]] = {}  # by address, each with its cells
        self._addresses: dict[tuple[int, str], tuple[weakref.ref[Any], int]] = {}

    @property
    def most_cells(self) -> int:
        return most_cells(self.device, 4 * self._format[0])

    def address(self, owner: Any, kind: str) -> int | None:
        reference, address = self._addresses.get((id(owner), kind), (None, None))
        return address if reference and reference() is owner else None  # ids are reused once their owner is gone

    def admit(self, uploads: Sequence[Upload]) -> None:
        wanted = list({(id(upload.owner), upload.kind): upload for upload in uploads}.values())
        missing = [upload for upload in wanted if self.address(upload.owner, upload.kind) is None]
        addresses, end = self._places_for(missing)
        if end > self.heap.cells:
            self._start_afresh(sum(upload.cells for upload in wanted))
            missing, (addresses, end) = wanted, self._places_for(wanted)
        self._used = end
        for upload, address in zip(missing, addresses, strict=True):
            upload.write(self.heap, address)
            self._addresses[id(upload.owner), upload.kind] = weakref.ref(upload.owner), address
            self._tenants[address] = weakref.ref(upload.owner), upload.cells

    def _places_for(self, uploads: Sequence[Upload]) -> tuple[list[int], int]:
        """Each takes the place of something of its size that is gone, so a mesh that keeps changing fills nothing."""
        vacant, addresses, end = collections.defaultdict(list), [], self._used
        for address, (reference, cells) in self._tenants.items() if uploads else ():
            if reference() is None:
                vacant[cells].append(address)
        for upload in uploads:
            addresses.append(vacant[upload.cells].pop() if vacant[upload.cells] else end)
            end += upload.cells * (addresses[-1] == end)
        return addresses, end

    def _start_afresh(self, cells: int) -> None:
        # Scenes that take turns should fit side by side, so there is room to spare for all that is still alive.
        alive = sum(size for reference, size in self._tenants.values() if reference() is not None)
        spare = min(min(cells, self.SPARE // 8) + alive, self.SPARE)
        self._tenants.clear()
        self._addresses.clear()
        self._used = 0
        self.generation += 1
        self.heap.release()
        self.heap = Heap(self.device, 1, *self._format)  # what is left if the allocation fails
        larger = Heap(self.device, max(cells, min(cells + spare, self.most_cells)), *self._format)
        self.heap.release()
        self.heap = larger
