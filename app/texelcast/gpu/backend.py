"""The pipeline from end to end: transform, set up, cover, compact, shade."""

import functools
import math
from collections.abc import Iterable, Iterator, Sequence

from ..plan.bake_job import Sites, TraceJob, View
from ..plan.passes import RenderPass
from ..plan.tiles import Tile
from ..plan.warp_job import WarpJob
from ..values.arrays import Array
from ..values.choices import Output
from .device import Device
from .stages.bake import Gathering, trace
from .stages.compact import clear_marks, compact
from .stages.cover import MOST_SAMPLES, MOST_WIDTH, cover
from .stages.light import SHADOWS_UNIT, ShadowMaps, keep_shadow
from .stages.rays import MOST_RAYS, find_rays
from .stages.shade import Shading, data_words
from .stages.state import PassState
from .stages.transform import transform
from .stages.warp import warp
from .storage import Canvas, Pool
from .tables import Tables


class GpuBackend:
    def __init__(self, device: Device) -> None:
        self.device = device
        self.name = device.name
        self._meshes, self._texels, self._maps = device.call(
            lambda: [Pool(device, kind) for kind in ("u4", "f2", "u4")]
        )
        self._tables: dict[str, Tables] = {}

    @property
    def lost(self) -> bool:
        return self.device.lost

    def close(self) -> None:
        self.device.close()

    def warp(self, job: WarpJob) -> Array:
        return self.device.call(lambda: warp(self._maps, job))

    def draw(self, render_pass: RenderPass, window: Tile) -> dict[Output, Array]:
        """The outputs for a window of the image."""
        results = render_pass.blank(window.size)

        def work() -> None:
            for tile, shading in self._tiles(
                render_pass, window, "color" if "color" in render_pass.outputs else "data"
            ):
                shading.read_into({output: array[tile.within(window)] for output, array in results.items()})
            self.device.confirm("drawing")

        self.device.call(work)
        return results

    def trace(self, job: TraceJob) -> Array:
        """Whether each ray is blocked."""

        def work() -> Array:
            blocked = trace(self._begin(job.render_pass, Tile(0, 0, 1, 1), "data")[0], job)
            self.device.confirm("tracing")
            return blocked

        return self.device.call(work)

    def gather(self, sites: Sites, views: Iterable[View]) -> tuple[list[Array], list[bool]]:
        """The sites' sums for every three channels, and for each view whether it saw any site."""

        def add(view: View) -> bool:
            self._cast_shadows([view.render_pass])
            seen = gathering.add(view)
            self.device.confirm("baking")
            return seen

        gathering = self.device.call(lambda: Gathering(self.device, sites))
        try:
            saw = [self.device.call(functools.partial(add, view)) for view in views]
            return self.device.call(gathering.sums), saw
        finally:
            self.device.call(gathering.release)

    def draw_on_device(self, render_pass: RenderPass, name: str) -> Iterator[tuple[Tile, Canvas]]:
        """Each tile's colour, left on the device for a window to show."""
        for tile, shading in self._tiles(render_pass, Tile(0, 0, *render_pass.size), name):
            if shading.color:
                yield tile, shading.color

    def _begin(self, render_pass: RenderPass, window: Tile, name: str) -> tuple[PassState, list[Tile]]:
        """Uploads what is missing, transforms the vertices, and cuts the window into tiles."""
        panorama = render_pass.environment.panorama if render_pass.environment else None
        if name not in self._tables or not self._tables[name].serves(render_pass.draws, panorama):
            self._tables.pop(name, None)
            pools = self._meshes, self._texels
            self._tables[name] = Tables(self.device, f"{name} tables", render_pass.draws, *pools, panorama)
        most_pixels = min(
            MOST_SAMPLES // render_pass.stored_samples,
            self.device.block_bytes // (4 * data_words(render_pass.outputs) + 1),
            MOST_RAYS if render_pass.poses.optics else MOST_SAMPLES,
        )
        tiles = window.split(MOST_WIDTH[render_pass.samples], most_pixels)
        state = PassState(self.device, render_pass, self._tables[name], tiles[0], name)
        transform(state)
        return state, tiles

    def _enter(self, state: PassState, tile: Tile) -> None:
        state.uniforms["tile"] = tile
        if optics := state.render_pass.poses.optics:
            find_rays(state, optics, tile)

    def _cover(self, state: PassState, tile: Tile, layer: int = 0) -> None:
        state.uniforms |= {
            "first_layer": layer == 0,
            "opaque_only": 0 < layer == state.render_pass.layers - 1,
        }
        clear_marks(self.device, tile.strips)
        cover(state, layer)

    def _cast_shadows(self, passes: Sequence[RenderPass]) -> None:
        """Leaves bound the nearness of what each pass meets, be it a light's or a photograph's."""
        cells = len(passes) * math.prod(passes[0].size)
        maps = self.device.keep("shadows", cells, lambda: ShadowMaps(self.device, cells, 1, "f4"))
        if maps.made_for is not passes:
            maps.made_for = None
            for number, render_pass in enumerate(passes):
                state, tiles = self._begin(render_pass, Tile(0, 0, *render_pass.size), "shadow")
                for tile in tiles:
                    self._enter(state, tile)
                    self._cover(state, tile)
                    keep_shadow(state, maps, number, tile)
            maps.made_for = passes
        maps.bind(SHADOWS_UNIT)

    def _tiles(self, render_pass: RenderPass, window: Tile, name: str) -> Iterator[tuple[Tile, Shading]]:
        if render_pass.shadow_passes:
            self._cast_shadows(render_pass.shadow_passes)
        state, tiles = self._begin(render_pass, window, name)
        shading = Shading(state)
        for tile in tiles:
            self._enter(state, tile)
            shading.begin(tile)
            for layer in range(render_pass.layers):
                self._cover(state, tile, layer)
                if not (strips := compact(self.device, tile.strips)):
                    break
                shading.shade(strips)
            yield tile, shading
