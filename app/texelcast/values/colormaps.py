"""Colour maps. The named ones come from the cmap package."""

import functools
from typing import Any

import numpy as np

from ..errors import ArgumentError, suggestion
from .arrays import Array, ceil_div, frozen
from .color import Color, rgba

Colormap = str | tuple[Color, ...]

USUAL = "viridis"
STEPS = 256
"""Of a smooth map, as in Matplotlib, so that a figure's colours match those of a plot beside it."""

MOST_BANDS = 4096


def checked_colormap(value: Any) -> Colormap:
    """A name, a list of colours, or a colour map of Matplotlib."""
    if isinstance(value, str):
        if value != USUAL:  # most materials never use theirs, and need not wait for the package
            _named(value)
        return value
    if callable(value) and hasattr(value, "N"):
        value = np.repeat(value(np.arange(value.N)), ceil_div(STEPS, value.N), axis=0)
    if not isinstance(value, list | tuple | np.ndarray) or len(value) < 2:
        raise ArgumentError(f"colormap must be a name such as 'viridis', or two or more colours, not {value!r:.60}")
    return tuple(rgba("each colour of colormap", each) for each in value)


def is_for_classes(colormap: Colormap) -> bool:
    """Whether it is a set of distinct colours, such as "tab10"."""
    return isinstance(colormap, str) and _named(colormap)[1]


@functools.lru_cache(maxsize=64)
def table_of(colormap: Colormap, bands: int | None, nan_color: Color) -> Array:
    """(n + 1, 4) sRGB: the colours of n equal parts of the range, from low to high, and then that of NaN."""
    colors = _named(colormap)[0] if isinstance(colormap, str) else np.array(colormap)
    if is_for_classes(colormap):
        colors = np.resize(colors, (bands or len(colors), 4))
    else:
        places = np.linspace(0, len(colors) - 1, bands or max(STEPS, len(colors)))
        colors = np.column_stack([np.interp(places, np.arange(len(colors)), channel) for channel in colors.T])
    return frozen(np.vstack([colors, nan_color]))


@functools.lru_cache(maxsize=64)
def _named(name: str) -> tuple[Array, bool]:
    """Its colours, and whether they stand for classes, and so must not be blended."""
    import cmap

    catalog = cmap.Colormap.catalog()
    try:
        found = cmap.Colormap(catalog.resolve(name.removesuffix("_r")))  # a short name would make it log a warning
    except KeyError:
        raise ArgumentError(f"there is no colormap {name!r}{suggestion(name, catalog.short_keys())}") from None
    is_distinct = found.interpolation == "nearest"
    colors = found.color_stops.color_array if is_distinct else found.lut(STEPS)
    return colors[:: -1 if name.endswith("_r") else 1], is_distinct
