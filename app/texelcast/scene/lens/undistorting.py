"""The plain pinhole that shows what a fisheye or a distorted lens does."""

import math
from typing import Any

import numpy as np

from ...errors import ArgumentError, warn
from ...values.arrays import unit
from ...values.choices import Keep
from .optics import Optics, border_of

WIDEST = math.radians(80)  # from the axis. A pinhole stretches what lies there thirty times.


def pinhole_for(optics: Optics, keep: Keep) -> dict[str, Any]:
    """Arguments of `Camera`, for an image of the same size whose pixels have the same shape."""
    if optics.period:
        raise ArgumentError("no pinhole can show a whole panorama; reproject it to a camera of your choice")
    if keep == "focal":
        return {"focal": optics.focal, "center": optics.center}
    border = border_of(optics.size, 257)
    widest = min(optics.limit, WIDEST)
    d = optics.rays_through(border).direction
    beyond = ~(d[..., 2:] > math.cos(widest))
    if keep == "all" and beyond.any() and optics.limit > WIDEST:
        warn("the lens sees more than a pinhole can show, so only 160° of it are kept")
    rim = unit((border - optics.center) / optics.focal) * math.tan(widest) * (1 if keep == "all" else 0.99)
    top, right, bottom, left = outline = np.where(beyond, rim, d[..., :2] / d[..., 2:]) * optics.focal
    if keep == "all":
        low = outline.min(axis=(0, 1))
        high = outline.max(axis=(0, 1))
    else:
        low, high = np.array([(left[:, 0].max(), top[:, 1].max()), (right[:, 0].min(), bottom[:, 1].min())])
    scale = (min if keep == "all" else max)(optics.size / (high - low))
    return {"focal": np.multiply(optics.focal, scale), "center": (optics.size - (low + high) * scale) / 2}
