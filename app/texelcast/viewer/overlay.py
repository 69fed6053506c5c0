"""Panels of text, drawn with Pillow, to lay over a window."""

import contextlib
import functools
import textwrap
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..scene.texture import TextureImage
from ..values.arrays import Array, Size
from ..values.image import as_rgba8
from .inspector import Finding

Rows = tuple[tuple[str, str], ...]

PAPER, ALARM = (14, 17, 26, 205), (140, 30, 30, 230)
INK, FAINT, ACCENT = "#f4f0e6", "#9aa6bd", "#ffd166"
THUMBNAIL = 150
SYSTEM_FONTS = ("DejaVuSans.ttf", "NotoSans-Regular.ttf", "LiberationSans-Regular.ttf", "segoeui.ttf", "arial.ttf")
_ACCENTS = {
    "\u0308": ("..", -6),
    "\u0301": ("'", -1),
    "\u0300": ("`", 0),
    "\u0302": ("^", -1),
    "\u0303": ("~", -3),
    "\u0327": (",", 5),
}


@functools.cache
def _font(density: float, plain: bool = True) -> Any:
    """Pillow's own has only ASCII, so other text gets one of the system's, if there is one."""
    for name in () if plain else SYSTEM_FONTS:
        with contextlib.suppress(OSError):
            return ImageFont.truetype(name, 12 * density)
    return ImageFont.load_default(round(13 * density)) if plain else None


def _write(draw: ImageDraw.ImageDraw, x: float, y: float, text: str, color: str, density: float) -> float:
    """Returns where the text ends. With no font that has them, accents are made of punctuation."""
    if font := _font(density, text.isascii()):
        draw.text((x, y), text, color, font)
        return x + font.getlength(text)
    font, small, width = _font(density), _font(0.75 * density), 0.0
    for letter in unicodedata.normalize("NFKD", text):
        if letter in _ACCENTS:
            mark, drop = _ACCENTS[letter]
            draw.text((x - width / 2, y + drop * density), mark, color, small, "ma")
        elif not unicodedata.combining(letter):
            plain = (
                letter if letter.isascii() else {"ß": "ss", "×": "x", "−": "-", "ø": "o", "æ": "ae"}.get(letter, "?")
            )
            draw.text((x, y), plain, color, font)
            x += (width := font.getlength(plain))
    return x


def fitted(make: Callable[[float], Array], density: float, room: Size) -> Array:
    """A panel at that density, or at a lower one if only that fits."""
    while ((pixels := make(density)).shape[1] > room[0] or len(pixels) > room[1]) and density > 0.3:
        density *= 0.85
    return pixels


@functools.lru_cache(maxsize=64)
def panel(rows: Rows, density: float, lit: bool = False, paper: tuple[int, ...] = PAPER) -> Array:
    """Names beside values, as (height, width, 4) uint8. A lit panel has a bright border."""
    margin, pitch, nowhere = round(9 * density), round(17 * density), ImageDraw.Draw(Image.new("RGBA", (1, 1)))
    name_width, value_width = (
        max(_write(nowhere, 0, 0, row[column], INK, density) for row in rows) for column in (0, 1)
    )
    indent = margin + (name_width + margin if name_width else 0)
    image = Image.new("RGBA", (round(indent + value_width + margin), len(rows) * pitch + 2 * margin))
    draw = ImageDraw.Draw(image)
    draw.rounded_rectangle((0, 0, image.width - 1, image.height - 1), margin // 2, paper, ACCENT if lit else None)
    for index, (name, value) in enumerate(rows):
        _write(draw, margin, margin + index * pitch, name, FAINT, density)
        _write(draw, indent, margin + index * pitch, value, INK, density)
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
    image.paste(thumbnail, (image.width - thumbnail.width, 0))
    image.paste(text, (image.width - text.width, thumbnail.height + 4))
    return np.asarray(image)


def mark(draw: ImageDraw.ImageDraw, x: float, y: float, radius: float, color: str) -> None:
    """A ring with a dark rim, which shows on any picture."""
    draw.circle((x, y), radius + 1, outline="black", width=round(radius / 3.5) + 2)
    draw.circle((x, y), radius, outline=color, width=round(radius / 3.5))
    draw.circle((x, y), 1, color, "black")
