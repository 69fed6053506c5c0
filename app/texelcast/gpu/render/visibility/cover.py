"""Runs cover.comp over the jobs that setup makes."""

from ....plan.render.flags import KINDS, Flag
from ...stages.declaration import Reads, Stage, Writes
from ...stages.resources import Buffer, Image
from ..inputs import Flags, Planes, Projection, Sampling, Scene, Texturing
from ..state import PassState, TileState
from ..tables import PrimitiveGroup
from .lists import BatchLists, Report

_MAPPING = Flag.UV_FROM_MESH | Flag.UV_FROM_AXES | Flag.UV_FROM_FACE | Flag.CURVED | Flag.QUADS
_ALPHA = Flag.COLORS | Flag.FACE_COLORS | Flag.VALUES | Flag.TEXTURED | Flag.PIXELATED
ALPHA_TESTING = _MAPPING | _ALPHA | Flag.ALPHA_TEST | Flag.ALPHA_TEST_BY_TEXTURE
"""The flags that the alpha test reads."""


class Cover(Stage):
    shader = "render/visibility/cover"

    scene: Scene
    flags: Flags
    projection: Projection
    sampling: Sampling
    texturing: Texturing
    screen: Reads[Image]
    planes: Planes
    covering: Reads[Buffer]
    jobs: Reads[Image]
    JOB_FORMAT: str
    OUTLINES: str
    heads: Writes[Image | Buffer]
    new_links: Writes[Image]
    link_capacity: int
    OWN_LINKS: int
    report: Report


def runs_in(drawing: TileState) -> int:
    """How many runs of runs.glsl there are in the tile's strips."""
    return drawing.tile.strips * max(2 * drawing.sampling.SAMPLES, 4)


def own_links(state: PassState) -> int:
    """Each job owns this many links, which is all that most small triangles need. That spares them an atomic."""
    return 2 if state.render_pass.samples == 1 else 4


def jobs_and_cost(state: PassState, lists: BatchLists, group: PrimitiveGroup) -> tuple[int, int]:
    """The most jobs, and their mean cost at worst: all stop once the links run out."""
    sample_cost = 32 if Flag.ALPHA_TEST in group.flags or state.scene.CUTS else 4 if state.projection.NONLINEAR else 0
    return lists.capacity // own_links(state), 32 + own_links(state) * (8 + 40 * sample_cost)


def cover(drawing: TileState, lists: BatchLists, group: PrimitiveGroup, outlines: str) -> None:
    state = drawing.state
    relevant = KINDS | Flag.TRANSLUCENT | Flag.SOLID_ALPHA | ALPHA_TESTING if Flag.ALPHA_TEST in group.flags else KINDS
    stage = Cover(
        scene=state.scene,
        flags=state.flags(relevant, group),
        projection=state.projection,
        sampling=drawing.sampling,
        texturing=state.tables.texturing.for_alpha_test(group.flags),
        screen=state.screen.image,
        planes=state.planes,
        covering=lists.covering,
        jobs=lists.jobs,
        JOB_FORMAT=lists.job_format,
        OUTLINES=f"render/visibility/coverage/{outlines}.glsl",
        heads=lists.heads,
        new_links=lists.links,
        link_capacity=lists.capacity,
        OWN_LINKS=own_links(state),
        report=lists.report,
    )
    jobs, cost = jobs_and_cost(state, lists, group)
    state.device.run(stage, jobs, cost=cost, launch=lists.covering)
