"""Runs bake/solve.comp."""

from contextlib import ExitStack

import numpy as np

from ...plan.bake import SOLVE_STEPS, SolveJob
from ...values.arrays import Array, Size
from ...values.image import size_of
from ..device import Device
from ..drivers.interface import Download
from ..stages.declaration import Reads, Stage, Writes
from ..stages.resources import Image
from ..storage import TexelBuffer


class Solve(Stage):
    shader = "bake/solve"

    size: Size
    measured: Reads[Image]
    kernels: Reads[Image]
    guess: Reads[Image]
    better: Writes[Image]


def solve(device: Device, job: SolveJob) -> Array:
    size = size_of(job.measured)
    count = size[0] * size[1]
    with ExitStack() as stack:
        measured, kernels, *guesses = allocated = [TexelBuffer(device, count, 4, np.float32) for _ in range(4)]
        for texel_buffer in allocated:
            stack.callback(texel_buffer.release)
        measured.write(0, job.measured.reshape(-1, 4))
        kernels.write(0, job.kernels.reshape(-1, 4))
        guess = measured.image
        for step in range(SOLVE_STEPS):
            better = guesses[step % 2].image
            device.run(
                Solve(size=size, measured=measured.image, kernels=kernels.image, guess=guess, better=better), count
            )
            guess = better
        result = np.empty((*guess.size[::-1], 4), np.float32)
        device.read("baking", Download(guess, result))
    return result.reshape(-1, 4)[:count].reshape(job.measured.shape)
