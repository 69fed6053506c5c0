"""Draws a document as the user has set it, and finds what lies under a point of that picture."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import holding_warnings
from ...gpu.backend import GpuBackend
from ...plan.render.options import RenderOptions, completed
from ...plan.render.overlays import labels
from ...plan.render.overlays.layout import Overlay, colorbars
from ...plan.render.passes import RenderPass
from ...plan.render.planner import Planner
from ...plan.render.shot import Shot, is_sky
from ...plan.tiles import Tile
from ...scene.camera import Camera
from ...scene.node import Node
from ...scene.placement import Placement, placed_now
from ...scene.scene import carried
from ...values.arguments import planes
from ...values.arrays import Array, Size, ceil_div
from ...values.choices import Samples
from ...values.outputs import Output
from ..screen import Screen, show_pixels
from . import inspector
from .document import Document
from .guides import outline_width, section_plane
from .quality import Level
from .state import ViewState

BACKGROUND = "#1b2030"


class Engine(NamedTuple):
    """What computes a viewer's frames."""

    backend: GpuBackend
    in_use: Callable[[], AbstractContextManager[Any]]  # around each use of it
    window: Screen | None = None  # the one whose own context it is, which needs no copies


class Layout(NamedTuple):
    size: Size  # that is drawn
    pixel: int  # how many of the screen's pixels lie along each of its own
    x: int = 0
    y: int = 0


class Picture:
    def __init__(self, engine: Engine, document: Document, state: ViewState, options: RenderOptions) -> None:
        self.document = document
        self._engine = engine
        self._state = state
        self._options = options
        self._planners = (Planner(), Planner())
        self._colorbars: list[Overlay] = []
        self._has_labels = False

    def layout(self, size: Size, pixel: int = 1) -> Layout:
        if own := self.document.scene.size:
            pixel = max(min(size[0] // own[0], size[1] // own[1]), 1)
            return Layout(own, pixel, (size[0] - own[0] * pixel) // 2, (size[1] - own[1] * pixel) // 2)
        return Layout((ceil_div(size[0], pixel), ceil_div(size[1], pixel)), pixel)

    @property
    def options(self) -> RenderOptions:
        """Those of the caller, the scene and the user, apart from the settings of each side."""
        scene = self.document.scene
        own = self._options["background"] or scene.options.get("background") or scene.background or BACKGROUND
        merged: Any = self._options | {"background": own} | self._state.options
        if self._state.section:
            given = planes("clip", completed(merged, scene.options)["clip"])
            merged["clip"] = (
                *given,
                section_plane(self.document.framing(), self._state.section, self._state.section_at),
            )
        return merged

    def camera(self, size: Size, side: int) -> Camera:
        settings = self._state.sides[side]
        camera = self._state.orbit.camera(size, settings.projection, settings.lens)
        return camera.replace(view=camera.view @ self.ride)

    @property
    def ride(self) -> Array:
        """A camera that rides on a node takes the user's changes along. This moves the world back by as much."""
        start = self._state.orbit.start
        return np.linalg.inv(start.view) @ carried(self.document.scene.at(self._state.time), start).view

    def plan(self, size: Size, level: Level) -> list[RenderPass]:
        """A pass for each side."""
        drawn = self.layout(size, level.pixel).size
        plans = [self._plan(side, drawn, level.samples) for side in range(len(self._state.sides))]
        shot = plans[0][0]
        self._has_labels = shot.has_labels
        wanted = completed(self.options, self.document.scene.options)["colorbar"]
        with holding_warnings():  # at the screen's own size, however rough the picture is
            self._colorbars = colorbars(wanted, shot.placed, size, shot.background)
        return [passes[0] for _, passes in plans]

    def draw_colorbars(self, screen: Screen, size: Size, panel: Tile | None = None) -> None:
        """Those of the last plan. They stand below a panel at the top right if they fit there, or else beside it."""
        below = panel.y + panel.height if panel else 0
        fit_below = all(below + len(bar.pixels) <= size[1] for bar in self._colorbars)
        for number, bar in enumerate(self._colorbars):
            x = bar.x - (size[0] - panel.x if panel and not fit_below else 0)
            y = max(bar.y, below) if fit_below else bar.y
            show_pixels(screen, f"colour bar {number}", bar.pixels, x, y)

    def draw(self, screen: Screen, size: Size, level: Level, passes: list[RenderPass]) -> None:
        _, pixel, x, y = self.layout(size, level.pixel)
        cut = round(self._state.divider * size[0]) if len(passes) > 1 else size[0]
        with self._engine.in_use():
            screen.begin_picture(size)
            for side, render_pass in enumerate(passes):
                clip = Tile(cut, 0, size[0] - cut, size[1]) if side else Tile(0, 0, cut, size[1])
                for tile, image in self._tiles_of(screen, render_pass, f"side {side}"):
                    place = Tile(x + tile.x * pixel, y + tile.y * pixel, tile.width * pixel, tile.height * pixel)
                    screen.show(image, tile.size, place, clip)
                if self._has_labels:
                    self._draw_labels(screen, size, side, clip)

    def _draw_labels(self, screen: Screen, size: Size, side: int, clip: Tile) -> None:
        """At their best, however rough the picture is. That stays on the device, so they need a pass of their own."""
        drawn, pixel, x, y = self.layout(size)
        shot, passes = self._plan(side, drawn, 1, labels.OUTPUTS)
        (data,) = self._engine.backend.draw(passes, Tile(0, 0, *drawn))
        sheet = np.zeros((drawn[1], drawn[0], 4), np.uint8)
        for overlay in labels.labels_over(data, shot.placed, shot.camera, shot.background):
            overlay.lay_over(sheet)
        screen.show(screen.upload(f"labels {side}", sheet), drawn, Tile(x, y, drawn[0] * pixel, drawn[1] * pixel), clip)

    def hit_at(self, cursor: tuple[float, float], size: Size) -> inspector.Hit | None:
        drawn, pixel, left, top = self.layout(size)
        x = int((cursor[0] - left) // pixel)
        y = int((cursor[1] - top) // pixel)
        if not (0 <= x < drawn[0] and 0 <= y < drawn[1]):
            return None
        shot, passes = self._plan(self._state.side_at(cursor[0], size), drawn, 1, inspector.OUTPUTS)
        with self._engine.in_use():
            (data,) = self._engine.backend.draw(passes, Tile(x, y, 1, 1))
        return inspector.hit_in((x, y), data, shot.placed.nodes)

    def _tiles_of(self, screen: Screen, render_pass: RenderPass, name: str) -> Iterable[tuple[Tile, Any]]:
        backend = self._engine.backend
        if screen is self._engine.window:
            return backend.draw_on_device(render_pass, name)
        whole = Tile(0, 0, *render_pass.size)
        return [(whole, screen.upload(name, backend.draw([render_pass], whole)[0]["color"]))]

    def _plan(
        self, side: int, size: Size, samples: Samples, outputs: tuple[Output, ...] = ("color",)
    ) -> tuple[Shot, list[RenderPass]]:
        state = self._state
        settings = state.sides[side]
        options = self.options | {"samples": samples, "wireframe": settings.wireframe or False}
        options |= {"mapping": settings.mapping, "filter": settings.filter, "colorbar": False}
        if settings.lighting:
            options["lighting"] = settings.lighting
            options["background"] = BACKGROUND if is_sky(options["background"]) else options["background"]
        moment = self.document.scene.at(state.time)
        placed = _without(placed_now(moment), state.hidden)
        guides = self.document.guides() if state.guiding and "color" in outputs else ()
        with holding_warnings():  # the first plan has given them
            shot = Shot.of(
                moment,
                self.camera(size, side),
                size=size,
                outputs=outputs,
                options=options,
                placed=placed,
                is_for_viewer=True,
            )
            is_outlined = settings.wireframe == "overlay" or (settings.wireframe is None and self.document.has_overlay)
            if is_outlined and (
                width := outline_width(self.document.usual_face() * state.orbit.pixels_per_unit(size[1]))
            ):
                shot = replace(shot, overrides=(*shot.overrides, ("line_width", width)))
            return shot, self._planners[side].plan(shot, guides)


def _without(placed: Placement, hidden: frozenset[Node]) -> Placement:
    if not hidden:
        return placed
    left_out = {node for top in hidden for node in top.walk()}
    kept = [number for number, node in enumerate(placed.nodes) if node not in left_out]
    return replace(
        placed,
        nodes=[placed.nodes[number] for number in kept],
        meshes=[placed.meshes[number] for number in kept],
        matrices=placed.matrices[kept],
        poses={new: placed.poses[old] for new, old in enumerate(kept) if old in placed.poses},
        labels=[label for label in placed.labels if label.node not in left_out],
        own_cuts=None if placed.own_cuts is None else placed.own_cuts[kept],
    )
