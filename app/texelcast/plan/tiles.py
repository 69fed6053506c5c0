"""Rectangles of pixels."""

from typing import NamedTuple

from ..values.arrays import Size, ceil_div


class Tile(NamedTuple):
    """A rectangle of an image's pixels."""

    x: int
    y: int
    width: int
    height: int

    @property
    def size(self) -> Size:
        return self.width, self.height

    @property
    def region(self) -> tuple[slice, slice]:
        return slice(self.y, self.y + self.height), slice(self.x, self.x + self.width)

    def overlap(self, other: "Tile") -> "Tile":
        x, y = max(self.x, other.x), max(self.y, other.y)
        right, bottom = (
            min(self.x + self.width, other.x + other.width),
            min(self.y + self.height, other.y + other.height),
        )
        return Tile(x, y, max(right - x, 0), max(bottom - y, 0))

    def within(self, window: "Tile") -> tuple[slice, slice]:
        """Its region in an array that holds only that window."""
        return Tile(self.x - window.x, self.y - window.y, *self.size).region

    @property
    def strips(self) -> int:
        """How many strips of 64×1 pixels cover it."""
        return ceil_div(self.width, 64) * self.height

    def split(self, most_width: int, most_pixels: int, most_height: int = 4096) -> list["Tile"]:
        """Tiles that keep within the bounds even with their width rounded up to eights. The first is the largest."""
        width = min(self.width, most_width)
        height = max(1, min(most_pixels // (width + 7), most_height))
        return [
            Tile(self.x + x, self.y + y, min(width, self.width - x), min(height, self.height - y))
            for y in range(0, self.height, height)
            for x in range(0, self.width, width)
        ]
