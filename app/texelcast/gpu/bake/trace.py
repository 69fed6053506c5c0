"""Runs bake/trace.comp, which follows rays through a BVH."""

from contextlib import ExitStack

import numpy as np

from ...plan.bake import LEAF, TraceJob
from ...plan.render.flags import KINDS, Flag
from ...values.arrays import Array, chunks
from ..drivers.interface import Download
from ..render.inputs import Flags, Projection, Scene, Texturing
from ..render.state import PassState
from ..render.visibility.cover import ALPHA_TESTING
from ..stages.declaration import Reads, Stage, Writes
from ..stages.resources import Buffer, Image
from ..storage import KeptBuffer, TexelBuffer

_TAG = 1 << 30  # makes an integer's bits those of an ordinary float, which no driver will change


class Trace(Stage):
    shader = "bake/trace"

    scene: Scene
    flags: Flags
    projection: Projection
    texturing: Texturing
    screen: Reads[Image]
    bvh: Reads[Image]
    leaves: int
    probes_to_rays: Array
    LEAF: int
    probes: Writes[Buffer]


def trace(state: PassState, job: TraceJob) -> Array:
    """(n,) bool: whether each ray is blocked."""
    blocked = np.empty(len(job.starts), bool)
    flags = job.render_pass.draws.flags
    with ExitStack() as stack:
        bvh = TexelBuffer(state.device, 2 * len(job.boxes) + 3 * len(job.faces), 4, np.float32)
        stack.callback(bvh.release)
        _upload(bvh, job)
        kept_probes = KeptBuffer(state.device)
        stack.callback(kept_probes.drop)
        for part in chunks(len(blocked)):
            columns = job.starts[part], job.margins[part], job.ways[part], job.margins[part]
            probes = np.column_stack(columns).astype(np.float32)
            next_boxes = probes.view(np.int32)[:, 7]
            next_boxes[:] = 1
            stage = Trace(
                scene=state.scene,
                flags=state.flags(KINDS | ALPHA_TESTING if Flag.ALPHA_TEST in flags else KINDS),
                projection=state.projection,
                texturing=state.tables.texturing.for_alpha_test(flags),
                screen=state.screen.image,
                bvh=bvh.image,
                leaves=len(job.boxes) // 2,
                probes_to_rays=job.to_rays.astype(np.float32),
                LEAF=LEAF,
                probes=kept_probes.holding(probes),
            )
            while (next_boxes > 0).any():
                state.device.run(stage, len(probes), cost=4096)
                state.device.read("tracing", Download(stage.probes, probes))
            blocked[part] = next_boxes < 0
    return blocked


def _upload(bvh: TexelBuffer, job: TraceJob) -> None:
    bvh.write(0, np.pad(job.boxes, ((0, 0), (0, 0), (0, 1))).astype(np.float32).reshape(-1, 4))
    notes = np.column_stack([(job.sources | _TAG).astype(np.int32).view(np.float32), job.fronts])
    bvh.write(2 * len(job.boxes), np.dstack([job.faces, notes]).astype(np.float32).reshape(-1, 4))
