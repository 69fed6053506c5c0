"""Runs bake/trace.comp, which follows rays through a BVH."""

from contextlib import ExitStack

import numpy as np

from ...plan.bake import TraceJob
from ...plan.bvh import LEAF
from ...plan.render.flags import KINDS, Flag
from ...values.arrays import Array, chunks
from ..drivers.interface import Download
from ..render.inputs import Flags, Projection, Scene, Texturing
from ..render.state import PassState
from ..render.visibility.cover import ALPHA_TESTING
from ..stages.declaration import Reads, Stage, Writes
from ..stages.resources import Buffer, Image
from ..storage import KeptBuffer
from .bvh import uploaded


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
        bvh = uploaded(state.device, job.bvh, job.sources)
        stack.callback(bvh.release)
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
                leaves=job.bvh.leaves,
                probes_to_rays=job.to_rays.astype(np.float32),
                LEAF=LEAF,
                probes=kept_probes.holding(probes),
            )
            while (next_boxes > 0).any():
                state.device.run(stage, len(probes), cost=4096)
                state.device.read("tracing", Download(stage.probes, probes))
            blocked[part] = next_boxes < 0
    return blocked
