"""Hands lenses to shaders/lens."""

import functools

import numpy as np

from ..scene.lens.optics import Optics
from ..values import choices
from ..values.arrays import Array
from .stages import glsl
from .stages.declaration import Inputs


class Lenses(Inputs):
    """lens/optics.glsl. All but `lenses` and LENSES are about the first lens."""

    lenses: Array | None
    LENSES: tuple[choices.Lens, ...]
    LENS: int
    DISTORTED: bool
    PANORAMIC: bool
    SEES_EVERY_PIXEL: bool


NO_LENS = Lenses(lenses=None, LENSES=("pinhole",), LENS=0, DISTORTED=False, PANORAMIC=False, SEES_EVERY_PIXEL=False)


def number_of(optics: Optics) -> int:
    return choices.options(choices.Lens).index(optics.lens)


@functools.lru_cache(maxsize=16)
def lenses_of(first: Optics, *others: Optics) -> Lenses:
    """For a camera's lens, or for a warp's two."""
    records = glsl.records().blank("Lens", 2)
    for record, optics in zip(records, (first, *others), strict=False):
        record["k"] = optics.k.reshape(3, 4)
        record["to_pixels"] = optics.to_pixels.T
        for name in ("center", "limit", "field", "size", "period"):
            record[name] = getattr(optics, name)
    is_distorted = any(first.distortion)
    return Lenses(
        lenses=records.view(np.int32),
        LENSES=tuple(dict.fromkeys(optics.lens for optics in (first, *others))),
        LENS=number_of(first),
        DISTORTED=is_distorted,
        PANORAMIC=first.model.is_panoramic,
        SEES_EVERY_PIXEL=first.model.sees_every_pixel and not is_distorted,
    )
