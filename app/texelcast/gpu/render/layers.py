"""Shares a tile's primitives out among batches, and gives each layer of the visibility buffer its images."""

import numpy as np

from ...plan.render.flags import Flag
from ..device import EMPTY_LAUNCH
from ..stages.glsl import Mark
from ..stages.resources import Image
from ..storage import KeptImage, KeptTexelBuffer
from .primitives import kind_of
from .state import TileState
from .visibility.cover import own_links, runs_in
from .visibility.layer import Batch, Culling, Layer, Peeling, Side, VisibilityBuffer
from .visibility.lists import BatchLists, Lists

MANY_FACES = 30_000
"""From this many on, it pays to cover the fronts of faces first, and then only those backs that they do not hide."""
LIKELY_DEPTH = 6
"""How many large faces behind each other the first estimate of the lists leaves room for."""


class Layers:
    """The depth peeling of one tile. An opaque frame has just one layer.

    Attributes:
        batches: in the order of their depth tests.
        face_batches: those in which there can be ties, with their fronts and backs together.
    """

    def __init__(self, drawing: TileState, lists: Lists, hi_z: KeptTexelBuffer) -> None:
        state = drawing.state
        self.drawing = drawing
        self._lists = lists
        self._hi_z = hi_z
        self._filled: tuple[Batch, bool, BatchLists] | None = None  # with all of a batch, or of its opaque part
        self._sides: tuple[Side, Side] = ("backs", "fronts") if state.render_pass.backs_first else ("fronts", "backs")
        whole = [Batch(group, part) for group in state.tables.groups for part in lists.batches(group.triangles)]
        if state.render_pass.backs_only:
            whole = [batch._replace(side="backs") for batch in whole if not batch.group.kind]
        self.face_batches = [batch for batch in whole if kind_of(batch.group, state).has_sides]
        self.batches = self._by_sides() + whole[len(self.face_batches) :]
        self._is_narrow = self._can_be_narrow()

        covered = [len(batch.triangles) for batch in whole if kind_of(batch.group, state).makes_jobs]
        likely_jobs = max(covered, default=0) // 2  # the others face away
        runs = runs_in(drawing)
        lists.expect(max(LIKELY_DEPTH * runs, 2 * runs + own_links(state) * likely_jobs))

    def begin(self, number: int, opaque_only: bool) -> Layer:
        state = self.drawing.state
        render_pass = state.render_pass
        is_batched = len(self.batches) > 1
        own = state.memory.layer_images(number, render_pass.samples)
        previous = state.memory.layer_images(number - 1, render_pass.samples)
        peeling = Peeling(
            leaders=self._image(own.leaders) if is_batched or render_pass.is_layered else None,
            previous_visibility=self._image(previous.visibility) if number else None,
            previous_leaders=self._image(previous.leaders) if number else None,
            PEELING=number > 0,
        )
        packet_pixels = self._packet_pixels(number)
        self._lists.report.write(EMPTY_LAUNCH)
        return Layer(
            VisibilityBuffer(visibility=self._image(own.visibility), NARROW=self._is_narrow),
            peeling,
            marks=self.drawing.compaction.cleared_marks(self.drawing.tile, Mark.SHOWN, Mark.TIE),
            hi_z=self._hi_z.zeroed(64 * self.drawing.tile.strips // packet_pixels) if is_batched else None,
            packet_pixels=packet_pixels,
            opaque_only=opaque_only,
        )

    def is_likely_hidden(self, batch: Batch) -> bool:
        """A later layer reads this one wherever it has a list, so when blending, no list may be left out."""
        if batch is self.batches[0] or self.drawing.state.render_pass.is_layered:
            return False
        return batch.side == self._sides[1] or bool(batch.group.kind)

    def lists_of(self, layer: Layer, batch: Batch, culling: Culling | None) -> BatchLists:
        """Fills them, unless they hold just that already. So layers and ties need not cover a lone batch again."""
        if self._filled and self._filled[:2] == (batch, layer.opaque_only):
            return self._filled[2]
        state = self.drawing.state
        kind = kind_of(batch.group, state)
        job_words = 2 if kind.outlines(state) == "spans" else 4  # only that finds the columns anew
        count = kind.count_lists(self.drawing, batch.group)
        lists = self._lists.begin(batch.triangles, count, own_links(state), job_words)
        kind.fill_lists(self.drawing, layer, lists, batch, culling)
        self._filled = None if culling else (batch, layer.opaque_only, lists)
        return lists

    def _by_sides(self) -> list[Batch]:
        faces = [batch for batch in self.face_batches if Flag.CAPSULES not in batch.group.kind]
        capsules = self.face_batches[len(faces) :]
        are_one_sided = all(Flag.ONE_SIDED in batch.group.common_flags for batch in faces)
        are_few = sum(len(batch.triangles) for batch in faces) < MANY_FACES
        render_pass = self.drawing.state.render_pass
        if are_one_sided or are_few or render_pass.is_layered or render_pass.backs_only:
            return self.face_batches
        return [batch._replace(side=side) for side in self._sides for batch in faces] + capsules

    def _can_be_narrow(self) -> bool:
        state = self.drawing.state
        needs_no_flags = len(self.batches) == 1 and not state.render_pass.is_layered
        can_share_words = state.render_pass.samples > 1 and state.device.driver.switches.get("HAS_IMAGE_ATOMICS", False)
        return needs_no_flags and can_share_words and state.tables.triangle_starts[-1] <= 1 << 16

    def _packet_pixels(self, layer: int) -> int:
        """The variants with the most code take half as many."""
        state = self.drawing.state
        pixels = state.device.tuning.packet_samples // state.render_pass.samples
        flags = state.render_pass.draws.flags
        is_heavy = layer > 0 or Flag.CAPSULES in flags or (state.projection.NONLINEAR and Flag.LINE_OR_POINT in flags)
        return max(pixels // 2 if is_heavy else pixels, 1)

    def _image(self, kept: KeptImage) -> Image:
        return kept.of(self.drawing.state.visibility_size, 1, np.uint32)
