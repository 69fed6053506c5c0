"""The pipeline of a frame. `Pipeline.draw` lists its stages."""

import collections
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...plan.render.passes import OcclusionPlan, RenderPass
from ...plan.tiles import Tile
from ..compact import Compaction
from ..device import Device
from ..drivers.interface import Download
from ..stages.resources import Buffer, Image
from ..storage import KeptTexelBuffer
from .deform import deform
from .layer_counts import LayerCounts
from .layers import Layers
from .post.effects import apply_effects, begin_picture
from .primitives import kind_of
from .rays import find_rays
from .shading.backdrop import lay_backdrop
from .shading.ground import paint_ground
from .shading.occlusion import OcclusionMaps, image_of
from .shading.results import Results
from .shading.shade import NO_VEIL, shade
from .shading.shadow_map import keep_shadow
from .splats.stages import SplatStages
from .state import PassMemory, PassState, TileState
from .tables import Pools
from .tiling import tiles_of
from .visibility.depth_test import break_ties, depth_testing
from .visibility.layer import Layer
from .visibility.lists import Lists


class Pipeline:
    """Queues the work of frames on one device, and owns the memory that they keep."""

    def __init__(self, device: Device, compaction: Compaction) -> None:
        self._device = device
        self._compaction = compaction
        self._pools = Pools.on(device)
        self._lists = Lists(device)
        self._layer_counts = LayerCounts(device)
        self._hi_z = KeptTexelBuffer(device)
        self._poses = KeptTexelBuffer(device)
        self._shadows = KeptTexelBuffer(device)
        self._ground_heights = KeptTexelBuffer(device)
        self._ground_rows = KeptTexelBuffer(device)
        self._occlusion = OcclusionMaps(device)
        self._splats = SplatStages(device)
        self._memories: dict[str, PassMemory] = collections.defaultdict(lambda: PassMemory(device))

    def begin(self, render_pass: RenderPass, window: Tile, purpose: str) -> PassState:
        """What is done once for all the tiles of a pass. Passes with the same purpose share their memory."""
        shadows = self.cast_shadows(render_pass.shadow_passes) if render_pass.shadow_passes else None
        ground = render_pass.ground
        heights = self.cast_shadows(ground.passes, self._ground_heights) if ground else None
        openness = self._occlude(render_pass.occlusion) if render_pass.occlusion else None
        largest = tiles_of(render_pass, window, self._device)[0]
        state = PassState(self._device, render_pass, self._memories[purpose], self._pools, largest, shadows, openness)
        if ground and heights and self._ground_rows.made_for != (painted := (ground, self._pools.texels.generation)):
            paint_ground(state, ground.ground, heights, self._ground_rows)
            self._ground_rows.made_for = painted
        deform(state, self._poses)
        for group in state.tables.groups:
            kind_of(group, state).project(state, group)
        return state

    def draw(self, state: PassState, tile: Tile, buffer: Buffer) -> Results:
        """Only blending has to wait, to learn if there is another layer, and splats, for the lengths of their lists."""
        render_pass = state.render_pass
        drawing = TileState(state, find_rays(state, tile), self._compaction)
        layers = Layers(drawing, self._lists, self._hi_z)
        results = Results(state, buffer)
        backdrops = lay_backdrop(drawing, results)
        splats = render_pass.splats and self._splats.blend(drawing, render_pass.splats, self._bounds_of_slabs(layers))
        veil = splats.veil if splats and len(render_pass.splat_slabs) > 1 else NO_VEIL
        picture = None if splats else begin_picture(drawing, results)
        for number in self._layer_counts.numbers(drawing):
            for peeled in range(render_pass.peeled + 1):
                layer = self._find_visible(layers, number + peeled, opaque_only=0 < number == render_pass.layers - 1)
            shade(drawing, layer, number == 0, results, backdrops, picture, veil)
        if splats:
            self._splats.lay(drawing, splats, results)
            picture = begin_picture(drawing, results)
        if picture:
            apply_effects(drawing, picture, results)
        return results

    def _bounds_of_slabs(self, layers: Layers) -> Iterator[Layer]:
        render_pass = layers.drawing.state.render_pass
        if render_pass.layers > 1:
            yield self._find_visible(layers, 0, opaque_only=True)
        if render_pass.draws.draws:
            yield self._find_visible(layers, 0)

    def _find_visible(self, layers: Layers, number: int, opaque_only: bool = False) -> Layer:
        """Leaves a layer's triangles in the visibility buffer, and marks the pixels that have any."""
        drawing = layers.drawing
        layer = layers.begin(number, opaque_only)
        for batch in layers.batches:
            lists = layers.lists_of(layer, batch, "hidden" if layers.is_likely_hidden(batch) else None)  # setup, cover
            testing = depth_testing(drawing, layer, lists, batch, is_first=batch is layers.batches[0])
            kind_of(batch.group, drawing.state).test_depth(drawing, lists, batch.group, testing)
        for batch in layers.face_batches:
            break_ties(drawing, layer, layers.lists_of(layer, batch, "ties" if layer.hi_z else None), batch)
        return layer

    def cast_shadows(self, passes: Sequence[RenderPass], kept: KeptTexelBuffer | None = None) -> Image:
        """A texel buffer with the inverse depth of what each pass meets, be it a light's or a photograph's."""
        kept = kept or self._shadows
        maps = kept.of(len(passes) * math.prod(passes[0].size), 1, np.float32).image
        if kept.made_for is not passes:
            kept.made_for = None
            for number, render_pass in enumerate(passes):
                for drawing, layer in self._nearest_in(render_pass, "backs" if render_pass.backs_only else "shadow"):
                    keep_shadow(drawing, layer, maps, number)
            kept.made_for = passes
        return maps

    def _occlude(self, plan: OcclusionPlan) -> Image:
        """The map of ambient occlusion. It is made whole before any tile is shaded, so that they show no seams."""
        maps = self._occlusion
        if maps.openness.made_for is not plan:
            backs = self.cast_shadows(plan.backs, maps.backs) if plan.backs else None
            for drawing, layer in self._nearest_in(plan.surfaces, "occlusion"):
                maps.keep_surfaces(plan, drawing, layer, backs)
            maps.finish(plan)
        return image_of(plan, maps.openness)

    def _nearest_in(self, render_pass: RenderPass, purpose: str) -> Iterator[tuple[TileState, Layer]]:
        """The stages before shading, for each tile in turn."""
        window = Tile(0, 0, *render_pass.size)
        state = self.begin(render_pass, window, purpose)
        for tile in tiles_of(render_pass, window, self._device):
            drawing = TileState(state, find_rays(state, tile), self._compaction)
            yield drawing, self._find_visible(Layers(drawing, self._lists, self._hi_z), 0)

    def finish(self, *downloads: Download) -> bool:
        """Waits, and reads those back. False if the lists ran out of room, so that all has to be drawn again."""
        report = self._lists.report_download()
        self._device.read("drawing", *downloads, report)
        if self._lists.sufficed(report.target):
            return True
        for kept in (
            self._shadows,
            self._ground_heights,
            self._ground_rows,
            self._occlusion.backs,
            self._occlusion.openness,
        ):
            kept.made_for = None
        return False
