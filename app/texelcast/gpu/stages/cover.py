"""Runs cover.comp over the jobs that the set-up makes."""

from typing import Any

from ...plan.draws import Flag
from ...values.arrays import chunks
from ..glsl import BATCH
from .setup import set_up
from .state import PassState

NEAREST_UNIT, PREVIOUS_UNIT = 3, 4
GL_R32UI = 0x8236

MOST_SAMPLES = 1 << 25
SHARED_ITEMS = 1 << 16  # in one dispatch over large triangles
MOST_WIDTH = {1: 4096, 4: 2048, 16: 512}  # of a tile, by samples
LANE_BITS = (0, 3, 6, 10, 12)
"""For each class of size, log2 of the invocations that share a triangle.

Each then takes one row of a tile, or a few short ones: 10,240 samples at most, at up to five loop turns each.
llvmpipe ends an invocation's loops without a word after 65,535 turns, and a GPU's watchdog ends long dispatches.
"""

_ORDERING = Flag.STROKE | Flag.TRANSLUCENT
_MAPPING = Flag.UV_FROM_MESH | Flag.UV_FROM_AXES | Flag.UV_FROM_FACE | Flag.CURVED | Flag.QUADS
_FINDING_HOLES = _MAPPING | Flag.HOLES | Flag.HOLES_BY_TEXTURE | Flag.COLORS | Flag.TEXTURED


def cover(state: PassState, layer: int) -> None:
    """Leaves the nearest triangle of this layer at every sample."""
    # It is stored as RGBA8, since only a colour format can be cleared portably, and bound as integers.
    nearest = state.canvas(f"nearest {layer % 2} of {state.render_pass.stored_samples}", state.visibility_size)
    nearest.clear()
    nearest.texture.bind_to_image(NEAREST_UNIT, format=GL_R32UI)
    if layer:
        previous = state.canvas(f"nearest {1 - layer % 2} of {state.render_pass.stored_samples}", state.visibility_size)
        previous.texture.bind_to_image(PREVIOUS_UNIT, format=GL_R32UI)

    draws, starts = state.render_pass.draws, state.tables.triangle_starts
    if Flag.HOLES in draws.flags:
        flags, texturing = _ORDERING | _FINDING_HOLES, state.tables.texturing | {"FILTERS": ("nearest", "trilinear")}
    else:
        flags, texturing = _ORDERING, {"MAPPINGS": ("projective",), "FILTERS": ("nearest",)}
    kernel = state.kernel("cover", flags, **texturing)
    for reach, (first, end) in draws.rounds:
        uniforms: dict[str, Any] = state.uniforms | {
            "first_stroke": starts[draws.face_draws],
            "stroke_reach": reach or draws.rounds[-1][0],
        }
        for batch in range(starts[first], starts[end], BATCH):
            for size_class, count in enumerate(set_up(state, batch, min(batch + BATCH, starts[end]))):
                lane_bits = LANE_BITS[size_class]
                for jobs in chunks(count, SHARED_ITEMS >> lane_bits if lane_bits else BATCH):
                    items, first_job = (jobs.stop - jobs.start) << lane_bits, size_class * BATCH + jobs.start
                    kernel.run(0, items, first_job=first_job, lane_bits=lane_bits, **uniforms)
