"""Finds the nearest triangle at every sample of a tile: set up, cover and the depth test each batch, and then breaks ties."""

from ....plan.render.flags import Flag
from ....plan.tiles import Tile
from ...compact import clear_marks
from ...device import EMPTY_LAUNCH
from ...stages.glsl import Mark
from ..primitives.points import Bins, bin_points
from ..state import PassState
from .cover import cover, own_links, runs_in
from .depth_test import depth_test, packet_pixels, take_layer, tie_break
from .lists import Lists
from .setup import Batch, Culling, Side, set_up

MANY_FACES = 30_000
"""From this many on, it pays to cover the fronts of faces first, and then only those backs that they do not hide."""
LIKELY_DEPTH = 6
"""How many large faces behind each other the first guess at the lists leaves room for."""


class Visibility:
    """What is visible in one tile, layer by layer.

    Attributes:
        is_narrow: the constant NARROW of render/visibility/buffer.glsl.
    """

    def __init__(self, state: PassState, lists: Lists, tile: Tile) -> None:
        self.state, self.lists, self.tile = state, lists, tile
        self._runs = runs_in(state, tile)
        self._listed: tuple[Batch, bool] | None = None  # what the lists hold in full, and whether only its opaque part
        self._whole = [
            Batch(group, triangles) for group in state.tables.groups for triangles in lists.batches(group.triangles)
        ]
        self._sides: tuple[Side, Side] = ("backs", "fronts") if state.render_pass.backs_first else ("fronts", "backs")
        self._batches, render_pass = self._by_sides(), state.render_pass
        is_plain = len(self._batches) == 1 and not render_pass.is_layered  # so that no entry needs its flags
        can_narrow = render_pass.samples > 1 and state.device.driver.switches.get("HAS_IMAGE_ATOMICS", False)
        self.is_narrow = is_plain and can_narrow and state.tables.triangle_starts[-1] <= 1 << 16
        most = max((len(batch.triangles) for batch in self._whole if not Bins.of(state, batch.group)), default=0)
        likely_jobs = most // 2  # the others face away
        lists.expect(max(LIKELY_DEPTH * self._runs, 2 * self._runs + own_links(state) * likely_jobs))

    def find(self, layer: int) -> None:
        """Leaves this layer's triangles in the visibility buffer, and marks the pixels that have any."""
        state, batches = self.state, self._batches
        batched, layered = len(batches) > 1, state.render_pass.is_layered
        variant = {
            "BATCHED": batched,
            "PEELING": layer > 0,
            "PACKET_PIXELS": packet_pixels(state, layer),
            "NARROW": self.is_narrow,
        }
        state.inputs["opaque_only"] = 0 < layer == state.render_pass.layers - 1
        state.inputs["marks"] = clear_marks(state.device, self.tile.strips, Mark.SHOWN, Mark.TIE)
        take_layer(state, layer, 64 * self.tile.strips // variant["PACKET_PIXELS"], batched)
        self.lists.report.write(EMPTY_LAUNCH)

        for number, batch in enumerate(batches):
            # A later layer reads this one wherever it has a list, so when blending, no list may be left out.
            is_likely_hidden = number and not layered and (batch.side == self._sides[1] or batch.group.slope_bias)
            self._list(batch, variant, culling="hidden" if is_likely_hidden else None)
            depth_test(state, self.tile, self.lists, batch, variant | {"RESUMING": number > 0})
        for batch in self._whole:
            if not batch.group.slope_bias:
                self._list(batch, variant, culling="ties" if batched else None)
                tie_break(state, self.tile, self.lists, variant | {"KEEPS_LEADERS": batched or layered})

    def _by_sides(self) -> list[Batch]:
        faces = [batch for batch in self._whole if not batch.group.slope_bias]
        one_sided = all(Flag.ONE_SIDED in batch.group.common_flags for batch in faces)
        if one_sided or self.state.render_pass.is_layered or sum(len(batch.triangles) for batch in faces) < MANY_FACES:
            return self._whole
        return [batch._replace(side=side) for side in self._sides for batch in faces] + self._whole[len(faces) :]

    def _list(self, batch: Batch, variant: dict[str, int], culling: Culling | None) -> None:
        """Fills the lists, unless they hold just that already. So layers and ties need not cover a lone batch again."""
        state, wanted = self.state, (batch, self.state.inputs["opaque_only"])
        if self._listed == wanted:
            return
        bins = Bins.of(state, batch.group)
        heads = bins.count_in(self.tile) if bins else self._runs
        job_words = 4 if state.render_pass.transforms.optics else 2
        state.inputs |= self.lists.begin(batch.triangles, heads, own_links(state), job_words)
        if bins:
            clear_marks(state.device, self.tile.strips, Mark.BINNED)
            bin_points(state, batch, bins, bool(culling), variant["PACKET_PIXELS"])
        else:
            set_up(state, self.lists, batch, culling, variant["PACKET_PIXELS"])
            cover(state, self.lists, batch.group)
        self._listed = None if culling else wanted
