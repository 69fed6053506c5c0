"""What a controller draws on: a window, or an array."""

from typing import Any, Protocol

import numpy as np
from PIL import Image

from ..plan.tiles import Tile
from ..values.arrays import Array, Size
from ..values.image import size_of

SURROUND = (10, 13, 18, 255)


class Screen(Protocol):
    """It keeps the picture of the scene, so that what lies over that can change alone."""

    def begin_picture(self, size: Size) -> None: ...

    def begin_overlay(self) -> None:
        """Starts a frame with the picture that was kept."""

    def upload(self, name: str, pixels: Array) -> Any:
        """An image for `show`, from (height, width, 4) uint8."""

    def show(self, image: Any, size: Size, place: Tile, clip: Tile | None = None) -> None:
        """Enlarges the image's top-left `size` texels to a place, but draws only within `clip`."""


def show_pixels(screen: Screen, name: str, pixels: Array, x: int, y: int) -> None:
    size = size_of(pixels)
    screen.show(screen.upload(name, pixels), size, Tile(x, y, *size))


class Canvas:
    """A screen that needs no window."""

    def __init__(self) -> None:
        self.begin_picture((1, 1))

    @property
    def pixels(self) -> Array:
        return np.array(self._target)

    def begin_picture(self, size: Size) -> None:
        self._target = self._picture = Image.new("RGBA", size, SURROUND)

    def begin_overlay(self) -> None:
        self._target = self._picture.copy()

    def upload(self, name: str, pixels: Array) -> Image.Image:
        return Image.fromarray(pixels)

    def show(self, image: Image.Image, size: Size, place: Tile, clip: Tile | None = None) -> None:
        x, y, width, height = place.overlap(clip or Tile(0, 0, *self._target.size))
        if width and height:
            enlarged = image.resize(place.size, Image.Resampling.NEAREST, (0, 0, *size))
            left = x - place.x
            top = y - place.y
            self._target.alpha_composite(enlarged, (x, y), (left, top, left + width, top + height))
