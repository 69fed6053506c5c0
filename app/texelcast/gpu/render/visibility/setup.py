"""Runs setup.comp."""

from typing import Literal, NamedTuple

from ....plan.render.flags import KINDS, Flag
from ..state import PassState
from ..tables import Round
from .cover import JOB_RUNS, jobs_and_cost, own_links
from .lists import Lists

Side = Literal["both", "fronts", "backs"]
Sieve = Literal["hidden", "ties"]
"""What the summaries of earlier batches are used to drop: hidden triangles, or all that can have no part in a tie."""

COST = 128


class Batch(NamedTuple):
    round: Round
    triangles: range
    side: Side = "both"


def set_up(state: PassState, lists: Lists, batch: Batch, sieve: Sieve | None, cell_pixels: int) -> None:
    flags = KINDS | Flag.ONE_SIDED | Flag.TRANSLUCENT
    variant = {
        "SIEVING": bool(sieve),
        "CELL_PIXELS": cell_pixels if sieve else 1,
        "JOB_RUNS": JOB_RUNS,
        "OWN_LINKS": own_links(state),
    }
    jobs, job_cost = jobs_and_cost(state, lists, batch.round)
    state.kernel("render/visibility/setup", flags, batch.round, **variant, **state.lens).run(
        batch.triangles.start,
        batch.triangles.stop,
        cost=COST,
        launch=lists.report if sieve == "ties" else None,
        launch_shape=state.device.launch_shape(jobs, 1, job_cost),
        takes_fronts=batch.side != "backs",
        takes_backs=batch.side != "fronts",
        seeks_ties=sieve == "ties",
        this_round=batch.round.number,
        **state.inputs,
    )
