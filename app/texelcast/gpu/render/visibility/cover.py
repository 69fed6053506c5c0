"""Runs cover.comp over the jobs that the set-up makes."""

from ....plan.render.flags import KINDS, Flag
from ....plan.tiles import Tile
from ..state import PassState
from ..tables import PrimitiveGroup
from .lists import Lists

MOST_SAMPLES = 1 << 25
MOST_HEIGHT = 4096
MOST_WIDTH = {1: 4096, 4: 2048, 16: 512}
"""Of a tile, by samples. A job may take a whole row: 10,240 samples at most, which may each be tested for a hole.

llvmpipe ends an invocation's loops without a word after 65,535 turns, and a GPU's watchdog ends long dispatches.
"""
JOB_RUNS = 32
"""About how many runs of pixels a job visits, unless a single row has more."""

_MAPPING = Flag.UV_FROM_MESH | Flag.UV_FROM_AXES | Flag.UV_FROM_FACE | Flag.CURVED | Flag.QUADS
ALPHA_TESTING = (
    _MAPPING
    | Flag.ALPHA_TEST
    | Flag.ALPHA_TEST_BY_TEXTURE
    | Flag.COLORS
    | Flag.FACE_COLORS
    | Flag.TEXTURED
    | Flag.PIXELATED
)


def runs_in(state: PassState, tile: Tile) -> int:
    """How many runs of render/visibility/coverage/runs.glsl there are in the tile's strips."""
    return tile.strips * max(2 * state.render_pass.samples, 4)


def own_links(state: PassState) -> int:
    """Each job owns this many links, which is all that most small triangles need. That spares them an atomic."""
    return 2 if state.render_pass.samples == 1 else 4


def jobs_and_cost(state: PassState, lists: Lists, group: PrimitiveGroup) -> tuple[int, int]:
    """The most jobs, and their mean cost at worst: all stop once the links run out."""
    sample_cost = 32 if Flag.ALPHA_TEST in group.flags else 4 if state.render_pass.transforms.optics else 0
    return lists.capacity // own_links(state), 32 + own_links(state) * (8 + 40 * sample_cost)


def cover(state: PassState, lists: Lists, group: PrimitiveGroup) -> None:
    if Flag.ALPHA_TEST in group.flags:
        flags = KINDS | Flag.TRANSLUCENT | Flag.SOLID_ALPHA | ALPHA_TESTING
        texturing = state.tables.texturing | {"FILTERS": ("nearest", "trilinear")}
    else:
        flags, texturing = KINDS, {}
    outlines = "arcs" if state.render_pass.transforms.optics else "spans"
    kernel = state.kernel(
        "render/visibility/cover",
        flags,
        group,
        OUTLINES=f"render/visibility/coverage/{outlines}.glsl",
        OWN_LINKS=own_links(state),
        **texturing,
    )
    jobs, cost = jobs_and_cost(state, lists, group)
    kernel.run(0, jobs, cost=cost, launch=lists.covering, **state.inputs)
