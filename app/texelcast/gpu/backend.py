"""The pipeline from end to end: transform, set up, cover, compact, shade."""

from collections.abc import Iterator

from ..plan.passes import RenderPass
from ..plan.tiles import Tile
from ..plan.warp_job import WarpJob
from ..values.arrays import Array
from ..values.choices import Output
from .device import Device
from .stages.compact import clear_marks, compact
from .stages.cover import MOST_SAMPLES, MOST_WIDTH, cover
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

    def draw_on_device(self, render_pass: RenderPass, name: str) -> Iterator[tuple[Tile, Canvas]]:
        """Each tile's colour, left on the device for a window to show."""
        for tile, shading in self._tiles(render_pass, Tile(0, 0, *render_pass.size), name):
            if shading.color:
                yield tile, shading.color

    def _tiles(self, render_pass: RenderPass, window: Tile, name: str) -> Iterator[tuple[Tile, Shading]]:
        if name not in self._tables or not self._tables[name].serves(render_pass.draws):
            self._tables.pop(name, None)
            self._tables[name] = Tables(self.device, f"{name} tables", render_pass.draws, self._meshes, self._texels)
        most_pixels = min(
            MOST_SAMPLES // render_pass.stored_samples,
            self.device.block_bytes // (4 * data_words(render_pass.outputs) + 1),
        )
        optics = render_pass.poses.optics
        most_pixels = min(most_pixels, MOST_RAYS) if optics else most_pixels
        tiles = window.split(MOST_WIDTH[render_pass.samples], most_pixels)
        state = PassState(self.device, render_pass, self._tables[name], tiles[0], name)
        transform(state)
        shading = Shading(state)
        for tile in tiles:
            state.uniforms["tile"] = tile
            if optics:
                find_rays(state, optics, tile)
            shading.begin(tile)
            for layer in range(render_pass.layers):
                state.uniforms |= {
                    "first_layer": layer == 0,
                    "opaque_only": 0 < layer == render_pass.layers - 1,
                }
                clear_marks(self.device, tile.strips)
                cover(state, layer)
                if not (strips := compact(self.device, tile.strips)):
                    break
                shading.shade(strips)
            yield tile, shading
