"""What the stages of one pass, and of one of its tiles, have in common."""

import collections
import functools
from typing import NamedTuple

from ...plan.render.flags import Flag
from ...plan.render.passes import RenderPass
from ...plan.tiles import Tile
from ...values.arrays import Size, rounded_up
from ...values.outputs import PICTURES
from ..compact import Compaction
from ..device import Device
from ..lenses import NO_LENS, lenses_of
from ..stages.resources import Buffer, Image, Kept
from ..storage import KeptImage, KeptTexelBuffer
from .inputs import Flags, Planes, Projection, Sampling, Scene, flags_for
from .tables import Pools, PrimitiveGroup, Tables


class LayerImages(NamedTuple):
    visibility: KeptImage
    leaders: KeptImage


class PassMemory:
    """What one kind of pass keeps between frames. Shadows, colour and data take turns, so each kind has its own."""

    def __init__(self, device: Device) -> None:
        self._tables: Tables | None = None
        self._records = KeptTexelBuffer(device)
        self.cuts = KeptTexelBuffer(device)
        self.screen = KeptTexelBuffer(device)
        self.planes = KeptTexelBuffer(device)
        self.rays = KeptTexelBuffer(device)
        self.transmittance = KeptImage(device)
        self.gathered = KeptImage(device)
        self.backdrops = {name: KeptImage(device) for name in PICTURES}
        self.pictures = KeptImage(device), KeptImage(device)
        self.shown = KeptImage(device)
        self.empty_results: Kept[Buffer] = Kept()
        self._layers: dict[tuple[int, int], LayerImages] = collections.defaultdict(
            lambda: LayerImages(KeptImage(device), KeptImage(device))
        )

    def tables_for(self, render_pass: RenderPass, pools: Pools) -> Tables:
        panoramas = render_pass.environment.textures if render_pass.environment else ()
        if not (self._tables and self._tables.serves(render_pass.draws, panoramas)):
            self._tables = None  # so that the pools can give away the room of meshes that only it held on to
            self._tables = Tables(render_pass.draws, pools, panoramas, self._records)
        return self._tables

    def layer_images(self, layer: int, samples: int) -> LayerImages:
        """Two sets serve the layers in turn. A viewer changes the samples often, so each number has its own."""
        return self._layers[layer % 2, samples]


class PassState:
    """A pass on its way through the stages.

    Attributes:
        buffer_size: the size that images are made for: that of the largest tile, in whole groups of eight pixels.
        lenses: for the few stages that need to know which lens it is. The others go by its rays.
    """

    def __init__(
        self,
        device: Device,
        render_pass: RenderPass,
        memory: PassMemory,
        pools: Pools,
        largest: Tile,
        shadows: Image | None,
        openness: Image | None,
    ) -> None:
        transforms = render_pass.transforms
        self.device = device
        self.render_pass = render_pass
        self.memory = memory
        self.largest = largest
        self.buffer_size: Size = (rounded_up(largest.width, 8), largest.height)
        self.tables = memory.tables_for(render_pass, pools)
        self.scene = self.tables.placed(transforms, memory.cuts)
        self.screen = memory.screen.of(self.tables.vertex_starts[-1])
        self.planes = Planes(
            planes=memory.planes.of(self.tables.triangle_starts[-1]).image,
            first_line_or_point=self.tables.triangle_starts[render_pass.draws.face_draws],
        )
        self.projection = Projection(
            PARALLEL=transforms.parallel,
            NONLINEAR=transforms.optics is not None,
            near=transforms.near,
            pixel_angle=transforms.pixel_angle,
            inverse_depth_range=transforms.inverse_depth_range,
        )
        self.lenses = lenses_of(transforms.optics) if transforms.optics else NO_LENS
        self.shadows = shadows
        self.openness = openness

    @property
    def visibility_size(self) -> Size:
        """The size of an image with a texel for each stored sample of each pixel, in whole runs."""
        width, height = self.buffer_size
        return rounded_up(width, 16) * self.render_pass.stored_samples, height

    def flags(self, relevant: Flag, among: PrimitiveGroup | None = None) -> Flags:
        """Those of the flags that the draws have: all draws, or one group's."""
        draws = among or self.render_pass.draws
        return flags_for(draws.flags, draws.common_flags, relevant)

    def scene_if(self, needing: Flag) -> Scene:
        """For a stage that reads the scene only for draws with those flags. Without them it makes no new variant."""
        return self.scene if self.render_pass.draws.flags & needing else self._unread_scene

    @functools.cached_property
    def _unread_scene(self) -> Scene:
        return self.scene.replace(ONE_DRAW=False, CUTS=0)


class TileState(NamedTuple):
    """One tile of a pass."""

    state: PassState
    sampling: Sampling
    compaction: Compaction

    @property
    def tile(self) -> Tile:
        return self.sampling.tile
