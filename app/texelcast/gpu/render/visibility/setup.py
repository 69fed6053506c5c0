"""Runs setup.comp."""

from ....plan.render.flags import KINDS, Flag
from ...lenses import Lenses
from ...stages.declaration import Reads, Stage, Writes
from ...stages.resources import Buffer, Image
from ..inputs import Flags, Projection, Sampling, Scene
from ..state import TileState
from .cover import jobs_and_cost, own_links
from .layer import Batch, Culling, Layer, OcclusionCulling
from .lists import BatchLists

JOB_RUNS = 32
"""About how many runs of pixels a job visits, unless a single row has more."""
_RELEVANT = KINDS | Flag.ONE_SIDED | Flag.TRANSLUCENT


class Setup(Stage):
    shader = "render/visibility/setup"

    scene: Scene
    flags: Flags
    projection: Projection
    sampling: Sampling
    lenses: Lenses
    screen: Reads[Image]
    culling: OcclusionCulling
    opaque_only: bool
    takes_fronts: bool
    takes_backs: bool
    seeks_ties: bool
    new_planes: Writes[Image]
    covering: Writes[Buffer]
    launch_shape: tuple[int, int]
    new_jobs: Writes[Image]
    link_capacity: int
    JOB_FORMAT: str
    JOB_RUNS: int
    OWN_LINKS: int


def set_up(drawing: TileState, layer: Layer, lists: BatchLists, batch: Batch, culling: Culling | None) -> None:
    state = drawing.state
    jobs, job_cost = jobs_and_cost(state, lists, batch.group)
    stage = Setup(
        scene=state.scene,
        flags=state.flags(_RELEVANT, batch.group),
        projection=state.projection,
        sampling=drawing.sampling,
        lenses=state.lenses,
        screen=state.screen.image,
        culling=layer.culling_for(batch, culling),
        opaque_only=layer.opaque_only,
        takes_fronts=batch.side != "backs",
        takes_backs=batch.side != "fronts",
        seeks_ties=culling == "ties",
        new_planes=state.planes.planes,
        covering=lists.covering,
        launch_shape=state.device.launch_shape(jobs, 1, job_cost),
        new_jobs=lists.jobs,
        link_capacity=lists.capacity,
        JOB_FORMAT=lists.job_format,
        JOB_RUNS=JOB_RUNS,
        OWN_LINKS=own_links(state),
    )
    state.device.run(stage, batch.triangles, cost=128, launch=lists.report.report if stage.seeks_ties else None)
