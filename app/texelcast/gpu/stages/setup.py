"""Runs setup.comp."""

import numpy as np

from ...plan.flags import Flag
from ...values.arrays import Array
from ..glsl import BATCH, CLASSES
from .state import PassState

COUNTS_BYTES = 64
LISTS = 2 * CLASSES


def set_up(state: PassState, triangles: range | Array) -> list[int]:
    """Sets up at most BATCH triangles, and returns how many jobs each list got."""
    jobs = state.device.keep_buffer("jobs", COUNTS_BYTES + 4 * (LISTS + 1) * BATCH)
    jobs.write(bytes(COUNTS_BYTES))
    jobs.bind_to_storage_buffer(0)
    items = triangles if isinstance(triangles, range) else range(len(triangles))
    if not isinstance(triangles, range):
        jobs.write(triangles.astype(np.int32), COUNTS_BYTES + 4 * LISTS * BATCH)
    kernel = state.kernel("setup", Flag.STROKE | Flag.ONE_SIDED, LISTED=items is not triangles)
    kernel.run(items.start, items.stop, **state.uniforms)
    return np.frombuffer(jobs.read(4 * LISTS), np.uint32).tolist()
