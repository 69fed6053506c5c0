"""A viewer with no window: events go in, and frames come out on any screen."""

import collections
import functools
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...errors import TexelcastError
from ...files.images.writer import write_image
from ...files.writing import unused_name
from ...plan.render.options import RenderOptions, completed
from ...plan.render.passes import RenderPass
from ...plan.render.shot import is_sky, room_to_fit
from ...plan.tiles import Tile
from ...render.snapshot import Snapshot
from ...scene import transform
from ...scene.camera import Camera
from ...scene.scene import Scene
from ...values.arrays import Array, Size
from ...values.choices import wireframe_style
from ...values.color import rgba
from ..events import Drop, Event, Move, Scroll
from ..screen import Canvas, Screen
from . import inspector
from .captions import Captions, draw_captions
from .clicks import Clicks
from .control import Control, attribute, button
from .document import Document
from .orbit import Orbit
from .picture import BACKGROUND, Engine, Picture
from .quality import Quality
from .state import Settings, ViewState

CameraFor = Callable[[Scene, Size], Camera | None]

WATCH_SECONDS = 0.25  # between looks at the files
REST_SECONDS = 0.15  # without input, before the picture is refined
NOTE_SECONDS = 2
PREPARING = "Preparing the shaders for this view. The first time, that takes some seconds."


class Controller:
    """A front calls `take`, `call_back` and `tick` in turn, and then `draw` if a frame is due.

    Attributes:
        size, density: the screen's, which the front keeps up to date.
        panel: where the front's panel stands, if it has one.
        calls: the user's functions that are waiting. They run in `call_back`, where no context of ours is current.
        is_preparing: whether the frame that is being presented only tells the user to wait.
    """

    def __init__(
        self, engine: Engine, document: Document, camera_for: CameraFor, size: Size, options: RenderOptions
    ) -> None:
        self.size = size
        self.density = 1.0
        self.panel: Tile | None = None
        self.calls: collections.deque[Callable[[], object]] = collections.deque()
        self.on_click: list[Callable[[inspector.Hit], object]] = []
        self.is_preparing = False
        self._options = options
        self._camera_for = camera_for
        self._first_size = size
        orbit = self._orbit_for(document)
        style = wireframe_style(options["wireframe"]) if options["wireframe"] else None
        settings = Settings(orbit.start.projection, options["mapping"], options["filter"], style, orbit.start.lens)
        self.state = ViewState(orbit, settings)
        self.state.time = document.scene.time or 0
        self.state.controls[-3:-3] = self._own_controls()
        self.picture = Picture(engine, document, self.state, options)
        self._quality = Quality(options["samples"])
        self._clicks = Clicks()
        self._prepared: set[Any] = set()
        self._is_stale = self._overlay_is_stale = True
        self._is_rough = self._was_flowing = False
        self._note = self._frame_time = ""
        self._ticked_at = self._watched_at = time.monotonic()
        self._steered_at = self._animated_at = self._drawn_at = self._noted_at = self._timed_at = -1e9
        self._learn_the_scene()

    @property
    def document(self) -> Document:
        return self.picture.document

    @property
    def camera(self) -> Camera:
        size = self.picture.layout(self.size if min(self.size) else self._first_size).size
        return self.picture.camera(size, self.state.active).replace(size=size)

    def look_through(self, camera: Camera | None) -> None:
        """None stands for the scene's own camera, or else one that fits it."""
        self._camera_for = lambda *_: camera
        self._first_size = self.size if min(self.size) else self._first_size
        self.state.orbit = self._orbit_for(self.document)
        self._see_as_the_orbit_does()
        self.changed()

    def open(self, document: Document) -> None:
        """The view stays as it is."""
        self.picture.document = document
        self._follow_the_scene()

    def changed(self) -> None:
        self._is_stale = True

    def overlay_changed(self) -> None:
        self._overlay_is_stale = True

    @property
    def is_flowing(self) -> bool:
        """Whether each moment looks different."""
        return bool(min(self.size)) and (self.state.steering or (self.document.duration > 0 and not self.state.paused))

    @property
    def is_due(self) -> bool:
        return bool(min(self.size)) and (self._is_stale or self._overlay_is_stale)

    @property
    def patience(self) -> float:
        """For how many seconds nothing will change without an event."""
        return 0 if self.is_flowing or self.is_due or self.calls else REST_SECONDS if self._is_rough else WATCH_SECONDS

    def take(self, events: Iterable[Event]) -> None:
        state = self.state
        for event in events:
            now = time.monotonic()
            self._is_stale |= state.handle(event, self.size)
            self._overlay_is_stale |= state.inspecting
            if isinstance(event, Drop):
                self._drop(event.path)
            if isinstance(event, Scroll) or (isinstance(event, Move) and state.dragging):
                self._steered_at = now
            click = self._clicks.handle(event, now, self.density)
            if (click == "double click" or (click and self.on_click)) and (hit := self._hit()):
                if click == "click":
                    self.calls.extend(functools.partial(function, hit) for function in self.on_click)
                else:
                    is_perspective = (
                        state.sides[state.active].projection == state.orbit.start.projection == "perspective"
                    )
                    depth = self.camera.view[2] @ (*hit.position, 1) if is_perspective else 0
                    state.orbit.centre_on(transform.apply(self.picture.ride, hit.position), depth)

    def call_back(self) -> None:
        while self.calls:
            self.calls.popleft()()

    def tick(self) -> None:
        """Lets time pass, and looks for changes in the scene and in its files."""
        now = time.monotonic()
        if self.is_flowing and self._was_flowing:
            self.state.advance(now - self._ticked_at)
        self._was_flowing = self.is_flowing
        self._ticked_at = now
        if now - self._watched_at >= WATCH_SECONDS:
            self._watched_at = now
            self._reload()
        if self._scene is not self.document.scene or not self._snapshot.still_holds():
            self._follow_the_scene()
        if self._note and now > self._noted_at + NOTE_SECONDS:
            self._note = ""
            self.overlay_changed()
        self._is_stale |= self.is_flowing or (self._is_rough and not self._is_moving)

    def draw(self, screen: Screen, present: Callable[[], None]) -> None:
        """`present` shows what the screen holds. It may be called twice, if the frame will keep the user waiting."""
        finding = None
        try:
            if self._is_stale:
                self._is_stale = False
                self._draw_picture(screen, present)
            finding = inspector.inspect(self._hit()) if self.state.inspecting and self.state.cursor else None
        except TexelcastError as error:  # a dropped model may be too much for the device
            self.document.message = str(error)
        self._overlay_is_stale = False
        self._draw_captions(screen, self.document.message or self._note, finding)
        present()

    def screenshot(self) -> Array:
        self.tick()
        size = self.size if min(self.size) else self._first_size
        best = self._quality.best
        self.picture.draw(canvas := Canvas(), size, best, self.picture.plan(size, best))
        self.picture.draw_colorbars(canvas, size)
        return canvas.pixels

    @property
    def _is_steered(self) -> bool:
        return self.is_flowing or time.monotonic() - self._steered_at < REST_SECONDS

    @property
    def _is_moving(self) -> bool:
        return self._is_steered or time.monotonic() - self._animated_at < REST_SECONDS

    def _draw_picture(self, screen: Screen, present: Callable[[], None]) -> None:
        level = self._quality.level(self._is_moving)
        level = level if self._is_steered else level._replace(pixel=1)  # a program's results keep their detail
        passes = self.picture.plan(self.size, level)
        needs = set(map(_shaders_of, passes))
        is_compiling = not needs <= self._prepared
        if is_compiling:
            if not self._prepared:
                screen.begin_picture(self.size)
            self._draw_captions(screen, PREPARING, None)
            self.is_preparing = True
            present()
            self.is_preparing = False
        started = time.monotonic()
        self.picture.draw(screen, self.size, level, passes)
        self._drawn_at = time.monotonic()
        seconds = self._drawn_at - started
        self._prepared |= needs
        self._quality.record(level, seconds)
        self._is_rough = level != self._quality.best
        if is_compiling:  # its time says nothing about the frames that follow
            self._frame_time = ""
        elif not self._is_moving or started - self._timed_at > 0.25:  # any faster, and it could not be read
            self._frame_time = f"{1000 * seconds:.0f} ms"
            self._timed_at = started

    def _draw_captions(self, screen: Screen, notice: str, finding: inspector.Finding | None) -> None:
        rows = (*self.document.summary(), ("", ""), *self.state.help) if self.state.helping else ()
        captions = Captions(self._frame_time, notice, notice == self.document.message, rows, finding)
        screen.begin_overlay()
        self.picture.draw_colorbars(screen, self.size, self.panel if self.state.shows_panel else None)
        draw_captions(screen, self.size, self.density, self.state, captions)

    def _hit(self) -> inspector.Hit | None:
        return self.picture.hit_at(self.state.cursor, self.size) if self.state.cursor else None

    def _own_controls(self) -> list[Control]:
        """Those that need the document or the picture."""
        state = self.state

        def option(name: str, kind: Any, usual: Callable[[Any], Any], **more: Any) -> Control:
            def get() -> Any:
                return usual(completed(self.picture.options, self.document.scene.options).get(name))

            return Control(name, kind, "Light", get, functools.partial(state.options.__setitem__, name), **more)

        def of_document(name: str, key: str, group: Any) -> Control:
            def options() -> Any:
                return getattr(self.document, f"{name}s")

            def put(value: str | None) -> None:
                setattr(self.document, name, value)
                state.time = 0 if name == "clip" else state.time
                self._say(f"{name}: {value or 'the default'}")

            def get() -> Any:
                return getattr(self.document, name)

            return Control(name, "choice", group, get, put, key, options, lambda: len(options()) > 1)

        def moment() -> float:
            duration = self.document.duration
            return state.time % duration if state.time > duration > 0 else state.time

        def switch(name: str, label: str, group: Any, usual: Callable[[Any], bool] = bool, **more: Any) -> Control:
            def put(is_on: bool) -> None:
                given = completed(self._options, self.document.scene.options).get(name)  # a title, or an amount
                state.options[name] = is_on and (given or True)

            return replace(option(name, "checkbox", usual, **more), label=label, group=group, put=put)

        def is_occluded(given: Any) -> bool:
            return self.document.has_bare_cloud() if given is None else bool(given)

        line = attribute("time", "slider", "Time", state, "time", options=lambda: (0.0, float(self.document.duration)))
        return [
            option("exposure", "slider", lambda stops: stops or 0.0, options=lambda: (-6.0, 6.0)),
            option("shadows", "checkbox", bool),
            switch("ambient_occlusion", "ambient occlusion", "Light", is_occluded, key="o"),
            option("background", "color", lambda color: rgba("background", BACKGROUND if is_sky(color) else color)[:3]),
            switch("colorbar", "colour bar", "View", applies=lambda: self.document.has_values),
            switch("outlines", "outlines", "View", key="e"),
            replace(line, get=moment),
            of_document("clip", "k", "Time"),
            of_document("variant", "j", "View"),
            button("save a screenshot", "View", self._save_screenshot, "c"),
        ]

    def _say(self, note: str) -> None:
        self._note = note
        self._noted_at = time.monotonic()
        self.overlay_changed()

    def _save_screenshot(self) -> None:
        try:
            write_image(path := unused_name(Path("texelcast.png")), self.screenshot()[..., :3])
            self._say(f"saved {path}")
        except TexelcastError as error:
            self._say(str(error))

    def _orbit_for(self, document: Document) -> Orbit:
        scene = document.scene.at(document.scene.time or 0)
        size = scene.size or self._first_size
        room = room_to_fit(scene, size, self._options["colorbar"])
        return Orbit(self._camera_for(scene, room) or scene.camera or Camera.fit(scene, room), size, document.framing())

    def _learn_the_scene(self) -> None:
        scene = self._scene = self.document.scene
        self._snapshot = Snapshot(scene)
        self._scenes_time = scene.time
        self._scenes_camera = scene.camera
        self._was_empty = self.document.is_empty
        lighting = completed(self._options, scene.options)["lighting"]
        self.state.own = {name: self.document.own(name) for name in ("mapping", "filter", "wireframe")}
        self.state.own["lighting"] = lighting if isinstance(lighting, str) else None

    def _follow_the_scene(self) -> None:
        """After the user's program has changed it."""
        scene = self.document.scene
        self.document.take_stock()
        self.document.message = self.document.message if scene.files else ""
        if scene.time is not None and scene.time != self._scenes_time:
            self.state.time = scene.time
        if scene is self._scene and scene.camera is not self._scenes_camera:
            self.look_through(scene.camera)
        elif self._was_empty and not self.document.is_empty:  # there was nothing to fit a camera to
            self.state.orbit = self._orbit_for(self.document)
        if (now := time.monotonic()) - self._drawn_at < REST_SECONDS:  # the program is waiting for its frames
            self._animated_at = now
        self._learn_the_scene()
        self.changed()

    def _drop(self, path: Path) -> None:
        if self.document.drop(path):
            self.look_through(None)
            self.state.time = 0

    def _see_as_the_orbit_does(self) -> None:
        state = self.state
        seeing = functools.partial(replace, projection=state.orbit.start.projection, lens=state.orbit.start.lens)
        state.sides = [seeing(side) for side in state.sides]
        state.first_settings = seeing(state.first_settings)

    def _reload(self) -> None:
        """Reloads saved files, keeping how the user has turned the scene."""
        before = self.document.scene
        self._overlay_is_stale |= self.document.reload_if_saved()
        if self.document.scene is not before:
            old = self.state.orbit
            new = self.state.orbit = self._orbit_for(self.document)
            new.follow(old)
            if (new.start.projection, new.start.lens) != (old.start.projection, old.start.lens):
                self._see_as_the_orbit_does()


def _shaders_of(render_pass: RenderPass) -> tuple[Any, ...]:
    """Most of what decides which variants a pass needs."""
    draws = render_pass.draws
    filters = frozenset(sampler.filter for draw in draws.distinct for sampler in draw.samplers.values())
    optics = render_pass.transforms.optics
    seeing = render_pass.samples, render_pass.transforms.parallel, optics and optics.lens
    light = (
        render_pass.tone_mapping,
        render_pass.exposure == 1,
        len(render_pass.shadow_passes),
        not render_pass.environment,
    )
    return (
        draws.flags,
        len(draws.draws) == 1,
        render_pass.transforms.cuts.shape[1],
        filters,
        frozenset(draw.mapping for draw in draws.distinct),
        seeing,
        light,
    )
