"""Does each kind of job on a device: queues its stages, waits for them, and reads their results back."""

import collections
import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ..plan.bake import Sight, SolveJob, SurfaceSamples, TraceJob, View
from ..plan.bvh import Bvh, Found, SearchJob
from ..plan.render.passes import RenderPass
from ..plan.tiles import Tile
from ..plan.walk import Ends, WalkJob
from ..plan.warp import BlendLayer, WarpJob
from ..values.arrays import Array
from ..values.outputs import Output
from .bake.gather import Gathering
from .bake.search import Searcher
from .bake.solve import solve
from .bake.trace import trace
from .compact import Compaction
from .device import Device
from .drivers import interface
from .render.frame import Pipeline
from .render.shading.results import ResultBuffers
from .render.tiling import tile_bytes, tiles_of
from .stages.resources import Image, Kept
from .storage import KeptBuffer, Pool
from .walk import Walker
from .warp.blend import blend
from .warp.warp import Warper


class _Piece(NamedTuple):
    """A tile of a pass, and its part of each output."""

    render_pass: RenderPass
    tile: Tile
    targets: dict[Output, Array]


class GpuBackend:
    def __init__(self, device: Device) -> None:
        self.device = device
        self.name = device.name
        self.driver = device.driver.name
        self._results: dict[str, Kept[ResultBuffers]] = collections.defaultdict(Kept)
        self._kept_results = KeptBuffer(device)
        device.call(self._allocate)

    def _allocate(self) -> None:
        compaction = Compaction(self.device)
        maps = Pool(self.device)
        self._pipeline = Pipeline(self.device, compaction)
        self._warper = Warper(maps, compaction)
        self._walker = Walker(maps)

    @property
    def lost(self) -> bool:
        return self.device.lost

    def close(self) -> None:
        self.device.close()

    def draw(self, passes: Sequence[RenderPass], window: Tile) -> list[dict[Output, Array]]:
        """Each pass's outputs for a window of the image."""
        results = [render_pass.blank(window.size) for render_pass in passes]
        waiting = [
            _Piece(render_pass, tile, {name: array[tile.within(window)] for name, array in arrays.items()})
            for render_pass, arrays in zip(passes, results, strict=True)
            for tile in tiles_of(render_pass, window, self.device)
        ]

        def work() -> None:
            size = max(tile_bytes(piece.render_pass, piece.tile) for piece in waiting)
            buffers = self._results[_purpose_of(passes[0])].shaped(size, lambda: ResultBuffers(self.device, size))
            state = None
            while taken := waiting[: buffers.room]:
                downloads = []
                for place, (render_pass, tile, targets) in enumerate(taken):
                    if not state or state.render_pass is not render_pass:
                        state = self._pipeline.begin(render_pass, window, _purpose_of(render_pass))
                    downloads += self._pipeline.draw(state, tile, buffers.buffer(place)).downloads(targets)
                if self._pipeline.finish(*downloads):
                    del waiting[: len(taken)]
                else:
                    state = None

        self.device.call(work)
        return results

    def draw_on_device(self, render_pass: RenderPass, purpose: str) -> Iterator[tuple[Tile, interface.Image]]:
        """Each tile's colour, left on the device for a window to show."""
        window = Tile(0, 0, *render_pass.size)
        state = self._pipeline.begin(render_pass, window, purpose)
        buffer = self._kept_results.with_room_for(tile_bytes(render_pass, state.largest))
        for tile in tiles_of(render_pass, window, self.device):
            self._pipeline.draw(state, tile, buffer)
            while not self._pipeline.finish():
                state = self._pipeline.begin(render_pass, window, purpose)
                self._pipeline.draw(state, tile, buffer)
            image = state.memory.shown.of(state.buffer_size)
            image.copy_from(buffer, tile.size)
            yield tile, image.raw

    def warp(self, job: WarpJob) -> Array:
        return self.device.call(lambda: self._warper.warp(job))

    def blend(self, layers: Sequence[BlendLayer], tile: Tile) -> Array:
        """(height, width, BLEND_SUMS), for a tile of at most 2,048 pixels a side."""
        return self.device.call(lambda: blend(self._warper, layers, tile))

    def trace(self, job: TraceJob) -> Array:
        """Whether each ray is blocked."""
        return self.device.call(lambda: trace(self._pipeline.begin(job.render_pass, Tile(0, 0, 1, 1), "data"), job))

    @contextmanager
    def searching(self, bvh: Bvh) -> Iterator[Callable[[SearchJob], Found]]:
        """Gives a function that searches the tree, which stays on the device meanwhile."""
        searcher = self.device.call(lambda: Searcher(self.device, bvh))
        try:
            yield lambda job: self.device.call(lambda: searcher.search(job))
        finally:
            self.device.call(searcher.release)

    def gather(self, samples: SurfaceSamples, views: Iterable[View]) -> tuple[list[Array], list[Sight]]:
        """The samples' sums for every three channels, and what each view saw. With weight maps, the moments follow."""

        def add(view: View) -> Sight:
            depth_map = prepare(view)
            while not self._pipeline.finish():
                depth_map = prepare(view)
            return gathering.add(view, depth_map)

        def prepare(view: View) -> Image:
            if predicted := view.predicted:
                window = Tile(0, 0, *predicted.size)
                state = self._pipeline.begin(predicted, window, "color")
                buffer = self._kept_results.with_room_for(tile_bytes(predicted, state.largest))
                for tile in tiles_of(predicted, window, self.device):
                    gathering.photos.keep_prediction(predicted.size, tile, self._pipeline.draw(state, tile, buffer))
            return self._pipeline.cast_shadows([view.render_pass])

        gathering = self.device.call(lambda: Gathering(self.device, samples))
        try:
            saw = [self.device.call(functools.partial(add, view)) for view in views]
            return self.device.call(gathering.sums), saw
        finally:
            self.device.call(gathering.release)

    def solve(self, job: SolveJob) -> Array:
        return self.device.call(lambda: solve(self.device, job))

    def walk(self, jobs: Sequence[WalkJob]) -> list[Ends]:
        """The jobs share their faces."""
        return self.device.call(lambda: self._walker.walk(jobs))


def _purpose_of(render_pass: RenderPass) -> str:
    return render_pass.pictures[0] if render_pass.pictures else "data"
