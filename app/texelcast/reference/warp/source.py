"""The image being warped: from stored values to values that can be averaged, and back."""

import numpy as np

from ...plan.warp import WarpJob
from ...values.arrays import Array
from ...values.color import to_linear, to_srgb
from ..filter.texture import weighted
from ..texture.color import straight


def from_stored(stored: Array, job: WarpJob) -> Array:
    value = to_linear(stored) if job.linear_light else stored
    if not job.alpha:
        return value
    return np.concatenate([weighted(stored[..., -1], value[..., :-1]), stored[..., -1:]], axis=-1)


def to_stored(value: Array, job: WarpJob) -> Array:
    color = straight(value) if job.alpha else value
    stored = to_srgb(color) if job.linear_light else color
    if job.alpha:
        stored[..., -1] = value[..., -1].clip(0)
    return stored
