"""Runs setup.comp."""

from typing import Literal, NamedTuple

from ....plan.render.flags import KINDS, Flag
from ..state import PassState
from ..tables import PrimitiveGroup
from .cover import JOB_RUNS, jobs_and_cost, own_links
from .lists import Lists

Side = Literal["both", "fronts", "backs"]
Culling = Literal["hidden", "ties"]
"""What the summaries of earlier batches are used to drop: hidden triangles, or all that can have no part in a tie."""

COST = 128


class Batch(NamedTuple):
    group: PrimitiveGroup
    triangles: range
    side: Side = "both"


def set_up(state: PassState, lists: Lists, batch: Batch, culling: Culling | None, packet_pixels: int) -> None:
    flags = KINDS | Flag.ONE_SIDED | Flag.TRANSLUCENT
    variant = {
        "OCCLUSION_CULLING": bool(culling),
        "PACKET_PIXELS": packet_pixels if culling else 1,
        "JOB_RUNS": JOB_RUNS,
        "OWN_LINKS": own_links(state),
    }
    jobs, job_cost = jobs_and_cost(state, lists, batch.group)
    state.kernel("render/visibility/setup", flags, batch.group, **variant, **state.lens).run(
        batch.triangles.start,
        batch.triangles.stop,
        cost=COST,
        launch=lists.report if culling == "ties" else None,
        launch_shape=state.device.launch_shape(jobs, 1, job_cost),
        takes_fronts=batch.side != "backs",
        takes_backs=batch.side != "fronts",
        seeks_ties=culling == "ties",
        this_group=batch.group.number,
        **state.inputs,
    )
