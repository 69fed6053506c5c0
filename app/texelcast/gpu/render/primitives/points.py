"""Points, which are projected where they are needed."""

import math

from ....plan.render.flags import KINDS, Flag
from ....values.arrays import ceil_div
from ...stages.declaration import Inputs, Reads, Stage, Writes
from ...stages.glsl import Mark
from ...stages.resources import Buffer, Image
from ..inputs import Flags, Projection, Sampling, Scene
from ..state import TileState
from ..tables import PrimitiveGroup
from ..visibility.depth_test import DepthTesting, run_depth_test
from ..visibility.layer import Batch, Culling, Layer, OcclusionCulling
from ..visibility.lists import BatchLists
from .kind import Kind

_RELEVANT = KINDS | Flag.TRANSLUCENT | Flag.ALPHA_TEST | Flag.COLORS | Flag.VALUES


class Bins(Inputs):
    """render/primitives/bins.glsl."""

    bin_bits: tuple[int, int]
    overhang: int
    DISCS: bool


class BinPoints(Stage):
    shader = "render/primitives/points"

    scene: Scene
    flags: Flags
    projection: Projection
    sampling: Sampling
    screen: Reads[Image]
    texels: Reads[Image]
    bins: Bins
    culling: OcclusionCulling
    opaque_only: bool
    heads: Writes[Image | Buffer]
    new_planes: Writes[Image]
    marks: Writes[Buffer]


class DepthTestOfBins(Stage):
    shader = "render/visibility/depth_test"

    testing: DepthTesting
    LISTS: str
    bins: Bins


class CoveredPoints(Kind):
    """Under a non-linear projection, they go the way of triangles."""


class BinnedPoints(Kind):
    """Each is a link in just one list, so one stage does the work of projecting, setup and cover."""

    makes_jobs = False

    def count_lists(self, drawing: TileState, group: PrimitiveGroup) -> int:
        bits = _bins_for(drawing, group).bin_bits
        return ceil_div(drawing.tile.width, 1 << bits[0]) * ceil_div(drawing.tile.height, 1 << bits[1])

    def fill_lists(
        self, drawing: TileState, layer: Layer, lists: BatchLists, batch: Batch, culling: Culling | None
    ) -> None:
        state = drawing.state
        stage = BinPoints(
            scene=state.scene,
            flags=state.flags(_RELEVANT, batch.group),
            projection=state.projection,
            sampling=drawing.sampling,
            screen=state.screen.image,
            texels=state.tables.texturing.texels,
            bins=_bins_for(drawing, batch.group).replace(DISCS=False),  # their shape does not matter yet
            culling=layer.culling_for(batch, culling),
            opaque_only=layer.opaque_only,
            heads=lists.heads,
            new_planes=state.planes.planes,
            marks=drawing.compaction.cleared_marks(drawing.tile, Mark.BINNED),
        )
        state.device.run(stage, batch.triangles, cost=128)

    def test_depth(self, drawing: TileState, lists: BatchLists, group: PrimitiveGroup, testing: DepthTesting) -> None:
        stage = DepthTestOfBins(
            testing=testing,
            LISTS="render/primitives/bins.glsl",
            bins=_bins_for(drawing, group),
        )
        run_depth_test(drawing, lists, stage, testing.PACKET_PIXELS, Mark.BINNED)


def _bins_for(drawing: TileState, group: PrimitiveGroup) -> Bins:
    overhang = math.ceil(2 * group.radius)
    height_bits = max((overhang - 1).bit_length() - 1, 0)
    width_bits = max(height_bits, 3 if drawing.sampling.SAMPLES == 1 else 1)
    return Bins(bin_bits=(width_bits, height_bits), overhang=overhang, DISCS=group.radius > 1)
