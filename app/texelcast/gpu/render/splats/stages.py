"""Blends the splats of a tile among its meshes, and lays them over its results."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ....plan.render.flags import KINDS, Flag
from ....plan.render.splats import SplatPlan
from ....plan.render.tolerances import SPLAT_CELL
from ....plan.tiles import Tile
from ....values.arrays import Array, rounded_up
from ...device import Device
from ...stages.declaration import Inputs, Reads, Stage, Writes
from ...stages.resources import Buffer, Image
from ...storage import KeptBuffer, KeptTexelBuffer
from ..inputs import Flags, Planes, Projection, Sampling, Scene
from ..shading.light import floats
from ..shading.results import Outputs, Results
from ..shading.shade import Veil
from ..state import TileState
from ..visibility.layer import Layer
from .prepare import Preparer
from .sort import CellLists, Sorter, cells_in

ROUND = 4096
"""How many splats of a list are blended in one go. llvmpipe ends longer loops, and a GPU's watchdog long dispatches."""
SLABS = 3
DEALT = 32
"""Cells are dealt out so many at a time, into so many piles."""


class NoteSlabs(Stage):
    shader = "render/splats/slabs"

    scene: Scene
    flags: Flags
    projection: Projection
    sampling: Sampling
    marks: Reads[Buffer]
    visibility: Reads[Image]
    NARROW: bool
    planes: Planes
    is_opaque: bool
    pixel_width: float
    bounds: Writes[Buffer]


class Seen(Inputs):
    """The rays, as render/ray.glsl has them, and render/splats/sets.glsl."""

    projection: Projection
    tile: Tile
    rays: Reads[Image | None]
    image_height: int
    sets: Reads[Image]
    CUTS: int
    STEPS: int
    LEADS: bool


class Blend(Stage):
    shader = "render/splats/blend"

    seen: Seen
    busy: Reads[Buffer]
    splats: Reads[Image]
    entries: Reads[Image]
    starts: Reads[Buffer]
    slab: int
    round_start: int
    round_length: int
    bounds: Reads[Buffer | None]
    AMONG_MESHES: bool
    sums: Writes[Buffer]
    leads: Writes[Buffer | None]


class Lay(Stage):
    shader = "render/splats/lay"

    seen: Seen
    busy: Reads[Buffer]
    sums: Reads[Buffer]
    leads: Reads[Buffer | None]
    rays_to_view: Array
    rays_to_world: Array
    outputs: Outputs


class Blended(NamedTuple):
    """render/splats/sums.glsl."""

    seen: Seen
    sums: Buffer
    bounds: Buffer | None
    leads: Buffer | None
    touched: Array  # for each cell, whether it has had any splats

    @property
    def veil(self) -> Veil:
        return Veil(sums=self.sums, bounds=self.bounds, VEILED=1)


class SplatStages:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._preparer = Preparer(device)
        self._sorter = Sorter(device)
        self._sets = KeptTexelBuffer(device)
        self._sums = KeptBuffer(device)
        self._bounds = KeptBuffer(device)
        self._busy = KeptBuffer(device)
        self._leads = KeptBuffer(device)

    def blend(self, drawing: TileState, plan: SplatPlan, layers: Iterable[Layer]) -> Blended:
        """`layers` are the nearest opaque surfaces, if any, and then the nearest of all, if those may differ."""
        blended = self._begin(drawing, plan)
        for number, layer in enumerate(layers):
            self._note_slabs(drawing, plan, layer, is_opaque=number == 0)
        prepared = self._preparer.prepare(drawing, plan)
        for lists in self._sorter.lists(prepared, plan.count, drawing.tile):
            blended.touched[lists.lengths > 0] = True
            for start in range(0, lists.lengths.max(), ROUND):
                self._blend_round(drawing, blended, prepared.splats, lists, start)
        return blended

    def lay(self, drawing: TileState, blended: Blended, results: Results) -> None:
        if not blended.touched.any():
            return
        transforms = drawing.state.render_pass.transforms
        busy, items = self._listed(blended.touched)
        stage = Lay(
            seen=blended.seen,
            busy=busy,
            sums=blended.sums,
            leads=blended.leads,
            rays_to_view=floats(transforms.to_view[:3, :3].T),
            rays_to_world=floats(transforms.to_world.T),
            outputs=results.outputs,
        )
        self._device.run(stage, items, cost=32 * blended.seen.STEPS)

    def _begin(self, drawing: TileState, plan: SplatPlan) -> Blended:
        render_pass = drawing.state.render_pass
        size = _slab_bytes(drawing.tile)
        table = np.array([[(each.object_id, each.numbers.start, 0, 0), *each.cuts] for each in plan.sets], np.float32)
        seen = Seen(
            projection=drawing.state.projection,
            tile=drawing.tile,
            rays=drawing.sampling.rays,
            image_height=drawing.sampling.image_height,
            sets=self._sets.holding(table),
            CUTS=table.shape[1] - 1,
            STEPS=self._device.tuning.steps,
            LEADS=len(render_pass.outputs) > len(render_pass.pictures),
        )
        return Blended(
            seen,
            self._sums.zeroed(size * (SLABS if len(render_pass.splat_slabs) > 1 else 1)),
            self._bounds.with_room_for(size) if render_pass.draws.draws else None,
            self._leads.zeroed(size) if seen.LEADS else None,
            np.zeros(math.prod(cells_in(drawing.tile)), bool),
        )

    def _note_slabs(self, drawing: TileState, plan: SplatPlan, layer: Layer, is_opaque: bool) -> None:
        state = drawing.state
        stage = NoteSlabs(
            scene=state.scene_if(Flag.CAPSULES),
            flags=state.flags(KINDS),
            projection=state.projection,
            sampling=drawing.sampling,
            marks=layer.marks,
            visibility=layer.buffer.visibility,
            NARROW=layer.buffer.NARROW,
            planes=state.planes,
            is_opaque=is_opaque,
            pixel_width=max(plan.pixel_size),
            bounds=self._bounds.with_room_for(_slab_bytes(drawing.tile)),
        )
        self._device.run(stage, drawing.tile.width * drawing.tile.height, cost=8 * state.render_pass.samples)

    def _blend_round(self, drawing: TileState, blended: Blended, splats: Image, lists: CellLists, start: int) -> None:
        is_left = lists.lengths > start
        busy, items = self._listed(is_left)
        mean_length = (lists.lengths[is_left] - start).clip(0, ROUND).mean()
        for slab in drawing.state.render_pass.splat_slabs:
            stage = Blend(
                seen=blended.seen,
                busy=busy,
                splats=splats,
                entries=lists.entries,
                starts=lists.starts,
                slab=slab,
                round_start=start,
                round_length=ROUND,
                bounds=blended.bounds,
                AMONG_MESHES=blended.bounds is not None,
                sums=blended.sums,
                leads=blended.leads,
            )
            self._device.run(stage, items, cost=int(8 * blended.seen.STEPS + (5 + blended.seen.CUTS) * mean_length))

    def _listed(self, is_busy: Array) -> tuple[Buffer, int]:
        """Those cells, for render/splats/busy.glsl, and the items that they make.

        A CPU gives each thread one stretch of the items, so the cells are dealt out, to make the stretches alike.
        """
        cells = np.flatnonzero(is_busy).astype(np.uint32)
        buffer = self._busy.with_room_for(4 * len(is_busy))
        buffer.write(cells[np.argsort((cells // DEALT).astype(np.uint8) % DEALT, kind="stable")])
        return buffer, len(cells) * SPLAT_CELL * SPLAT_CELL // self._device.tuning.steps


def _slab_bytes(tile: Tile) -> int:
    return 16 * rounded_up(tile.width, SPLAT_CELL) * tile.height
