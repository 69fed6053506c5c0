"""Buffers and images, and the barriers that keep their uses in order."""

from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager
from typing import Generic, Protocol, TypeVar

from ...values.arrays import Array, Size
from ..drivers import interface


class Barriers:
    """Knows what the dispatches since the last barrier read and wrote, and sets another only where one is needed."""

    def __init__(self, driver: interface.Driver) -> None:
        self._driver = driver
        self._read: set[object] = set()
        self._written: set[object] = set()

    def before_access(self, reads: Collection[object] = (), writes: Collection[object] = ()) -> None:
        """Nothing may touch what a dispatch is still writing, or change what one is still reading."""
        if not (self._written.isdisjoint(reads) and self._written.isdisjoint(writes) and self._read.isdisjoint(writes)):
            self._driver.barrier()
            self._read.clear()
            self._written.clear()

    def before_dispatch(self, reads: Collection[object], writes: Collection[object]) -> None:
        self.before_access(reads, writes)
        self._read.update(reads)
        self._written.update(writes)


class Buffer:
    """A driver's buffer, whose methods wait for the dispatches that use it."""

    def __init__(self, raw: interface.Buffer, barriers: Barriers) -> None:
        self.raw = raw
        self.size = raw.size
        self._barriers = barriers

    def write(self, data: bytes | Array, offset: int = 0) -> None:
        self._barriers.before_access(writes=(self,))
        self.raw.write(data, offset)

    def copy_from(self, source: "Buffer", size: int, offset: int = 0) -> None:
        self._barriers.before_access(reads=(source,), writes=(self,))
        self.raw.copy_from(source.raw, size, offset)

    def release(self) -> None:
        self.raw.release()


class Image:
    """A driver's image, likewise."""

    def __init__(self, raw: interface.Image, barriers: Barriers) -> None:
        self.raw = raw
        self.size = raw.size
        self.format = raw.format
        self._barriers = barriers

    def write(self, pixels: Array, x: int = 0, y: int = 0) -> None:
        self._barriers.before_access(writes=(self,))
        self.raw.write(pixels, x, y)

    def copy_from(self, source: Buffer, size: Size) -> None:
        self._barriers.before_access(reads=(source,), writes=(self,))
        self.raw.copy_from(source.raw, size)

    @contextmanager
    def editing(self, rows: range) -> Iterator[tuple["Image", int]]:
        with self.raw.editing(rows) as (target, first_row):
            yield self if target is self.raw else Image(target, self._barriers), first_row

    def release(self) -> None:
        self.raw.release()


class Releasable(Protocol):
    def release(self) -> None: ...


Resource = TypeVar("Resource", bound=Releasable)


class Kept(Generic[Resource]):
    """A place for a resource that stays between frames, so that a steady frame allocates nothing."""

    def __init__(self) -> None:
        self.resource: Resource | None = None
        self._shape: Hashable = None
        self._size = 0

    def shaped(self, shape: Hashable, make: Callable[[], Resource]) -> Resource:
        """It is made again only if its shape has changed."""
        if self.resource is None or shape != self._shape:
            self.drop()
            self.resource = make()
            self._shape = shape
        return self.resource

    def at_least(self, size: int, make: Callable[[int], Resource]) -> Resource:
        """It is made again only to be larger."""
        if self.resource is None or size > self._size:
            self.drop()
            self.resource = make(size)
            self._size = size
        return self.resource

    def drop(self) -> None:
        resource = self.resource
        self.resource = None
        if resource:
            resource.release()
