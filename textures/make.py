"""Draws the bundled textures into this folder: python textures/make.py"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw, ImageFont

Array = NDArray[Any]

SIDE = 512
FINE = 2 * SIDE  # drawn at twice the size, to be smooth once reduced
V, U = (np.indices((FINE, FINE)) + 0.5) / FINE


def shades(amount: Array, *colors: str) -> Array:
    """Runs through the colours as the amount goes from 0 to 1."""
    stops = np.array([ImageColor.getrgb(color) for color in colors])
    return np.stack([np.interp(amount, np.linspace(0, 1, len(colors)), channel) for channel in stops.T], axis=-1)


def noise(cells: int, seed: int) -> Array:
    coarse = np.random.default_rng(seed).random((cells, cells), np.float32)
    return np.asarray(Image.fromarray(coarse).resize((FINE, FINE), Image.Resampling.BICUBIC))


def where(mask: Array, one: Array, other: Array) -> Array:
    return np.where(mask[..., None], one, other)


def sunburst() -> Array:
    rays = np.sin(14 * np.arctan2(V - 0.5, U - 0.5)) > 0
    radius = 1.4 * np.hypot(U - 0.5, V - 0.5)
    return where(rays, shades(radius, "#ffe08a", "#ff8a3d"), shades(radius, "#ffb347", "#e8482f"))


def scales() -> Array:
    picture = np.zeros((FINE, FINE, 3))
    for row in range(14):
        radius = 12 * np.hypot((U + row % 2 / 12) % (1 / 6) - 1 / 12, V - row / 12)
        ring = np.where(radius * 4 % 1 > 0.72, 1, 0.15 + 0.4 * radius)
        picture = where(radius < 1, shades(ring, "#0b3c73", "#1f8fd0", "#d9f3ff"), picture)
    return picture


def bricks() -> Array:
    row = np.floor(V * 8)
    along = U * 4 + row % 2 / 2
    tone = np.random.default_rng(1).random((8, 5))[row.astype(int), along.astype(int) % 4]
    mortar = (np.abs(along % 1 - 0.5) > 0.475) | (np.abs(V * 8 % 1 - 0.5) > 0.45)
    clay = shades(0.7 * tone + 0.3 * noise(48, 2), "#8f2f24", "#c4553a", "#dd8255")
    return where(mortar, shades(noise(48, 3), "#d6cdbf", "#eee7da"), clay)


def brick_normals() -> Array:
    """Red leans to the right, and green up."""
    along = U * 4 + np.floor(V * 8) % 2 / 2
    inset = np.minimum((0.5 - np.abs(along % 1 - 0.5)) / 4, (0.5 - np.abs(V * 8 % 1 - 0.5)) / 8)
    heights = np.interp(inset, (0.005, 0.016), (0, 0.008)) + 0.002 * noise(48, 2)
    down, across = np.gradient(heights * FINE)
    normals = np.dstack([-across, down, np.ones(U.shape)])
    return 127.5 + 127.5 * normals / np.linalg.norm(normals, axis=2, keepdims=True)


def honeycomb() -> Array:
    pitch = np.array([1, 3**0.5])
    points = np.stack([U, V], axis=-1) * 6
    offsets = (np.abs((points + shift) % pitch - pitch / 2) for shift in (0, pitch / 2))
    edge = 2 * np.min([np.maximum(d[..., 0], d @ (pitch / 2)) for d in offsets], axis=0)
    return where(edge > 0.9, shades(V, "#2c1659", "#1d0f3d"), shades(0.5 * edge**3 + 0.5 * V, "#d9a7ff", "#6b35c9"))


def argyle() -> Array:
    a, b = 3 * U + 2 * V, 3 * U - 2 * V
    cloth = shades((np.floor(a) % 2 + np.floor(b) % 2) / 2, "#0f6b4a", "#35a76f", "#a8e08a")
    return where(np.minimum(np.abs(a % 1 - 0.5), np.abs(b % 1 - 0.5)) < 0.014, shades(V, "#fff8dc", "#fff8dc"), cloth)


def wood() -> Array:
    rings = 13 * np.hypot(1.2 * (U - 0.28), 0.3 * (V - 0.7)) + 0.9 * noise(5, 4) + 0.12 * noise(30, 5)
    return shades((rings % 1) ** 2, "#e2b378", "#c98f50", "#8d5a2b")


def checks(count: int, light: str, dark: str) -> Array:
    return shades((np.floor(U * count) + np.floor(V * count)) % 2, light, dark)


def canvas(pixels: Array) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    image = Image.fromarray(np.rint(pixels).astype(np.uint8))
    return image, ImageDraw.Draw(image)


def cube_face(pattern: Callable[[], Array], word: str) -> Image.Image:
    image, draw = canvas(pattern())
    draw.rectangle((0, 0, FINE - 1, FINE - 1), outline="#fdf8ee", width=22)
    draw.rounded_rectangle((110, 385, FINE - 110, FINE - 385), 60, "#1c2130", "#fdf8ee", 12)
    draw.text((FINE / 2, FINE / 2), word, "#fdf8ee", ImageFont.load_default(176), "mm", stroke_width=3)
    return image


def chart() -> Image.Image:
    """Lettered squares, which show both how a mapping spaces texels and which way up they are."""
    hue = shades((np.floor(U * 6) + np.floor(V * 6)) / 10, "#e4572e", "#f3a712", "#3fa66b", "#2e86de", "#7d4fd1")
    dark = (np.floor(U * 6) + np.floor(V * 6)) % 2 == 0
    image, draw = canvas(where(dark, hue, 0.14 * hue + 0.86 * 255))
    for column, row in np.ndindex(6, 6):
        middle = (column + 0.5) * FINE / 6, (row + 0.5) * FINE / 6
        ink = "#1c2130" if (column + row) % 2 else "white"
        draw.text(middle, f"{'ABCDEF'[column]}{row + 1}", ink, ImageFont.load_default(84), "mm", stroke_width=1)
    return image


def label(title: str, note: str) -> Image.Image:
    image = Image.new("RGBA", (FINE, FINE // 4), (244, 240, 230, 0))
    draw = ImageDraw.Draw(image)
    draw.text((FINE / 2, 84), title, "#f4f0e6", ImageFont.load_default(104), "mm", stroke_width=1)
    draw.text((FINE / 2, 196), note, "#aab4c8", ImageFont.load_default(62), "mm")
    return image


def caption(text: str) -> Image.Image:
    """128×16 once reduced, for a scene that draws it 1:1."""
    image = Image.new("RGBA", (128, 16), (244, 240, 230, 0))
    ImageDraw.Draw(image).text((64, 8), text, "#f4f0e6", ImageFont.load_default(12), "mm")
    return image.resize((256, 32), Image.Resampling.NEAREST)


def textures() -> dict[str, Image.Image]:
    faces = {"front": sunburst, "right": scales, "back": bricks, "left": argyle, "top": honeycomb, "bottom": wood}
    notes = {
        "projective": "true perspective",
        "plane": "a frame in the plane, tiled",
        "bilinear": "even along each edge",
        "parallel": "the eye at infinity",
        "affine": "bilinear on two triangles",
    }
    return {
        **{side: cube_face(pattern, side.upper()) for side, pattern in faces.items()},
        **{f"labels/label-{title}": label(title, note) for title, note in notes.items()},
        **{pattern.__name__: canvas(pattern())[0] for pattern in (bricks, wood)},
        "labels/label-srt": caption("scale, rotate, translate"),
        "labels/label-str": caption("scale, translate, rotate"),
        "checks": canvas(checks(8, "#f2efe6", "#27303f"))[0],
        "bricks-normal": canvas(brick_normals())[0],
        "chart": chart(),
    }


if __name__ == "__main__":
    for name, texture in textures().items():
        reduced = texture.reduce(2)
        (reduced.quantize(128) if reduced.mode == "RGB" else reduced).save(
            Path(__file__).parent / f"{name}.png", optimize=True
        )
