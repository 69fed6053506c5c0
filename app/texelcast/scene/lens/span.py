"""The part of the sphere that a panorama shows."""

import numpy as np
from numpy.typing import ArrayLike

from ...errors import ArgumentError
from ...values.arguments import numbers
from ...values.arrays import Array, Size

Span = tuple[tuple[float, float], tuple[float, float]]
"""((west, east), (south, north)) in degrees."""

WHOLE: Span = ((-180, 180), (-90, 90))


def checked_span(value: ArrayLike) -> Span:
    (west, east), (south, north) = given = numbers("span", value, (2, 2)).astype(float).tolist()
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise ArgumentError(f"span must be ((west, east), (south, north)), each rising, within {WHOLE}, not {given}")
    return (west, east), (south, north)


def extent_of(span: Span | None) -> Array:
    """The degrees across, and down."""
    return np.diff(span or WHOLE)[:, 0]


def intrinsics_of(span: Span | None, size: ArrayLike) -> tuple[Array, Array]:
    """The pixels for each radian, and the pixel that lies straight ahead."""
    (west, _), (_, north) = span or WHOLE
    return size / np.radians(extent_of(span)), size * (np.array([-west, north]) / extent_of(span))


def panorama_size(span: Span | None, whole_width: float) -> Size:
    """With square pixels, of which so many would go all the way round."""
    width, height = np.rint(extent_of(span) * whole_width / 360).clip(1).astype(int).tolist()
    return width, height
