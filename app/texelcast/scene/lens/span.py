"""The part of the sphere that a panorama shows."""

import numpy as np
from numpy.typing import ArrayLike

from ...errors import ArgumentError
from ...values.arguments import numbers
from ...values.arrays import Array, Size
from ...values.choices import Lens
from .model import model_of

Span = tuple[tuple[float, float], tuple[float, float]]
"""((west, east), (south, north)) in degrees."""

WHOLE: Span = ((-180, 180), (-90, 90))


def checked_span(value: ArrayLike, lens: Lens = "equirectangular") -> Span:
    (west, east), (south, north) = given = numbers("span", value, (2, 2)).astype(float).tolist()
    top = model_of(lens).highest_latitude
    if not (-180 <= west < east <= 180 and -top <= south < north <= top):
        widest = WHOLE[0], (-top, top)
        raise ArgumentError(f"span must be ((west, east), (south, north)), each rising, within {widest}, not {given}")
    return (west, east), (south, north)


def usual_span(lens: Lens) -> Span:
    top = model_of(lens).usual_latitude
    return WHOLE[0], (-top, top)


def edges_of(span: Span | None, lens: Lens) -> Array:
    """The span with heights in place of its latitudes, so that it is in proportion to the pixels."""
    longitudes, latitudes = np.array(span or usual_span(lens), float)
    return np.array([longitudes, model_of(lens).height(latitudes)])


def extent_of(span: Span | None, lens: Lens = "equirectangular") -> Array:
    """Across and down, in degrees of the horizon."""
    return np.diff(edges_of(span, lens))[:, 0]


def intrinsics_of(span: Span | None, size: ArrayLike, lens: Lens) -> tuple[Array, Array]:
    """The pixels for each radian, and the pixel that lies straight ahead."""
    (west, _), (_, north) = edges_of(span, lens)
    extent = extent_of(span, lens)
    return size / np.radians(extent), size * (np.array([-west, north]) / extent)


def panorama_size(span: Span | None, whole_width: float, lens: Lens = "equirectangular") -> Size:
    """With square pixels, of which so many would go all the way round."""
    width, height = np.rint(extent_of(span, lens) * whole_width / 360).clip(1).astype(int).tolist()
    return width, height
