"""The pipeline from end to end: transform, find what is visible, shade, and read back."""

import functools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..plan.bake import Sight, SolveJob, SurfaceSamples, TraceJob, View
from ..plan.render.passes import RenderPass
from ..plan.tiles import Tile
from ..plan.walk import Ends, WalkJob
from ..plan.warp import WarpJob
from ..values.arrays import Array
from ..values.choices import Output
from .bake.gather import Gathering
from .bake.solve import solve
from .bake.trace import trace
from .compact import any_was_marked
from .device import Device
from .drivers.interface import Buffer, Image
from .render.rays import MOST_RAYS, find_rays
from .render.shading.light import ShadowMaps, keep_shadow
from .render.shading.results import ReadbackBuffers, Results, pixel_bytes
from .render.shading.shade import lay_backdrop, shade
from .render.state import PassState
from .render.tables import Pools, Tables
from .render.transform import transform
from .render.visibility.cover import MOST_HEIGHT, MOST_SAMPLES, MOST_WIDTH
from .render.visibility.layers import Visibility
from .render.visibility.lists import Lists
from .storage import Pool
from .walk import walk
from .warp.warp import warp


class GpuBackend:
    def __init__(self, device: Device) -> None:
        self.device = device
        self.name, self.driver = device.name, device.driver.name
        self._pools, self._maps, self._lists = device.call(lambda: (Pools.on(device), Pool(device), Lists(device)))
        self._tables: dict[str, Tables] = {}

    @property
    def lost(self) -> bool:
        return self.device.lost

    def close(self) -> None:
        self.device.close()

    def warp(self, job: WarpJob) -> Array:
        return self.device.call(lambda: warp(self._maps, job))

    def draw(self, passes: Sequence[RenderPass], window: Tile) -> list[dict[Output, Array]]:
        """Each pass's outputs for a window of the image."""
        results = [render_pass.blank(window.size) for render_pass in passes]
        waiting = [
            (render_pass, tile, arrays)
            for render_pass, arrays in zip(passes, results, strict=True)
            for tile in self._tiles(render_pass, window)
        ]

        def work() -> None:
            size = max(_bytes_of(render_pass, tile) for render_pass, tile, _ in waiting)
            readback, state = ReadbackBuffers.kept(self.device, _name_of(passes[0]), size), None
            while taken := waiting[: readback.room]:
                queued = []
                for place, (render_pass, tile, _) in enumerate(taken):
                    if not state or state.render_pass is not render_pass:
                        state = self._begin(render_pass, window, _name_of(render_pass))
                    queued.append(self._shaded(state, tile, readback.buffer(place)))
                with self.device.confirming("drawing"):
                    for drawn, (_, tile, arrays) in zip(queued, taken, strict=True):
                        drawn.read_into({output: array[tile.within(window)] for output, array in arrays.items()})
                if self._sufficed():
                    del waiting[: len(taken)]
                else:
                    state = None

        self.device.call(work)
        return results

    def trace(self, job: TraceJob) -> Array:
        """Whether each ray is blocked."""

        def work() -> Array:
            blocked = trace(self._begin(job.render_pass, Tile(0, 0, 1, 1), "data"), job)
            self.device.confirm("tracing")
            return blocked

        return self.device.call(work)

    def gather(self, samples: SurfaceSamples, views: Iterable[View]) -> tuple[list[Array], list[Sight]]:
        """The samples' sums for every three channels, and what each view saw. With a weight map, those of the blur follow."""

        def add(view: View) -> Sight:
            inverse_depth = self._cast_shadows([view.render_pass])
            while not self._sufficed():
                inverse_depth = self._cast_shadows([view.render_pass])
            seen = gathering.add(view, inverse_depth)
            self.device.confirm("baking")
            return seen

        gathering = self.device.call(lambda: Gathering(self.device, samples))
        try:
            saw = [self.device.call(functools.partial(add, view)) for view in views]
            return self.device.call(gathering.sums), saw
        finally:
            self.device.call(gathering.release)

    def solve(self, job: SolveJob) -> Array:
        return self.device.call(lambda: solve(self.device, job))

    def walk(self, job: WalkJob) -> Ends:
        return self.device.call(lambda: walk(self._maps, job))

    def draw_on_device(self, render_pass: RenderPass, name: str) -> Iterator[tuple[Tile, Image]]:
        """Each tile's colour, left on the device for a window to show."""
        window = Tile(0, 0, *render_pass.size)
        state = self._begin(render_pass, window, name)
        buffer = self.device.keep_buffer("shown results", _bytes_of(render_pass, state.largest))
        for tile in self._tiles(render_pass, window):
            results = self._shaded(state, tile, buffer)
            while not self._sufficed():
                results = self._shaded(state := self._begin(render_pass, window, name), tile, buffer)
            image = state.image("color", state.buffer_size)
            image.copy_from(results.buffer, tile.size)
            yield tile, image

    def _sufficed(self) -> bool:
        """Whether the lists had room for all that was drawn since the last call. If not, it has to be drawn again."""
        if not (sufficed := self._lists.sufficed()):
            self.device.drop("shadows")
        return sufficed

    def _tiles(self, render_pass: RenderPass, window: Tile) -> list[Tile]:
        most_pixels = min(
            MOST_SAMPLES // render_pass.stored_samples // render_pass.transmittance_channels,
            self.device.block_bytes // (pixel_bytes(render_pass.outputs) + 1),
            MOST_RAYS if render_pass.transforms.optics else MOST_SAMPLES,
        )
        # The images of a tile have several texels for each pixel: across, for samples or channels, and down.
        side = self.device.image_side
        most_width = min(MOST_WIDTH[render_pass.samples], side // max(render_pass.stored_samples, 4) // 64 * 64)
        return window.split(most_width, most_pixels, min(MOST_HEIGHT, side // render_pass.transmittance_channels))

    def _begin(self, render_pass: RenderPass, window: Tile, name: str) -> PassState:
        """Casts the shadows, uploads what is missing, and transforms the vertices."""
        shadows = {"shadows": self._cast_shadows(render_pass.shadow_passes)} if render_pass.shadow_passes else {}
        panoramas = render_pass.environment.textures if render_pass.environment else ()
        if name not in self._tables or not self._tables[name].serves(render_pass.draws, panoramas):
            self._tables.pop(name, None)
            self._tables[name] = Tables(self.device, name, render_pass.draws, self._pools, panoramas)
        state = PassState(self.device, render_pass, self._tables[name], self._tiles(render_pass, window)[0], name)
        state.inputs |= shadows
        transform(state)
        return state

    def _enter(self, state: PassState, tile: Tile) -> Visibility:
        state.inputs["tile"] = tile
        if optics := state.render_pass.transforms.optics:
            find_rays(state, optics, tile)
        return Visibility(state, self._lists, tile)

    def _cast_shadows(self, passes: Sequence[RenderPass]) -> Image:
        """A texel buffer with the inverse depth of what each pass meets, be it a light's or a photograph's."""
        elements = len(passes) * math.prod(passes[0].size)
        maps = self.device.keep("shadows", elements, lambda: ShadowMaps(self.device, elements, 1, np.float32))
        if maps.made_for is not passes:
            maps.made_for = None
            for number, render_pass in enumerate(passes):
                state = self._begin(render_pass, window := Tile(0, 0, *render_pass.size), "shadow")
                for tile in self._tiles(render_pass, window):
                    self._enter(state, tile).find(0)
                    keep_shadow(state, maps, number)
            maps.made_for = passes
        return maps.image

    def _shaded(self, state: PassState, tile: Tile, buffer: Buffer) -> Results:
        """Queues all the work of a tile. Only blending has to wait, after each layer, to learn if there is another."""
        visibility, results = self._enter(state, tile), Results(state, tile, buffer)
        lay_backdrop(state, results)
        for layer in range(state.render_pass.layers if state.render_pass.draws.draws else 0):
            if layer and not any_was_marked(self.device):
                break
            state.inputs["first_layer"] = layer == 0
            for each in range(layer, layer + state.render_pass.peeled + 1):
                visibility.find(each)
            shade(state, results, visibility.is_narrow)
        return results


def _name_of(render_pass: RenderPass) -> str:
    return render_pass.picture or "data"


def _bytes_of(render_pass: RenderPass, tile: Tile) -> int:
    return pixel_bytes(render_pass.outputs) * tile.width * tile.height
