"""Solves for a texture from what was gathered, a band of rows at a time."""

import numpy as np

from ...plan.bake import SOLVE_STEPS, SolveJob
from ...progress import steps
from ...render.backends import Engine
from ...values.arrays import Array, chunks
from ..seams import RIM_WIDTH
from ..surface_samples import Page

BAND = 1 << 20  # texels


def solve(engine: Engine, page: Page, light: Array, seen: Array, blurs: Array) -> None:
    """Changes `light`, (samples, 3), from what was measured to what the texels should hold."""
    (height, width), margin = page.covered.shape, SOLVE_STEPS
    numbers = np.full((height, width), -1, np.int32)
    numbers[page.covered] = np.where(seen, np.arange(len(seen), dtype=np.int32), -1)
    for axis, is_joined in zip((1, 0), page.joins, strict=True):
        widths = [(margin, margin) if each == axis else (0, 0) for each in (0, 1)]
        numbers = np.pad(numbers, widths, mode="wrap") if is_joined else np.pad(numbers, widths, constant_values=-1)
    blurs = blurs.astype(np.float16)
    blurs[page.rim] *= RIM_WIDTH
    offsets = np.zeros((len(light), 2), np.float16)
    offsets[page.rim] = page.offsets
    bands, measured = list(chunks(height, max(BAND // width, 1))), light.copy()
    for band in steps(bands, len(bands), "solving for the texture"):
        samples = numbers[band.start : band.stop + 2 * margin]
        known = samples >= 0
        values, kernels = np.empty((2, *samples.shape, 4), np.float32)
        values[..., :3], values[..., 3] = measured.take(samples, axis=0), known
        kernels[..., :2], kernels[..., 2:] = offsets.take(samples, axis=0), blurs.take(samples, axis=0)
        inner = np.s_[margin:-margin, margin:-margin]
        light[samples[inner][known[inner]]] = engine.solve(SolveJob(values, kernels))[inner][known[inner], :3]
