"""The font of all text that texelcast draws."""

import functools
import io
from importlib.resources import files

from PIL import ImageFont


@functools.cache
def font_bytes() -> bytes:
    """Open Sans, which has the Latin, Greek and Cyrillic alphabets."""
    return files("ttf_opensans").joinpath("ttf/OpenSans-Regular.ttf").read_bytes()


@functools.lru_cache(maxsize=32)
def font(pixels: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(io.BytesIO(font_bytes()), pixels)
