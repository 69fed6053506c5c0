"""Writes text that can be read on any picture."""

import functools
import math
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from ....values.arrays import Array
from ....values.color import Color
from ....values.lettering import font

Rgb = tuple[int, int, int]

DARK, LIGHT = (26, 26, 26), (240, 240, 240)
FINENESS = 3
"""Pillow draws lines and discs with hard edges, so a label is drawn this many times too large, and then reduced."""


def is_light(color: Rgb) -> bool:
    return bool(np.dot(color, (0.3, 0.59, 0.11)) > 128)


def write(
    draw: ImageDraw.ImageDraw, place: tuple[float, float], text: str, letters: float, anchor: str, ink: Rgb, paper: Rgb
) -> None:
    """With a rim in the paper's colour, which shows only where the text lies over something else."""
    draw.text(
        place, text, ink, font(letters), anchor, align="center", stroke_width=round(letters / 9), stroke_fill=paper
    )


class Lettered(NamedTuple):
    pixels: Array  # (height, width, 4) uint8
    point: tuple[int, int]  # the pixel that is to lie on the label's point


def box_of(text: str, letters: float, offset: tuple[float, float]) -> Array:
    """(2, 2): the corners of a label's text, from its point. Text that is moved aside lies wholly beyond its offset."""
    box = ImageDraw.Draw(Image.new("L", (1, 1))).textbbox((0, 0), text, font(letters), "mm", align="center")
    half = np.abs(box).reshape(2, 2).max(axis=0) + letters / 4
    middle = offset + half * np.divide(offset, np.abs(offset).max() or 1)
    return np.array([middle - half, middle + half])


@functools.lru_cache(maxsize=1024)
def lettered(
    text: str, letters: float, color: Color | None, offset: tuple[float, float], shift: tuple[int, int], paper: Rgb
) -> Lettered:
    """A label. `shift` moves its text further, to keep it in the picture."""
    ink = DARK if is_light(paper) else LIGHT
    if color is not None:
        red, green, blue = (round(255 * each) for each in color[:3])
        ink = red, green, blue
    if is_light(ink) == is_light(paper):
        paper = DARK if is_light(ink) else LIGHT
    box = box_of(text, letters, offset) + shift
    low = np.floor(np.minimum(box[0], -letters / 2)).astype(int)
    size = np.ceil(np.maximum(box[1], letters / 2)).astype(int) + 1 - low
    image = Image.new("RGBA", tuple(size), (*paper, 0))
    if any(offset):
        image = _leader(tuple(size), -low + 0.5, np.clip(offset, *box) - low + 0.5, letters, ink, paper)
    write(ImageDraw.Draw(image), tuple(np.rint(box.mean(axis=0) - low)), text, letters, "mm", ink, paper)
    pixels = np.array(image)
    pixels[..., 3] = np.rint(pixels[..., 3] * (1 if color is None else color[3]))
    return Lettered(pixels, (int(-low[0]), int(-low[1])))


def _leader(size: tuple[int, ...], point: Array, end: Array, letters: float, ink: Rgb, paper: Rgb) -> Image.Image:
    """A dot on the point, and a line from it to the text."""
    image = Image.new("RGBA", (FINENESS * size[0], FINENESS * size[1]), (*paper, 0))
    draw = ImageDraw.Draw(image)
    for color, rim in ((paper, letters / 16), (ink, 0)):
        radius = FINENESS * (letters / 7 + rim)
        draw.line([*FINENESS * point, *FINENESS * end], color, math.ceil(FINENESS * (letters / 14 + 2 * rim)))
        draw.ellipse([*FINENESS * point - radius, *FINENESS * point + radius], color)
    return image.reduce(FINENESS)
