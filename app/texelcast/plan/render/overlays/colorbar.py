"""Draws a colour bar, with its ticks and its title."""

import functools
import math
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from ....values.arrays import Array, Size
from ....values.lettering import font
from ....values.ticks import decimals_of, spelled, ticks_between
from ...scales import Scale
from .text import DARK, LIGHT, Rgb, is_light, write

SMALLEST_LETTERS = 8
LINES_TO_A_PICTURE = 36
LENGTH = 0.66  # of the picture's height

# The rest are in the size of the letters.
WIDTH = 1.2
TICK = 0.3
GAP = 0.45
MARGIN = 0.9
TICK_SPACING = 2.8
CLASS_SPACING = 1.15


class _Axis(NamedTuple):
    values: Array  # of the bar's rows, from the top
    labels: list[tuple[float, str]]  # each with its share of the way down


@functools.lru_cache(maxsize=16)
def colorbar(scale: Scale, size: Size, paper: Rgb) -> Array:
    """(height, width, 4) uint8, for a picture of that size. `paper` is the colour that it will mostly stand on."""
    length = round(LENGTH * size[1])
    letters = max(min(size) / LINES_TO_A_PICTURE, SMALLEST_LETTERS)
    ink = DARK if is_light(paper) else LIGHT
    axis = _axis(scale, length, letters)
    width, margin = round(WIDTH * letters), round(MARGIN * letters)
    line = max(round(letters / 16), 1)
    blocks = [(margin, axis)]
    if scale.has_nan and scale.nan_color[3]:
        blocks.append((margin + len(axis.values) + margin, _Axis(np.full(width, np.nan), [(0.5, "NaN")])))
    bottom = blocks[-1][0] + len(blocks[-1][1].values)
    labels_left = margin + width + (TICK + GAP) * letters
    widest = max(font(letters).getlength(text) for _, each in blocks for _, text in each.labels)
    title_left = math.ceil(labels_left + widest + GAP * letters)
    title = _title(scale.name, length, letters, ink, paper)
    height = max(bottom + margin, title.height)
    image = Image.new("RGBA", (title_left + title.width + margin // 2, height), (*paper, 0))
    image.paste(title, (title_left, max(margin + (len(axis.values) - title.height) // 2, 0)))
    draw = ImageDraw.Draw(image)
    for top, (values, labels) in blocks:
        colors = np.rint(255 * scale.colors_of(values)).astype(np.uint8)
        image.paste(Image.fromarray(np.repeat(colors[:, None], width, axis=1)), (margin, top))
        right = margin + width + line - 1
        draw.rectangle((margin - line, top - line, right, top + len(values) + line - 1), outline=ink, width=line)
        for share, text in labels:
            y = top - line + round(share * (len(values) + line))
            draw.rectangle((right, y, right + round(TICK * letters), y + line - 1), ink)
            write(draw, (labels_left, y), text, letters, "lm", ink, paper)
    return np.asarray(image)


def _axis(scale: Scale, length: int, letters: float) -> _Axis:
    count = len(scale.classes)
    if 0 < count <= length / (CLASS_SPACING * letters):
        pitch = min(length // count, round(2 * letters))
        falling = scale.classes[::-1]
        labels = [((row + 0.5) / count, str(each).replace("-", "−")) for row, each in enumerate(falling)]
        return _Axis(np.repeat(falling, pitch), labels)
    span = scale.high - scale.low
    ticks = _ticks(scale, int(np.clip(length / (TICK_SPACING * letters), 3, 10)))
    labels = [((scale.high - tick) / span, text) for tick, text in zip(ticks, spelled(ticks), strict=True)]
    return _Axis(scale.high - (np.arange(length) + 0.5) / length * span, labels)


def _ticks(scale: Scale, most_steps: int) -> list[float]:
    """The edges of the bands, if those are few and nearly as round as any other ticks."""
    ticks = ticks_between(scale.low, scale.high, most_steps)
    if scale.steps > 1.5 * most_steps:
        return ticks
    edges = np.linspace(scale.low, scale.high, scale.steps + 1).tolist()
    return edges if decimals_of(edges) <= decimals_of(ticks) + 1 else ticks


def _title(text: str, room: int, letters: float, ink: Rgb, paper: Rgb) -> Image.Image:
    """It reads upwards, and is made smaller if it is longer than the room."""
    text = " ".join(text.split())
    letters = max(letters * min(room / (font(letters).getlength(text) + letters), 1), SMALLEST_LETTERS)
    image = Image.new("RGBA", (math.ceil(font(letters).getlength(text) + letters), round(1.6 * letters)), (*paper, 0))
    write(ImageDraw.Draw(image), (image.width / 2, image.height / 2), text, letters, "mm", ink, paper)
    return image.transpose(Image.Transpose.ROTATE_90) if text else Image.new("RGBA", (0, 0))
