"""Hands lenses to shaders/lens."""

import functools
from typing import Any

import numpy as np

from ..scene.lens.optics import Optics
from ..values import choices
from ..values.arrays import Array
from .stages import glsl


def lens_variant(*lenses: Optics) -> dict[str, Any]:
    """The constants for one lens, or for a warp's two."""
    kinds = [choices.options(choices.Lens).index(optics.lens) for optics in lenses]
    return dict(zip(("LENS", "SOURCE_LENS"), kinds, strict=False)) | {
        "LENSES": tuple(dict.fromkeys(optics.lens for optics in lenses)),
        "DISTORTED": any(lenses[0].distortion),
    }


@functools.lru_cache(maxsize=16)
def lens_records(*lenses: Optics) -> Array:
    """The uniform `lenses`."""
    records = glsl.records().blank("Lens", 2)
    for record, optics in zip(records, lenses, strict=False):
        record["k"], record["to_pixels"] = optics.k.reshape(3, 4), optics.to_pixels.T
        for name in ("center", "limit", "field", "size", "period"):
            record[name] = getattr(optics, name)
    return records.view(np.int32)
