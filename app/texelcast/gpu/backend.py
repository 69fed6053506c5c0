"""The pipeline from end to end: transform, set up, cover, sift, shade."""

from collections.abc import Iterator

from ..plan.passes import Shot
from ..plan.tiles import Tile
from ..plan.warp_job import WarpJob
from ..values.arrays import Array
from ..values.choices import Output
from .device import Device
from .stages.compact import clear_marks, sift
from .stages.cover import MOST_SLOTS, MOST_WIDTH, cover
from .stages.shade import Shading, data_words
from .stages.state import Pass
from .stages.transform import transform
from .stages.warp import warp
from .storage import Canvas, Pool
from .tables import Tables


class GpuBackend:
    def __init__(self, device: Device) -> None:
        self.device = device
        self.name = device.name
        self._meshes, self._texels = device.call(lambda: (Pool(device, "u4"), Pool(device, "f2")))
        self._tables: dict[str, Tables] = {}

    def close(self) -> None:
        self.device.close()

    def warp(self, job: WarpJob) -> Array:
        return self.device.call(lambda: warp(self.device, job))

    def draw(self, shot: Shot, window: Tile) -> dict[Output, Array]:
        """The outputs for a window of the image."""
        results = shot.blank(window.size)

        def work() -> None:
            for tile, shading in self._tiles(shot, window, "color" if "color" in shot.outputs else "data"):
                shading.read_into({name: result[tile.within(window)] for name, result in results.items()})
            self.device.check("drawing")

        self.device.call(work)
        return results

    def draw_on_device(self, shot: Shot, role: str) -> Iterator[tuple[Tile, Canvas]]:
        """Each tile's colour, left on the device for a window to show."""
        for tile, shading in self._tiles(shot, Tile(0, 0, *shot.size), role):
            if shading.color:
                yield tile, shading.color

    def _tiles(self, shot: Shot, window: Tile, role: str) -> Iterator[tuple[Tile, Shading]]:
        if role not in self._tables or not self._tables[role].serves(shot.draws):
            self._tables.pop(role, None)
            self._tables[role] = Tables(self.device, f"{role} tables", shot.draws, self._meshes, self._texels)
        most_pixels = min(MOST_SLOTS // shot.slots, self.device.block_bytes // (4 * data_words(shot.outputs) + 1))
        tiles = window.split(MOST_WIDTH[shot.samples], most_pixels)
        work = Pass(self.device, shot, self._tables[role], tiles[0], role)
        transform(work)
        shading = Shading(work)
        for tile in tiles:
            shading.begin(tile)
            for layer in range(shot.layers):
                work.uniforms |= {"tile": tile, "first_layer": layer == 0, "opaque_only": 0 < layer == shot.layers - 1}
                clear_marks(self.device, tile.strips)
                cover(work, layer)
                if not (strips := sift(self.device, tile.strips)):
                    break
                shading.shade(strips)
            yield tile, shading
