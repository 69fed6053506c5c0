"""Which colour bars a picture has, and where they stand."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....errors import ArgumentError, name_unused, warn
from ....scene.placement import Placement
from ....values.arrays import Array, Size, ceil_div
from ...scales import Scale, scales_of


class Overlay(NamedTuple):
    pixels: Array  # (height, width, 4) uint8, all inside the picture
    x: int
    y: int

    def lay_over(self, picture: Array) -> None:
        from PIL import Image

        region = picture[self.y : self.y + len(self.pixels), self.x : self.x + self.pixels.shape[1]]
        region[...] = Image.alpha_composite(Image.fromarray(region), Image.fromarray(self.pixels))


def colorbars(option: bool | str | None, placed: Placement, size: Size, background: Array) -> list[Overlay]:
    """One for each scale in the scene, side by side at the right edge."""
    if not isinstance(option, str | int | np.bool_ | None):
        raise ArgumentError(f"colorbar must be True, False or a title, not {option!r:.60}")
    if not option:
        return []
    from .colorbar import colorbar  # which loads Pillow

    scales = list(scales_of(zip(placed.meshes, (node.material for node in placed.nodes), strict=True)).values())
    if not scales:
        name_unused(["colorbar"], "no mesh has values")
    if isinstance(option, str):
        scales = [replace(scale, name=option) for scale in scales]
    paper = paper_of(background)
    overlays = []
    left = size[0]
    for scale in reversed(_distinct(scales)):
        pixels = colorbar(scale, size, paper)
        left -= pixels.shape[1]
        if left < 0 or len(pixels) > size[1]:
            warn(f"a colour bar is left out, since a picture of {size[0]}x{size[1]} has no room for it")
            break
        overlays.append(Overlay(pixels, left, (size[1] - len(pixels)) // 2))
    return overlays


def _distinct(scales: list[Scale]) -> list[Scale]:
    """Those that differ only in the values that occur on them share a bar."""
    merged: dict[Scale, Scale] = {}
    for scale in scales:
        known = merged.setdefault(key := replace(scale, has_nan=False, classes=()), scale)
        classes = tuple(sorted({*known.classes, *scale.classes}))
        merged[key] = replace(scale, has_nan=known.has_nan or scale.has_nan, classes=classes)
    return list(merged.values())


def room_beside(overlays: Sequence[Overlay], size: Size) -> Size:
    """The middle of the picture, which they leave free."""
    left = min((each.x for each in overlays), default=size[0])
    return max(2 * left - size[0], ceil_div(size[0], 3)), size[1]


def paper_of(background: Array) -> tuple[int, int, int]:
    """The background's mean colour at the right edge. Where it is clear, the page is taken to be white."""
    edge = background[:, -1] if background.ndim > 1 else background[None]
    alpha = edge[:, 3:] / 255
    red, green, blue = np.rint((edge[:, :3] * alpha + 255 * (1 - alpha)).mean(axis=0)).astype(int).tolist()
    return red, green, blue
