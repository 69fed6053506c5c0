"""Runs depth_test.comp and tie_break.comp, which go through the lists."""

from ....plan.render.flags import KINDS, PRIMITIVE_KINDS, Flag
from ....values.arrays import ceil_div
from ...compact import Runs, Worklist
from ...stages.declaration import Inputs, Reads, Stage, Writes
from ...stages.glsl import Mark
from ...stages.resources import Buffer, Image
from ..inputs import Flags, Planes, Projection, Sampling, Scene
from ..state import TileState
from ..tables import PrimitiveGroup
from .cover import runs_in
from .layer import Batch, Layer, Peeling, VisibilityBuffer
from .lists import BATCH, BatchLists, Report

MOST_TURNS = 50_000
"""Of the loops over one list, which llvmpipe would end at 65,535. A batch that makes a longer list is split."""

_RELEVANT = PRIMITIVE_KINDS | Flag.LINE_OR_POINT


class ListWalk(Inputs):
    """What it takes to go through the lists, and to put their triangles in order at each sample."""

    scene: Scene
    flags: Flags
    projection: Projection
    sampling: Sampling
    worklist: Worklist
    heads: Reads[Image | Buffer]
    planes: Planes
    slope_bias: float
    CLIPPED: bool
    CLIPS_BY_Z: bool
    LONGEST_LIST: int
    LISTS_CAPSULES: bool
    peeling: Peeling
    buffer: VisibilityBuffer
    report: Report


class DepthTesting(Inputs):
    """What depth_test.comp takes, whatever kind of lists it is given."""

    walk: ListWalk
    marks: Writes[Buffer]
    hi_z_buffer: Writes[Image | None]
    this_group: int
    tie_groups: int
    PACKET_PIXELS: int
    BATCHED: bool
    RESUMING: bool
    LINES_OR_POINTS: bool


class DepthTest(Stage):
    shader = "render/visibility/depth_test"

    testing: DepthTesting
    LISTS: str
    links: Reads[Image]


class TieBreak(Stage):
    shader = "render/visibility/tie_break"

    walk: ListWalk
    links: Reads[Image]
    KEEPS_LEADERS: bool


def depth_testing(drawing: TileState, layer: Layer, lists: BatchLists, batch: Batch, is_first: bool) -> DepthTesting:
    state = drawing.state
    is_biased = batch.group.slope_bias > 0
    meets_other_kinds = layer.peeling.PEELING or (bool(batch.group.kind) and not is_first)
    most_items = max(drawing.tile.strips, min(BATCH, state.tables.triangle_starts[-1]))
    return DepthTesting(
        walk=_list_walk(drawing, layer, lists, batch.group, meets_other_kinds),
        marks=layer.marks,
        hi_z_buffer=layer.hi_z,
        this_group=batch.group.number,
        tie_groups=ceil_div(most_items, state.device.tuning.group_size),
        PACKET_PIXELS=layer.packet_pixels,
        BATCHED=layer.hi_z is not None,
        RESUMING=not is_first,
        LINES_OR_POINTS=is_biased,
    )


def run_depth_test(drawing: TileState, lists: BatchLists, stage: Stage, packet_pixels: int, where: Mark | Runs) -> None:
    cost = _walking_cost(drawing, lists) + 8 * packet_pixels * drawing.state.render_pass.stored_samples
    drawing.compaction.run(stage, drawing.tile, where, 64 // packet_pixels, cost)


def break_ties(drawing: TileState, layer: Layer, lists: BatchLists, batch: Batch) -> None:
    walk = _list_walk(drawing, layer, lists, batch.group, meets_other_kinds=True)
    stage = TieBreak(walk=walk, links=lists.links, KEEPS_LEADERS=layer.peeling.leaders is not None)
    items_per_strip = 64 * drawing.state.render_pass.stored_samples
    cost = _walking_cost(drawing, lists) + 32
    drawing.compaction.run(stage, drawing.tile, Mark.TIE, items_per_strip, cost, launch=lists.report.report)


def _list_walk(
    drawing: TileState, layer: Layer, lists: BatchLists, group: PrimitiveGroup, meets_other_kinds: bool
) -> ListWalk:
    """Faces have no bias of their own, and give way to lines and points by the largest."""
    state = drawing.state
    transforms = state.render_pass.transforms
    is_clipped = bool(transforms.optics and transforms.clipped)
    has_capsules = Flag.CAPSULES in state.render_pass.draws.flags
    return ListWalk(
        scene=state.scene_if(Flag.CAPSULES | Flag.POINTS),
        flags=state.flags(KINDS if has_capsules else _RELEVANT, None if meets_other_kinds else group),
        projection=state.projection,
        sampling=drawing.sampling,
        worklist=drawing.compaction.worklist(drawing.tile),
        heads=lists.heads,
        planes=state.planes,
        slope_bias=group.slope_bias or state.tables.groups[-1].slope_bias,
        CLIPPED=is_clipped,
        CLIPS_BY_Z=is_clipped and transforms.clips_by_z,
        LONGEST_LIST=MOST_TURNS // (state.render_pass.stored_samples + 2),
        LISTS_CAPSULES=Flag.CAPSULES in group.kind,
        peeling=layer.peeling,
        buffer=layer.buffer,
        report=lists.report,
    )


def _walking_cost(drawing: TileState, lists: BatchLists) -> int:
    """Of going through a list of the mean length, when all the links are in use."""
    per_link = 48 if Flag.CAPSULES in drawing.state.render_pass.draws.flags else 3
    return per_link * (lists.capacity // runs_in(drawing))
