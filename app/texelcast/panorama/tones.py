"""Blends the images' low frequencies widely, so that a seam shows no step in brightness or colour."""

import itertools

import numpy as np

from ..values.arrays import Array
from ..values.image import box_blurred

WIDTH = 0.06
"""Of an image's side: the radius over which differences are averaged, and over twice which they fade."""
USUAL_DIFFERENCE = 0.15
"""Of the logarithm of light. What differs by much more has moved, and is no matter of tone."""
DARK = 0.001


def tones_of(light: Array, depths: Array, is_sound: Array, goes_round: bool) -> Array:
    """Factors (n, height, width, 3), for levelled `light` of that shape. What is clipped is not sound.

    Each image goes towards each neighbour by that neighbour's share of a wide blend, so two meet wherever the seam is.
    """
    covers = depths > 0
    radius = max(round(WIDTH * np.sqrt(np.median(covers.sum(axis=(1, 2))))), 1)
    shares = np.array(
        [box_blurred(each, 2 * radius, goes_round).clip(0) for each in (depths == depths.max(axis=0)) & covers]
    )
    shares /= shares.sum(axis=0).clip(1e-9)
    is_sound = is_sound & covers
    logs = np.log(light.clip(0) + DARK)
    tones = np.zeros(light.shape, np.float32)
    for one, other in itertools.combinations(range(len(light)), 2):
        overlap = is_sound[one] & is_sound[other]
        if overlap.any():
            step = _smooth_step(logs[other] - logs[one], overlap, radius, goes_round)
            tones[one] += shares[other, ..., None] * step
            tones[other] -= shares[one, ..., None] * step
    return np.exp(tones)


def _smooth_step(steps: Array, overlap: Array, radius: int, goes_round: bool) -> Array:
    """The usual step near each place. It runs on beyond the overlap, and ends far from it."""
    smooth = np.median(steps[overlap], axis=0)
    for _ in range(2):
        weights = overlap / (1 + np.square((steps - smooth) / USUAL_DIFFERENCE).max(axis=2)) ** 2
        weighted = np.dstack([steps * weights[..., None], weights])
        sums = box_blurred(weighted, radius, goes_round) + 0.03 * box_blurred(weighted, 4 * radius, goes_round)
        smooth = sums[..., :3] / (sums[..., 3:] + 1e-4)
    return np.asarray(smooth)
