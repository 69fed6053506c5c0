"""The scene viewer's loop: events in, frames out."""

import functools
import time
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import TexelcastError, holding_warnings
from ..files.images.writer import write_image
from ..files.writing import unused_name
from ..gpu.backend import GpuBackend
from ..gpu.drivers.interface import Image
from ..plan.render.options import RenderOptions, completed
from ..plan.render.passes import RenderPass
from ..plan.render.planner import Planner
from ..plan.render.shot import Shot, frame_size, is_sky
from ..plan.tiles import Tile
from ..scene.camera import Camera
from ..scene.framing import Framing
from ..scene.scene import Scene, carried
from ..values.arguments import image_size
from ..values.arrays import Array, Size, ceil_div
from ..values.choices import Driver, Samples, choose, wireframe_style
from ..values.color import rgba
from ..values.outputs import Output
from . import inspector, overlay
from .controls import HELP, Controls, Settings
from .document import Document
from .events import Drop, Scroll
from .guides import outline_width
from .orbit import Orbit
from .quality import Level, Quality
from .window import Window, open_window

CameraFor = Callable[[Scene, Size], Camera | None]

BACKGROUND = "#1b2030"
WATCH_SECONDS = 0.25  # between looks at the files, while idle
REST_SECONDS = 0.15  # without input, before the picture is refined
NOTE_SECONDS = 2
SHORTEST_FRAME = 1 / 120  # for drivers that do not wait for the screen
SMALL_SCENE_ZOOM = 3
LARGEST = (1280, 900)


def view(
    document: Document, camera_for: CameraFor, size: Size | None, options: RenderOptions, driver: Driver = "auto"
) -> None:
    """Shows the document until the window is closed."""
    scene = document.scene
    background: Any = options["background"]
    if background is not None and not is_sky(background):
        options = options | {"background": rgba("background", background)}
    own = frame_size(scene, None, camera=camera_for(scene, frame_size(scene, size)))
    shrink = (
        max(own[0] / LARGEST[0], own[1] / LARGEST[1], 1) if not scene.size else 1
    )  # a photograph's size may be huge
    own = max(round(own[0] / shrink), 1), max(round(own[1] / shrink), 1)
    enlarged = SMALL_SCENE_ZOOM if scene.size and max(own) <= 400 else 1
    size = image_size((own[0] * enlarged, own[1] * enlarged) if size is None else size)
    driver = choose("driver", driver, Driver)  # bad arguments open no window
    Planner().plan(Shot.of(scene, camera_for(scene, scene.size or size), size=size, options=options))
    with open_window(f"texelcast: {scene.name or 'scene'}", size) as window:
        viewer = Viewer(window, document, camera_for, scene.size or size, options, driver)
        with closing(viewer.backend):
            viewer.run()


class Viewer:
    def __init__(
        self,
        window: Window,
        document: Document,
        camera_for: CameraFor,
        size: Size,
        options: RenderOptions,
        driver: Driver = "auto",
    ) -> None:
        self.window = window
        self.document = document
        self.camera_for = camera_for
        self.options = options
        device, self._shares_context = window.device(driver)
        self.backend = GpuBackend(device)
        self.planners = (Planner(), Planner())
        self.quality = Quality(options["samples"])
        self._first_size = size
        orbit, wireframe = self._orbit(), options["wireframe"]
        style = wireframe_style(wireframe) if wireframe else None
        self.controls = Controls(
            orbit, Settings(orbit.start.projection, options["mapping"], options["filter"], style, orbit.start.lens)
        )
        self.controls.time = document.scene.time or 0
        self._learn_the_scene()
        self._note = ""
        self._note_until = 0.0
        self._frame_time = ""
        self._timed_at = 0.0

    def _learn_the_scene(self) -> None:
        lighting = completed(self.options, self.document.scene.options)["lighting"]
        self.controls.own = {name: self.document.own(name) for name in ("mapping", "filter", "wireframe")}
        self.controls.own["lighting"] = lighting if isinstance(lighting, str) else None
        self.controls.first_settings = self._seeing_as_the_scene_does(self.controls.first_settings)

    def _orbit(self) -> Orbit:
        scene = self.document.scene.at(self.document.scene.time or 0)
        size = scene.size or self._first_size
        return Orbit(self.camera_for(scene, size) or scene.camera or Camera.fit(scene, size), size, Framing.of(scene))

    def run(self) -> None:
        controls, window = self.controls, self.window
        last_turn = last_input = last_look = time.monotonic()
        rough = False  # whether the window holds a frame of lowered quality
        while not (window.closed or controls.closing):
            flowing = min(window.size) > 0 and (controls.steering or (self.document.animated and not controls.paused))
            events = window.events(0 if flowing else REST_SECONDS if rough else WATCH_SECONDS)
            now = time.monotonic()
            if flowing:
                controls.advance(now - last_turn)
            changed, last_turn = flowing, now
            for event in events:
                changed |= controls.handle(event, window.size)
                if isinstance(event, Drop):
                    self._drop(event.path)
                if isinstance(event, Scroll) or controls.dragging:
                    last_input = now
            if controls.wants_next_clip:
                controls.wants_next_clip = False
                controls.time = 0
                self._note = self.document.play_next_clip()
                self._note_until = now + NOTE_SECONDS
            if controls.wants_next_variant:
                controls.wants_next_variant = False
                self._note = self.document.show_next_variant()
                self._note_until = now + NOTE_SECONDS
            if now - last_look >= WATCH_SECONDS:
                changed, last_look = self._reload() or changed, now
            if self._note and now > self._note_until:
                changed = True
                self._note = ""
            moving = flowing or now - last_input < REST_SECONDS
            if changed:
                self._learn_the_scene()
            if min(window.size) and (changed or (rough and not moving)):
                level = self.quality.level(moving and not controls.wants_screenshot)
                self.draw(level, moving)
                rough = level != self.quality.best
                time.sleep(max(now + SHORTEST_FRAME - time.monotonic(), 0))

    def _drop(self, path: Path) -> None:
        if self.document.drop(path):
            self.camera_for = lambda *_: None
            self.controls.orbit = self._orbit()
            self.controls.time = 0
            self.controls.sides = [self._seeing_as_the_scene_does(side) for side in self.controls.sides]
            self.window.set_title(f"texelcast: {self.document.scene.name}")

    def _seeing_as_the_scene_does(self, side: Settings) -> Settings:
        return replace(side, projection=self.controls.orbit.start.projection, lens=self.controls.orbit.start.lens)

    def _reload(self) -> bool:
        """Reloads saved files, keeping how the user has turned the scene."""
        before = self.document.scene
        if not self.document.reload_if_saved():
            return False
        if self.document.scene is not before:
            old, self.controls.orbit = self.controls.orbit, self._orbit()
            self.controls.orbit.follow(old)
            if (self.controls.orbit.start.projection, self.controls.orbit.start.lens) != (
                old.start.projection,
                old.start.lens,
            ):
                self.controls.sides = list(map(self._seeing_as_the_scene_does, self.controls.sides))
        return True

    def draw(self, level: Level, moving: bool = True) -> None:
        started, size, finding = time.monotonic(), self.window.size, None
        self.window.presenter.begin(size, (0.04, 0.05, 0.07, 1))
        try:
            for side in range(len(self.controls.sides)):
                self._draw_side(side, level, size)
            self.window.presenter.gl.finish()
            seconds = time.monotonic() - started
            self.quality.record(level, seconds)
            if not moving or started - self._timed_at > 0.25:  # any faster, and it could not be read
                self._frame_time = f"{1000 * seconds:.0f} ms"
                self._timed_at = started
            if self.controls.wants_screenshot:
                self.controls.wants_screenshot = False
                self._screenshot(size)
            finding = self._inspect(size)
        except TexelcastError as error:  # a dropped model may be too much for the device
            self.document.message = str(error)
        self._draw_overlay(size, finding)
        self.window.swap()

    def _layout(self, size: Size, pixel: int) -> tuple[Size, int, int, int]:
        """The size to draw, how many window pixels each of its pixels takes, and where its corner lies."""
        if own := self.document.scene.size:
            pixel = max(min(size[0] // own[0], size[1] // own[1]), 1)
            return own, pixel, (size[0] - own[0] * pixel) // 2, (size[1] - own[1] * pixel) // 2
        return (ceil_div(size[0], pixel), ceil_div(size[1], pixel)), pixel, 0, 0

    def _plan(
        self, side: int, size: Size, samples: Samples, outputs: tuple[Output, ...] = ("color",)
    ) -> tuple[Shot, list[RenderPass]]:
        scene, settings = self.document.scene, self.controls.sides[side]
        if settings.wireframe == "overlay" or (settings.wireframe is None and self.document.has_overlay):
            width = outline_width(self.document.usual_face * self.controls.orbit.pixels_per_unit(size[1]))
            scene = self.document.with_line_width(width) if width else scene
        guides = self.document.guides() if self.controls.guiding and "color" in outputs else ()
        options: RenderOptions = self.options | {
            "samples": samples,
            "background": self.options["background"]
            or scene.options.get("background")
            or scene.background
            or BACKGROUND,
            "mapping": settings.mapping,
            "filter": settings.filter,
            "wireframe": settings.wireframe or False,
        }
        if settings.lighting:
            options["lighting"] = settings.lighting
            if is_sky(options["background"]):
                options["background"] = BACKGROUND
        moment, camera = (
            scene.at(self.controls.time),
            self.controls.orbit.camera(size, settings.projection, settings.lens),
        )
        # A camera that rides on a node takes the user's changes along.
        ridden = np.linalg.inv(self.controls.orbit.start.view) @ carried(moment, self.controls.orbit.start).view
        camera = camera.replace(view=camera.view @ ridden)
        with holding_warnings():  # the first plan has given them
            shot = Shot.of(moment, camera, size=size, outputs=outputs, options=options)
            return shot, self.planners[side].plan(shot, guides)

    def _draw_side(self, side: int, level: Level, size: Size) -> None:
        drawn, pixel, x, y = self._layout(size, level.pixel)
        cut = round(self.controls.divider * size[0]) if len(self.controls.sides) > 1 else size[0]
        clip = Tile(cut, 0, size[0] - cut, size[1]) if side else Tile(0, 0, cut, size[1])
        _, (render_pass,) = self._plan(side, drawn, level.samples)
        for tile, image in self._tiles_of(render_pass, f"side {side}"):
            place = Tile(x + tile.x * pixel, y + tile.y * pixel, tile.width * pixel, tile.height * pixel)
            self.window.presenter.show(image, tile.size, place, clip)

    def _tiles_of(self, render_pass: RenderPass, name: str) -> Iterable[tuple[Tile, Image]]:
        if self._shares_context:
            return self.backend.draw_on_device(render_pass, name)
        whole = Tile(0, 0, *render_pass.size)
        return [(whole, self.window.presenter.upload(name, self.backend.draw([render_pass], whole)[0]["color"]))]

    def _inspect(self, size: Size) -> inspector.Finding | None:
        if not (self.controls.inspecting and self.controls.cursor):
            return None
        drawn, pixel, left, top = self._layout(size, 1)
        x, y = (int((at - start) // pixel) for at, start in zip(self.controls.cursor, (left, top), strict=True))
        if not (0 <= x < drawn[0] and 0 <= y < drawn[1]):
            return None
        shot, passes = self._plan(self.controls.side_at(self.controls.cursor[0], size), drawn, 1, inspector.OUTPUTS)
        return inspector.inspect((x, y), self.backend.draw(passes, Tile(x, y, 1, 1))[0], shot.placed.nodes)

    def _screenshot(self, size: Size) -> None:
        pixels, path = np.empty((size[1], size[0], 3), np.uint8), unused_name(Path("texelcast.png"))
        self.window.presenter.read_into(pixels)
        write_image(path, pixels[::-1])
        self._note = f"saved {path}"
        self._note_until = time.monotonic() + NOTE_SECONDS

    def _draw_overlay(self, size: Size, finding: inspector.Finding | None) -> None:
        """A line for each side at the top. Below that, the help or else the inspector, shrunk if it has to be."""
        controls, density = self.controls, self.window.density
        gap, count = round(8 * density), len(controls.sides)

        def put(name: str, make: Callable[[float], Array], room: Size, across: float, y: int) -> int:
            pixels = overlay.fitted(make, density, room)
            x = gap + round(across * (size[0] - 2 * gap - pixels.shape[1]))
            self.window.presenter.show_pixels(name, pixels, x, y if y >= 0 else size[1] + y - len(pixels))
            return len(pixels)

        if count > 1:
            line = np.full((size[1], round(2 * density), 4), 235, np.uint8)
            self.window.presenter.show_pixels("divider", line, round(controls.divider * size[0] - density), 0)
        top = 2 * gap
        for side in range(count):
            status = functools.partial(overlay.panel, self._status(side), lit=count > 1 and side == controls.active)
            top = max(top, 2 * gap + put(f"status {side}", status, (size[0] // count - 2 * gap, size[1]), side, gap))
        room = size[0] - 2 * gap, size[1] - top - gap
        if text := self.document.message or self._note:
            notice = functools.partial(overlay.notice, text, size[0], alarming=bool(self.document.message))
            top = max(top, size[1] // 5)
            top += gap + put("notice", notice, room, 0.5, top)
            room = room[0], size[1] - top - gap
        if controls.helping:
            put("help", functools.partial(overlay.panel, (*self.document.summary, ("", ""), *HELP)), room, 0, top)
        elif finding:
            put("inspector", functools.partial(overlay.inspection, finding), room, 1, -gap)

    def _status(self, side: int) -> overlay.Rows:
        """The settings that are not the scene's own; in a split view, also the mapping and the filter."""
        settings, is_split = self.controls.sides[side], len(self.controls.sides) > 1
        usual = {"projection": "perspective", "lens": "pinhole"}
        shown = {name: self.controls.own[name] for name in ("mapping", "filter") if is_split}
        shown |= {name: value for name, value in vars(settings).items() if value not in (None, usual.get(name))}
        if settings.projection == "parallel":  # which has no lens
            shown.pop("lens", None)
        words = [f"{value} {name}" for name, value in shown.items() if value]
        words += ["paused"] * self.controls.paused + [self._frame_time] if side == 0 else []
        return (("" if side else "H for help", ", ".join(words)),)
