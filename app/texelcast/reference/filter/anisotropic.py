"""Trilinear taps as wide as the footprint's short axis, in a row along its long one."""

import numpy as np

from ...values.arrays import Array
from .ellipse import bounded, ellipse_of
from .texture import Texture
from .trilinear import blurred

MOST_TAPS = 16


def filter_anisotropic(image: Texture, p: Array, jacobian: Array) -> Array:
    footprint = ellipse_of(bounded(jacobian))
    width = np.maximum(np.maximum(footprint.minor, footprint.major / MOST_TAPS), 1)
    taps = np.ceil(footprint.major / width - 0.1).clip(1, MOST_TAPS)
    stride = footprint.axis * (np.maximum(footprint.major - width, 0) / np.maximum(taps - 1, 1))[:, None]
    total = np.zeros((len(p), image.texels.shape[2]))
    for tap in range(int(taps.max(initial=0))):
        busy = taps > tap
        total[busy] += blurred(image, p[busy] + stride[busy] * (tap - (taps[busy, None] - 1) / 2), width[busy])
    return total / taps[:, None]
