"""Panels of text, drawn with Pillow, to lay over a window."""

import functools
import textwrap
from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw

from ...scene.texture import TextureImage
from ...values.arrays import Array, Size
from ...values.image import as_rgba8
from ...values.lettering import font
from .inspector import Finding

Rows = tuple[tuple[str, str], ...]

PAPER, ALARM = (14, 17, 26, 205), (140, 30, 30, 230)
INK, FAINT, ACCENT = "#f4f0e6", "#9aa6bd", "#ffd166"
THUMBNAIL = 150
FONT_SIZE = 13


def fitted(make: Callable[[float], Array], density: float, room: Size) -> Array:
    """A panel at that density, or at a lower one if only that fits."""
    while ((pixels := make(density)).shape[1] > room[0] or len(pixels) > room[1]) and density > 0.3:
        density *= 0.85
    return pixels


@functools.lru_cache(maxsize=64)
def panel(rows: Rows, density: float, lit: bool = False, paper: tuple[int, ...] = PAPER) -> Array:
    """Names beside values, as (height, width, 4) uint8. A lit panel has a bright border."""
    margin = round(9 * density)
    pitch = round(17 * density)
    letters = font(FONT_SIZE * density)
    name_width, value_width = (max(letters.getlength(row[column]) for row in rows) for column in (0, 1))
    indent = margin + (name_width + margin if name_width else 0)
    image = Image.new("RGBA", (round(indent + value_width + margin), len(rows) * pitch + 2 * margin))
    draw = ImageDraw.Draw(image)
    draw.rounded_rectangle((0, 0, image.width - 1, image.height - 1), margin // 2, paper, ACCENT if lit else None)
    for index, (name, value) in enumerate(rows):
        draw.text((margin, margin + index * pitch), name, FAINT, letters)
        draw.text((indent, margin + index * pitch), value, INK, letters)
    return np.asarray(image)


def notice(text: str, width: int, density: float, alarming: bool) -> Array:
    lines = textwrap.wrap(text, max(int(width / density / 7.5), 10), max_lines=6) or [""]
    return panel(tuple(("", line) for line in lines), density, paper=ALARM if alarming else PAPER)


@functools.lru_cache(maxsize=4)
def _thumbnail(texture: TextureImage, side: int) -> Image.Image:
    size = [max(round(length * side / max(texture.size)), 1) for length in texture.size]
    resampling = Image.Resampling.NEAREST if max(texture.size) < side else Image.Resampling.BOX
    return Image.fromarray(as_rgba8(texture.pixels)).resize((size[0], size[1]), resampling)


@functools.lru_cache(maxsize=8)
def inspection(finding: Finding, density: float) -> Array:
    """The finding's rows, under its texture with the texel marked."""
    text = Image.fromarray(panel(finding.rows, density))
    if finding.texture is None:
        return np.asarray(text)
    thumbnail = _thumbnail(finding.texture, round(THUMBNAIL * density)).copy()
    x, y = (np.add(finding.texel, 0.5) * thumbnail.size / finding.texture.size).tolist()
    mark(ImageDraw.Draw(thumbnail), x, y, 7 * density, ACCENT)
    image = Image.new("RGBA", (max(text.width, thumbnail.width), text.height + thumbnail.height + 4))
    image.paste(thumbnail, (0, 0))
    image.paste(text, (0, thumbnail.height + 4))
    return np.asarray(image)


def mark(draw: ImageDraw.ImageDraw, x: float, y: float, radius: float, color: str) -> None:
    """A ring with a dark rim, which shows on any picture."""
    draw.circle((x, y), radius + 1, outline="black", width=round(radius / 3.5) + 2)
    draw.circle((x, y), radius, outline=color, width=round(radius / 3.5))
    draw.circle((x, y), 1, color, "black")
