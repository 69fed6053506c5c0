"""Runs setup.comp."""

import numpy as np

from ...plan.draws import Flag
from ..glsl import BATCH, CLASS_WORK
from .state import PassState

CLASSES = len(CLASS_WORK) + 1
COUNTS_BYTES = 32


def set_up(state: PassState, first: int, end: int) -> list[int]:
    """Sets up at most BATCH triangles, and returns how many jobs each class of size got."""
    jobs = state.device.keep_buffer("jobs", COUNTS_BYTES + 4 * CLASSES * BATCH)
    jobs.write(bytes(COUNTS_BYTES))
    jobs.bind_to_storage_buffer(0)
    state.kernel("setup", Flag.STROKE | Flag.ONE_SIDED).run(first, end, **state.uniforms)
    return np.frombuffer(jobs.read(4 * CLASSES), np.uint32).tolist()
