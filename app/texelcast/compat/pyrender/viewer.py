"""Opens texelcast's viewer on a pyrender scene."""

import functools
import math
import threading
import time
from concurrent.futures import Future
from contextlib import ExitStack
from typing import Any

from ... import Camera, DirectionalLight, Node
from ... import Scene as OurScene
from ... import Viewer as OurViewer
from ...scene import transform
from ...values.color import rgba
from .constants import RenderFlags
from .drawing.scenes import Conversion, camera_of
from .scene import Scene

_FLAGS = {
    "flip_wireframe": RenderFlags.FLIP_WIREFRAME,
    "all_wireframe": RenderFlags.ALL_WIREFRAME,
    "all_solid": RenderFlags.ALL_SOLID,
    "shadows": RenderFlags.SHADOWS_ALL,
    "vertex_normals": RenderFlags.VERTEX_NORMALS,
    "face_normals": RenderFlags.FACE_NORMALS,
}
_OFFERED = {
    *_FLAGS,
    "cull_faces",
    "point_size",
    "use_raymond_lighting",
    "use_direct_lighting",
    "lighting_intensity",
    "use_perspective_cam",
    "view_center",
    "window_title",
    "refresh_rate",
}
_RAYMOND = [(math.cos(turn) / 2, math.sin(turn) / 2, math.sqrt(0.75)) for turn in (math.pi / 3, math.pi, -math.pi / 3)]
"""In view space: three lights around the camera, 30° from its axis."""


class Viewer:
    """Returns when the window is closed, or with `run_in_thread` once it is open.

    H lists its keys, which are texelcast's. Hold `render_lock` while you change the scene from another thread.
    """

    is_active = False

    def __init__(
        self,
        scene: Scene,
        viewport_size: Any = None,
        render_flags: dict[str, Any] | None = None,
        viewer_flags: dict[str, Any] | None = None,
        registered_keys: Any = None,
        run_in_thread: bool = False,
        auto_start: bool = True,
        **kwargs: Any,
    ) -> None:
        self.scene = scene
        self.viewport_size = (640, 480) if viewport_size is None else tuple(viewport_size)
        self._given = (render_flags or {}) | (viewer_flags or {}) | kwargs
        asked = [name for name, value in self._given.items() if value is not None and value is not False]
        if missing := [name for name in asked if name not in _OFFERED]:
            raise NotImplementedError(f"texelcast's viewer does not offer {', '.join(missing)}")
        self.registered_keys = dict(registered_keys or {})
        self.run_in_thread = run_in_thread
        self.render_lock = threading.RLock()
        self._should_close = False
        self._thread: threading.Thread | None = None
        self._shown = OurScene(name=self._given.get("window_title", "Scene Viewer"))
        ways = _RAYMOND if "use_raymond_lighting" in asked else [(0, 0, 1)] if "use_direct_lighting" in asked else []
        strength = self._given.get("lighting_intensity", 3) / math.pi
        self._lights = [DirectionalLight(way, intensity=strength / len(ways), follow_camera=True) for way in ways]
        if auto_start:
            self.start()

    def start(self) -> None:
        opened: Future[None] = Future()
        if not self.run_in_thread:
            self._run(opened)
        else:
            self._thread = threading.Thread(target=self._run, args=[opened], name="texelcast-viewer")
            self._thread.start()
        opened.result()

    def close_external(self) -> None:
        """Closes the window, and waits for that unless it is called from the viewer's own thread."""
        self._should_close = True
        if self._thread and self._thread is not threading.current_thread():
            self._thread.join()

    close = close_external

    def _run(self, opened: Future[None]) -> None:
        try:
            viewer = self._open()
        except Exception as error:  # such as on a Mac, which allows no window on another thread
            opened.set_exception(error)
            return
        self.is_active = True
        opened.set_result(None)
        try:
            with viewer:
                while not self._should_close and viewer.update():
                    time.sleep(1 / self._given.get("refresh_rate", 30))
                    self._convert()
        finally:
            self.is_active = False

    def _open(self) -> OurViewer:
        self._convert()
        camera = camera_of(self.scene, self.viewport_size) if self.scene.main_camera_node else None
        if not self._given.get("use_perspective_cam", True):
            camera = Camera.fit(self._shown, self.viewport_size, projection="parallel")
        if (center := self._given.get("view_center")) is not None and not self.scene.main_camera_node:
            camera = _centred(camera or Camera.fit(self._shown, self.viewport_size), center)
        calls = {key: self._call_of(entry) for key, entry in self.registered_keys.items()}
        viewer = OurViewer(self._shown, camera, self.viewport_size, where="window")
        with ExitStack() as stack:
            stack.enter_context(viewer)
            for key, call in calls.items():
                viewer.on_key(key, call)
            stack.pop_all()
        return viewer

    def _call_of(self, entry: Any) -> Any:
        """An entry is a function, or a tuple of one with its further arguments and perhaps its keywords."""
        function, *more = [entry] if callable(entry) else entry
        arguments, keywords = [*more, (), ()][:2]
        return functools.update_wrapper(functools.partial(function, self, *arguments, **dict(keywords)), function)

    def _convert(self) -> None:
        """Brings our scene to the state of theirs. What has not changed stays the same object."""
        flags = sum(flag for name, flag in _FLAGS.items() if self._given.get(name))
        flags |= 0 if self._given.get("cull_faces", True) else RenderFlags.SKIP_CULL_FACES
        with self.render_lock:
            conversion = Conversion(self.scene, flags, self._given.get("point_size", 1))
            nodes = [node for _, node in conversion.nodes()]
            look = conversion.look(next(iter(conversion.by_lights())))
            background = rgba("bg_color", self.scene.bg_color[:3].clip(0, 1).tolist())
        if list(map(_state_of, nodes)) != list(map(_state_of, self._shown.children)):
            self._shown.children = nodes
        if background != self._shown.background:
            self._shown.background = background
        self._shown.options = look | {"lighting": look["lighting"] + self._lights}


def _centred(camera: Camera, point: Any) -> Camera:
    """Moved sideways, so that the point lies in the middle."""
    return camera.replace(view=transform.translation(transform.apply(camera.view, point) * (-1, -1, 0)) @ camera.view)


def _state_of(node: Node) -> tuple[Any, ...]:
    return node.mesh, node.material, node.local_matrix().tobytes()
