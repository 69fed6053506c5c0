"""The lesson's state and its picture, with no window involved. Each mapping has a column."""

from importlib.resources import files
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from ...plan.warp import AREA_BUDGET
from ...reference.filter.texture import Texture
from ...render.renderer import Renderer, render
from ...scene.material import Material
from ...values import choices
from ...values.arrays import Array, Size
from ...values.lettering import font
from ..controller import overlay
from ..events import Button, Event, Key, Move
from .quad import CAMERA, MAPPINGS, Landing, Quad
from .reads import reads_of

SIZE = (1280, 720)
"""At a scale of 1, in which the other lengths here are given too."""
COLUMN = 320
QUAD_TOP = 34
WORKING_TOP = 362
TEXELS_TOP = 470
TEXELS_SIDE = 148
MARGIN = 8
LINE = 19
GRIP = 14
PAPER = "#1b2030"
COLORS = {"affine": "#ff6b6b", "bilinear": "#ffd166", "projective": "#6ee7a8", "plane": "#6cb6ff"}
HELP = (
    "Drag a corner to move it, and drag elsewhere to tilt. Point at a pixel to follow it into the texture.",
    "The coloured outline is that pixel's footprint. White squares are the texels that the {} filter reads.",
    "F changes the filter, R resets, and Esc closes.",
)


class Board:
    def __init__(self, renderer: Renderer | None = None) -> None:
        with files("texelcast.textures").joinpath("chart.png").open("rb") as stream:
            self._image = Image.open(stream).convert("RGB")
        self._texture = Texture(np.asarray(self._image) / 255, ("clamp", "clamp"), AREA_BUDGET)
        self._material = Material(np.asarray(self._image), wrap="clamp", filter="area", unlit=True)
        self._renderer = renderer
        self.quad = Quad(COLUMN)
        self.scale = 1.0
        self.pixel = np.array([0.6, 0.47]) * COLUMN // 1 + 0.5
        self.is_closing = False
        self._cursor = np.zeros(2)
        self._held: int | str | None = None
        self._column = 0
        self._drawn: tuple[Any, list[Image.Image]] = None, []

    def fit(self, size: Size) -> None:
        self.scale = max(min(size[0] / SIZE[0], size[1] / SIZE[1]), 0.1)
        side = int(COLUMN * self.scale)
        self.pixel = np.floor(self.pixel * side / self.quad.side) + 0.5
        self.quad.side = side

    def handle(self, event: Event) -> None:
        match event:
            case Move(x, y):
                self._move(x, y)
            case Button("left", True) if self._is_over_the_quads:
                gaps = np.linalg.norm(self.quad.on_screen - self._cursor, axis=1)
                self._held = int(gaps.argmin()) if gaps.min() <= GRIP * self.scale else "tilt"
            case Button("left", False):
                self._held = None
            case Key("f", True):
                filters = choices.options(choices.Filter)
                following = filters[(filters.index(self._material.filter) + 1) % len(filters)]
                self._material = self._material.replace(filter=following)
            case Key("r", True):
                self.quad.reset()
            case Key("escape", True):
                self.is_closing = True

    @property
    def _is_over_the_quads(self) -> bool:
        return bool(0 <= self._cursor[1] < self.quad.side)

    def _move(self, x: float, y: float) -> None:
        if self._held is None:
            self._column = int(x // self.quad.side)
        before = self._cursor
        self._cursor = np.array([x - self._column * self.quad.side, y - round(QUAD_TOP * self.scale)])
        if isinstance(self._held, int):
            self.quad.move_corner(self._held, self._cursor)
        elif self._held:
            self.quad.turn(*self._cursor - before)
        elif self._is_over_the_quads:
            self.pixel = np.floor(self._cursor) + 0.5

    def picture(self, size: Size) -> Array:
        self.fit(size)
        board = Image.new("RGBA", size, PAPER)
        landings = self.quad.landings(self.pixel)
        for number, (mapping, drawn) in enumerate(zip(MAPPINGS, self._quads(), strict=True)):
            column = Image.new("RGBA", (self.quad.side, size[1]), PAPER)
            column.paste(self._marked(drawn, mapping), (0, round(QUAD_TOP * self.scale)))
            self._write(column, MARGIN, [mapping], COLORS[mapping], 1.4)
            if landing := landings.get(mapping):
                u, v = landing.uv
                self._write(column, WORKING_TOP, landing.working, overlay.INK)
                self._write(column, WORKING_TOP + 4 * LINE, [f"uv = {u:.3f}, {v:.3f}"], COLORS[mapping], 1.15)
                top = round(TEXELS_TOP * self.scale)
                column.paste(self._overview(landings, mapping), (round(MARGIN * self.scale), top))
                column.paste(self._close_up(landing, mapping), (round((2 * MARGIN + TEXELS_SIDE) * self.scale), top))
            board.paste(column, (number * self.quad.side, 0))
        lines = [line.format(self._material.filter) for line in HELP]
        self._write(board, TEXELS_TOP + TEXELS_SIDE + 3 * MARGIN, lines, overlay.FAINT, 1.1)
        return np.asarray(board)

    def _quads(self) -> list[Image.Image]:
        """They are drawn again only when the quad has changed."""
        state = self.quad.side, self.quad.corners.tobytes(), self.quad.tilt.tobytes(), self._material.filter
        if state != self._drawn[0]:
            draw = self._renderer.render if self._renderer else render
            nodes = (self.quad.node(self._material, mapping) for mapping in MAPPINGS)
            frames = (draw(node, CAMERA, (self.quad.side,) * 2, background=PAPER) for node in nodes)
            self._drawn = state, [Image.fromarray(frame.color) for frame in frames]
        return self._drawn[1]

    def _write(self, image: Image.Image, top: float, lines: Any, color: str, size: float = 1) -> None:
        for number, line in enumerate(lines):
            place = MARGIN * self.scale, (top + number * LINE * size) * self.scale
            ImageDraw.Draw(image).text(place, line, color, font(overlay.FONT_SIZE * size * self.scale))

    def _marked(self, drawn: Image.Image, mapping: str) -> Image.Image:
        draw = ImageDraw.Draw(marked := drawn.copy())
        for x, y in self.quad.on_screen.tolist():
            overlay.mark(draw, x, y, 6 * self.scale, "white")
        x, y = self.pixel
        overlay.mark(draw, x, y, 8 * self.scale, COLORS[mapping])
        return marked

    def _overview(self, landings: dict[choices.Mapping, Landing], own: choices.Mapping) -> Image.Image:
        """The whole texture, with a ring where this mapping lands and dots for the others."""
        side = round(TEXELS_SIDE * self.scale)
        draw = ImageDraw.Draw(image := self._image.resize((side, side), Image.Resampling.BOX))
        for mapping, landing in landings.items():
            draw.circle((landing.uv * side).tolist(), 3 * self.scale, COLORS[mapping], "black")
        x, y = landings[own].uv * side
        overlay.mark(draw, x, y, 8 * self.scale, COLORS[own])
        return image

    def _close_up(self, landing: Landing, mapping: str) -> Image.Image:
        """The texels around the landing, with the footprint and those that are read."""
        point = landing.uv * self._image.size
        jacobian = landing.jacobian * np.array(self._image.size)[:, None]
        footprint = point + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2 @ jacobian.T
        reads = reads_of(self._texture, self._material.filter, point, jacobian)
        boxes = np.array([np.array([(x, y), (x + 1, y + 1)]) << level for level, x, y in reads]).reshape(-1, 2, 2)
        reach = int(np.clip(np.abs(np.vstack([footprint, *boxes]) - point).max() + 2, 6, 64))
        corner = np.floor(point).astype(int) - reach
        side = round(TEXELS_SIDE * self.scale)
        texels = self._image.crop((*corner.tolist(), *(corner + 2 * reach + 1).tolist()))
        draw = ImageDraw.Draw(image := texels.resize((side, side), Image.Resampling.NEAREST))
        zoom = side / (2 * reach + 1)
        for color, width in (("black", 2), ("white", 1)):
            for box in (boxes - corner) * zoom:
                draw.rectangle(box.ravel().tolist(), outline=color, width=width)
        outline = [tuple(each) for each in ((footprint - corner) * zoom).tolist()]
        for color, width in (("black", 4), (COLORS[mapping], 2)):
            draw.line([*outline, *outline[:2]], color, round(width * self.scale), "curve")
        return image
