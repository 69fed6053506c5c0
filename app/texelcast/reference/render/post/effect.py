"""Applies a pass's effects to the colour of a tile."""

import importlib
from collections.abc import Iterable

import numpy as np

from ....plan.render.effects import Effect
from ....plan.tiles import Tile
from ....values.arrays import Array
from ....values.color import linear_rgba, to_srgb


def apply_effects(effects: Iterable[Effect], tile: Tile, color: Array) -> Array:
    """From sRGB (pixels, 4) in the range 0 to 1, to the same."""
    picture = linear_rgba(color).reshape(tile.height, tile.width, 4)
    pixels = np.moveaxis(np.indices((tile.width, tile.height)), 0, -1).swapaxes(0, 1)
    for name, settings in effects:
        picture = importlib.import_module(f".{name}", __package__).effect(picture, pixels, np.array(settings))
    return np.dstack([to_srgb(picture[..., :3].clip(0)), picture[..., 3]]).reshape(-1, 4)
