"""Runs cover.comp over the jobs that the set-up makes."""

import struct
from typing import Any

import numpy as np

from ...plan.flags import Flag
from ...values.arrays import Array, chunks
from ..glsl import BATCH, CLASS_WORK, CLASSES
from ..storage import Canvas
from .setup import set_up
from .state import PassState

NEAREST_UNIT, PREVIOUS_UNIT, LEADERS_UNIT, PREVIOUS_LEADERS_UNIT = 3, 4, 5, 6
GL_R32UI = 0x8236

MOST_SAMPLES = 1 << 25
MOST_TRIES = 256  # of one challenge
REPORT_BYTES = 8  # before the bits of the tied triangles
MOST_WIDTH = {1: 4096, 4: 2048, 16: 512}  # of a tile, by samples
LANE_BITS = (0, 3, 6, 10, 12)
"""For each class of size, log2 of the invocations that share a triangle.

Each then takes one row of a tile, or a few short ones: 10,240 samples at most, at up to five loop turns each.
llvmpipe ends an invocation's loops without a word after 65,535 turns, and a GPU's watchdog ends long dispatches.
"""

_ORDERING = Flag.STROKE | Flag.TRANSLUCENT
_MAPPING = Flag.UV_FROM_MESH | Flag.UV_FROM_AXES | Flag.UV_FROM_FACE | Flag.CURVED | Flag.QUADS
FINDING_HOLES = (
    _MAPPING | Flag.HOLES | Flag.HOLES_BY_TEXTURE | Flag.COLORS | Flag.FACE_COLORS | Flag.TEXTURED | Flag.PIXELATED
)


def cover(state: PassState, layer: int) -> None:
    """Leaves the nearest triangle of this layer at every sample."""
    draws, starts = state.render_pass.draws, state.tables.triangle_starts
    _bind(state, "nearest", layer, NEAREST_UNIT).clear()
    if layer:
        _bind(state, "nearest", layer - 1, PREVIOUS_UNIT)
        _bind(state, "leaders", layer, LEADERS_UNIT)
        _bind(state, "leaders", layer - 1, PREVIOUS_LEADERS_UNIT)
    tied_bytes = 4 * (starts[draws.face_draws] // 32 + 1)
    report = state.device.keep_buffer("report", REPORT_BYTES + tied_bytes)
    report.write(bytes(REPORT_BYTES + tied_bytes))
    report.bind_to_storage_buffer(2)

    def run(triangles: range | Array, settling: bool, **uniforms: Any) -> bool:
        """Returns whether any tie has been reported."""
        while True:
            _dispatch(state, triangles, settling, state.uniforms | uniforms)
            unfinished, any_tie = struct.unpack("II", report.read(REPORT_BYTES))
            if not unfinished:
                return bool(any_tie)
            report.write(bytes(4))

    ties = [
        run(range(starts[first], starts[end]), False, stroke_reach=reach or draws.rounds[-1][0])
        for reach, (first, end) in draws.rounds
    ]
    if any(ties):
        bits = np.frombuffer(report.read(tied_bytes, offset=REPORT_BYTES), np.uint8)
        tied = np.flatnonzero(np.unpackbits(bits, bitorder="little").view(bool))
        _bind(state, "leaders", layer, LEADERS_UNIT)
        for noting in (True, False):
            run(tied, True, stroke_reach=draws.rounds[-1][0], noting_leaders=noting)


def _bind(state: PassState, name: str, layer: int, unit: int) -> Canvas:
    """It is stored as RGBA8, since only a colour format can be cleared portably, and bound as integers."""
    canvas = state.canvas(f"{name} {layer % 2} of {state.render_pass.stored_samples}", state.visibility_size)
    canvas.texture.bind_to_image(unit, format=GL_R32UI)
    return canvas


def _dispatch(state: PassState, triangles: range | Array, settling: bool, uniforms: dict[str, Any]) -> None:
    if Flag.HOLES in state.render_pass.draws.flags:
        flags, texturing = _ORDERING | FINDING_HOLES, state.tables.texturing | {"FILTERS": ("nearest", "trilinear")}
    else:
        flags, texturing = _ORDERING, {"MAPPINGS": ("projective",), "FILTERS": ("nearest",)}
    poses = state.render_pass.poses
    outlines = {
        "OUTLINES": f"visibility/{'arcs' if poses.optics else 'spans'}.glsl",
        "CLIPPED": bool(poses.optics and poses.clipped),
    }
    kernel = state.kernel("cover", flags, SETTLING=settling, MOST_TRIES=MOST_TRIES, **outlines, **texturing)
    sample_cost = 32 if Flag.HOLES in flags else 4
    tile_samples = state.visibility_size[0] * state.visibility_size[1]
    for batch in chunks(len(triangles), BATCH):
        counts = set_up(state, triangles[batch])
        for number, count in enumerate(counts):
            if count:
                is_back, size_class = divmod(number, CLASSES)
                samples, lane_bits = (
                    int(min((*CLASS_WORK, tile_samples)[size_class], tile_samples)),
                    LANE_BITS[size_class],
                )
                likely_hidden = bool(is_back) and 4 * sum(counts[:CLASSES]) >= sum(counts[CLASSES:])
                job = {"first_job": number * BATCH, "lane_bits": lane_bits, "likely_hidden": likely_hidden}
                kernel.run(0, count << lane_bits, cost=32 + (sample_cost * samples >> lane_bits), **job, **uniforms)
