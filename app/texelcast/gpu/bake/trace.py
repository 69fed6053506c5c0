"""Runs bake/trace.comp."""

import numpy as np

from ...plan.bake import LEAF, TraceJob
from ...plan.render.flags import Flag
from ...values.arrays import Array, chunks
from ..render.state import PassState
from ..render.visibility.cover import ALPHA_TESTING
from ..storage import TexelBuffer

_TAG = 1 << 30  # makes an integer's bits those of an ordinary float, which no driver will change


def trace(state: PassState, job: TraceJob) -> Array:
    """(n,) bool: whether each ray is blocked."""
    device, blocked = state.device, np.empty(len(job.starts), bool)
    tree = TexelBuffer(device, 2 * len(job.boxes) + 3 * len(job.faces), 4, np.float32)
    try:
        tree.write(0, np.pad(job.boxes, ((0, 0), (0, 0), (0, 1))).astype(np.float32).reshape(-1, 4))
        notes = np.column_stack([(job.sources | _TAG).astype(np.int32).view(np.float32), job.fronts])
        tree.write(2 * len(job.boxes), np.dstack([job.faces, notes]).astype(np.float32).reshape(-1, 4))
        texturing = state.tables.texturing | {"FILTERS": ("nearest", "trilinear")}
        holes = Flag.ALPHA_TEST in job.render_pass.draws.flags
        kernel = state.kernel("bake/trace", ALPHA_TESTING if holes else 0, None, LEAF=LEAF, **texturing)
        for part in chunks(len(blocked)):
            probes = np.column_stack([job.starts[part], job.margins[part], job.ways[part], job.margins[part]])
            probes = probes.astype(np.float32)
            boxes = probes.view(np.int32)[:, 7]
            boxes[:] = 1
            buffer = device.keep_buffer("probes", probes.nbytes)
            buffer.write(probes)
            while (boxes > 0).any():
                kernel.run(
                    0,
                    len(probes),
                    cost=4096,
                    leaves=len(job.boxes) // 2,
                    tree=tree.image,
                    probes=buffer,
                    **state.inputs,
                )
                buffer.read_into(probes)
            blocked[part] = boxes < 0
    finally:
        tree.release()
    return blocked
