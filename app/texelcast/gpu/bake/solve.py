"""Runs bake/solve.comp."""

from contextlib import ExitStack
from typing import Any

import numpy as np

from ...plan.bake import SOLVE_STEPS, SolveJob
from ...values.arrays import Array
from ...values.image import size_of
from ..device import Device
from ..storage import TexelBuffer


def solve(device: Device, job: SolveJob) -> Array:
    size = size_of(job.measured)
    count = size[0] * size[1]
    with ExitStack() as stack:
        measured, kernels, *guesses = texel_buffers = [TexelBuffer(device, count, 4, np.float32) for _ in range(4)]
        for texel_buffer in texel_buffers:
            stack.callback(texel_buffer.release)
        measured.write(0, job.measured.reshape(-1, 4))
        kernels.write(0, job.kernels.reshape(-1, 4))
        inputs: dict[str, Any] = {"measured": measured.image, "kernels": kernels.image, "size": size}
        guess = measured.image
        for step in range(SOLVE_STEPS):
            device.kernel("bake/solve").run(0, count, guess=guess, better=guesses[step % 2].image, **inputs)
            guess = guesses[step % 2].image
        result = np.empty((*guess.size[::-1], 4), np.float32)
        with device.confirming("baking"):
            guess.read_into(result)
    return result.reshape(-1, 4)[:count].reshape(job.measured.shape)
