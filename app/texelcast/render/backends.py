"""Opens backends when they are first needed, and shares them safely between threads."""

import os
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Protocol

from ..errors import TexelcastError
from ..plan.bake import Sight, SolveJob, SurfaceSamples, TraceJob, View
from ..plan.bvh import Bvh, Found, SearchJob
from ..plan.render.passes import RenderPass
from ..plan.tiles import Tile
from ..plan.walk import Ends, WalkJob
from ..plan.warp import BlendLayer, WarpJob
from ..values.arguments import whole
from ..values.arrays import Array
from ..values.choices import Backend, Driver, choose
from ..values.outputs import Output


class Engine(Protocol):
    """What the GPU backend and the reference backend both do."""

    name: str
    driver: str

    @property
    def lost(self) -> bool: ...
    def draw(self, passes: Sequence[RenderPass], window: Tile) -> list[dict[Output, Array]]: ...
    def warp(self, job: WarpJob) -> Array: ...
    def blend(self, layers: Sequence[BlendLayer], tile: Tile) -> Array: ...
    def trace(self, job: TraceJob) -> Array: ...
    def searching(self, bvh: Bvh) -> AbstractContextManager[Callable[[SearchJob], Found]]: ...
    def gather(self, samples: SurfaceSamples, views: Iterable[View]) -> tuple[list[Array], list[Sight]]: ...
    def solve(self, job: SolveJob) -> Array: ...
    def walk(self, jobs: Sequence[WalkJob]) -> list[Ends]: ...
    def close(self) -> None: ...


class Backends:
    """The backends of one renderer. They close with it, when it is collected, or at exit."""

    def __init__(self, device: int | None = None, driver: Driver = "auto") -> None:
        self.driver = choose("driver", driver, Driver)
        self.device = None if device is None else whole("device", device, 0)
        self._open: dict[Backend, Engine] = {}
        self._lock = threading.RLock()
        self._closer = weakref.finalize(self, _close, self._open)
        _all.add(self)

    @property
    def state(self) -> str:
        """In words, and without opening anything."""
        if not self._closer.alive:
            return "that is closed"
        return (
            f"on {self._open['gpu'].name}, by {self._open['gpu'].driver}"
            if "gpu" in self._open
            else "whose device is not open yet"
        )

    @contextmanager
    def use(self, name: Backend) -> Iterator[Engine]:
        with self._lock:
            if not self._closer.alive:
                raise TexelcastError("this renderer is closed; make a new one")
            if choose("backend", name, Backend) in self._open and self._open[name].lost:
                self._open.pop(name).close()
            if name not in self._open:
                self._open[name] = _start(name, self.device, self.driver)
            try:
                yield self._open[name]
            except MemoryError as error:
                raise TexelcastError("there is not enough memory; try a smaller scene or size") from error

    def close(self) -> None:
        with self._lock:
            self._closer()


def _start(name: Backend, device: int | None, driver: Driver) -> Engine:
    if name == "reference":
        from ..reference.backend import ReferenceBackend

        return ReferenceBackend()
    from ..gpu.backend import GpuBackend
    from ..gpu.device import Device

    return GpuBackend(Device.headless(device, driver))


def _close(engines: dict[Backend, Engine]) -> None:
    while engines:
        engines.popitem()[1].close()


def _renew_locks() -> None:
    """A lock that another thread held during a fork would stay locked in the child for ever."""
    for backends in _all:
        backends._lock = threading.RLock()


_all: weakref.WeakSet[Backends] = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_locks)
