"""Brings a photograph to the exposure of the others. The ceiling is the light that is then to become white."""

import numpy as np

from ...values.arrays import Array


def clipping(light: Array) -> Array:
    share = ((light - 0.85) / (0.98 - 0.85)).clip(0, 1)
    return share * share * (3 - 2 * share)


def shoulder(light: Array, ceiling: float) -> Array:
    knee = 1 / ceiling
    share = ((light - knee) / max(ceiling - knee, 1e-6)).clip(0, 1)
    return np.minimum(light, knee) + (1 - knee) * (ceiling + 1) * share / (1 + ceiling * share)


def levelled(light: Array, gain: Array, ceiling: float) -> Array:
    whiteness = light.min(axis=-1, keepdims=True).clip(1e-3, 1) ** 8
    return shoulder(light * (gain + whiteness * (ceiling - gain)), ceiling)


def burnt(light: Array, gain: Array, ceiling: float) -> Array:
    return (clipping(light) * (gain <= 0.9 * ceiling)).max(axis=-1)
