"""A window in which to drag four corners, with a magnifier and a live preview."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from ..errors import ArgumentError, holding_warnings
from ..values.arrays import Array, Size
from ..values.choices import WarpMapping
from ..values.image import as_rgba8, size_of
from ..warp.corners import NAMES
from ..warp.functions import rectify, warp
from .controller import overlay
from .events import Button, Event, Key, Move
from .window import Window, open_window

WINDOW_SIZE = (1100, 760)
PREVIEW_SIDE = 1024
MAGNIFIER_PIXELS, MAGNIFICATION = 21, 8
HELP = (("drag", "move a corner"), ("Tab, arrows", "choose, nudge"), ("M", "mapping"), ("Enter, Esc", "save, cancel"))
_NUDGES = {"left": (-1, 0), "right": (1, 0), "up": (0, -1), "down": (0, 1)}


class Handles:
    """Four corners on an image that is fitted into a window, with no window involved."""

    def __init__(self, image_size: Size, mapping: WarpMapping = "projective") -> None:
        self.mapping = mapping
        self.image_size = image_size
        self.corners = np.rint(np.array([(0.2, 0.2), (0.8, 0.2), (0.8, 0.8), (0.2, 0.8)]) * image_size)
        self.active = 0
        self.verdict: bool | None = None
        self._cursor = np.zeros(2)
        self._grip: Array | None = None

    def layout(self, size: Size) -> tuple[float, Array]:
        """Window pixels to an image pixel, and where the image starts. Its margin lets corners lie outside it."""
        scale = 0.86 * min(np.divide(size, self.image_size))
        return scale, np.rint((size - scale * np.array(self.image_size)) / 2)

    def handle(self, event: Event, size: Size) -> bool:
        """Returns whether the window may now look different."""
        match event:
            case Move(x, y) if min(size):
                scale, origin = self.layout(size)
                self._cursor = ((x, y) - origin) / scale
                if self._grip is not None:
                    self.corners[self.active] = (self._cursor + self._grip).round(1)
                return self._grip is not None
            case Button("left", True):
                self.active = int(np.linalg.norm(self.corners - self._cursor, axis=1).argmin())
                self._grip = self.corners[self.active] - self._cursor  # so that the corner does not jump
            case Button("left", False):
                self._grip = None
            case Key("tab", True):
                self.active = (self.active + 1) % 4
            case Key("m", True):
                self.mapping = "bilinear" if self.mapping == "projective" else "projective"
            case Key(name, True) if name in _NUDGES:
                self.corners[self.active] += np.multiply(_NUDGES[name], 0.5)
            case Key("enter" | "escape" as name, True):
                self.verdict = name == "enter"
        return True


def pick_for_warp(image: Array, beneath: Array, options: dict[str, Any]) -> Handles | None:
    """Where on `beneath` the user wants the image's corners, or None if they cancel."""
    small = _shrunk(image, PREVIEW_SIDE / max(image.shape[:2]), options)

    def laid(picture: Image.Image, handles: Handles, scale: float, origin: Array) -> None:
        corners = handles.corners * scale + origin
        with holding_warnings():  # a magnifier shows only a part of it
            warped = warp(small, corners, picture.size, **_with_mapping(options, handles))
        picture.alpha_composite(Image.fromarray(warped))

    return _pick("texelcast warp", beneath, laid, options, magnified=laid)


def pick_for_rectify(image: Array, options: dict[str, Any], size_for: Callable[[Handles], Size]) -> Handles | None:
    """The quad that the user wants straightened, or None if they cancel. `size_for` gives that of the result."""
    small = _shrunk(image, PREVIEW_SIDE / max(image.shape[:2]), options)

    def preview(picture: Image.Image, handles: Handles, scale: float, origin: Array) -> None:
        with holding_warnings():  # the last of them comes again with the result
            natural = np.array(size_for(handles))
        width, height = np.maximum(natural * 0.3 * min(picture.size) // natural.max(), 1).astype(int).tolist()
        corners = handles.corners * size_of(small) / size_of(image)
        inset = rectify(small, corners, (width, height), **_with_mapping(options, handles))
        x, y = picture.width - width - 10, picture.height - height - 10
        ImageDraw.Draw(picture).rectangle((x - 2, y - 2, x + width + 1, y + height + 1), "black", overlay.ACCENT, 2)
        picture.alpha_composite(Image.fromarray(inset), (x, y))

    return _pick("texelcast rectify", image, preview, options)


def _with_mapping(options: dict[str, Any], handles: Handles) -> dict[str, Any]:
    return options | {"mapping": handles.mapping}


def _shrunk(image: Array, scale: float, options: dict[str, Any], enlarge: bool = False) -> Array:
    pixels = as_rgba8(image)
    if scale >= 1 and not enlarge:
        return pixels
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * np.maximum(np.rint(np.multiply(size_of(image), scale)), 1)
    return warp(pixels, corners, backend=options["backend"], renderer=options["renderer"])


Preview = Callable[[Image.Image, Handles, float, Array], None]


def _pick(
    title: str, image: Array, preview: Preview, options: dict[str, Any], magnified: Preview | None = None
) -> Handles | None:
    handles, pixels = Handles(size_of(image), options["mapping"]), Image.fromarray(as_rgba8(image))
    backdrop, problem = Image.new("RGBA", (0, 0)), ""
    with open_window(title, WINDOW_SIZE) as window:
        while not window.closed and handles.verdict is not False:
            changes = [handles.handle(event, window.size) for event in window.events(0.25)]
            if not any(changes) or not min(size := window.size):
                continue
            scale, origin = handles.layout(size)
            if backdrop.size != size:
                backdrop = Image.new("RGBA", size, "#1b2030")
                fitted = Image.fromarray(_shrunk(np.asarray(pixels), scale, options, enlarge=True))
                backdrop.alpha_composite(fitted, tuple(origin.astype(int).tolist()))
            picture, problem = backdrop.copy(), ""
            corner = np.floor(handles.corners[handles.active]).astype(int) - MAGNIFIER_PIXELS // 2
            patch = pixels.crop((*corner.tolist(), *(corner + MAGNIFIER_PIXELS).tolist()))
            try:
                preview(picture, handles, scale, origin)
                if magnified:
                    magnified(patch, handles, 1, -corner)
            except ArgumentError as error:
                handles.verdict = handles.verdict and None
                problem = str(error).partition(". ")[0]
            if handles.verdict:
                return handles
            _show(window, picture, patch, handles, problem)
    return None


def _show(window: Window, picture: Image.Image, patch: Image.Image, handles: Handles, problem: str) -> None:
    (scale, origin), density = handles.layout(picture.size), window.density
    draw, points = ImageDraw.Draw(picture), (handles.corners * scale + origin).tolist()
    draw.line([*points, points[0]], overlay.ACCENT, round(density))
    for index, (x, y) in enumerate(points):
        overlay.mark(draw, x, y, 9 * density, overlay.ACCENT if index == handles.active else "white")

    corner, zoom = handles.corners[handles.active], round(MAGNIFICATION * density)
    left, top = (np.floor(corner).astype(int) - MAGNIFIER_PIXELS // 2).tolist()
    side = MAGNIFIER_PIXELS * zoom
    magnifier = Image.alpha_composite(
        Image.new("RGBA", (side, side), "#1b2030"), patch.resize((side, side), Image.Resampling.NEAREST)
    )
    x, y = ((corner - (left, top)) * zoom).tolist()
    lens = ImageDraw.Draw(magnifier)
    for line in ((x, 0, x, side), (0, y, side, y)):
        lens.line(line, "#ff3b6b")
    lens.rectangle((0, 0, side - 1, side - 1), outline=overlay.ACCENT, width=2)
    on_the_left = points[handles.active][0] > picture.width / 2  # out of the corner's way
    picture.paste(magnifier, (10 if on_the_left else picture.width - side - 10, 10))

    place = NAMES[handles.active], f"{corner[0]:g}, {corner[1]:g}"
    text = overlay.panel((place, ("mapping", handles.mapping), *HELP), density)
    picture.alpha_composite(Image.fromarray(text), (10, picture.height - len(text) - 10))
    if problem:
        notice = overlay.notice(problem, picture.width, density, alarming=True)
        picture.alpha_composite(Image.fromarray(notice), ((picture.width - notice.shape[1]) // 2, 10))
    window.show(np.asarray(picture))
