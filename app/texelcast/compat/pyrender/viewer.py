"""Opens texelcast's viewer on a pyrender scene."""

import math
from typing import Any

from ... import Camera, DirectionalLight, show
from ... import Scene as OurScene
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
    "window_title",
}
_RAYMOND = [(math.cos(turn) / 2, math.sin(turn) / 2, math.sqrt(0.75)) for turn in (math.pi / 3, math.pi, -math.pi / 3)]
"""In view space: three lights around the camera, 30° from its axis."""


class Viewer:
    """Returns when the window is closed. The keys are texelcast's, and H lists them."""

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
        asked = self._given | {"registered_keys": registered_keys, "run_in_thread": run_in_thread}
        if missing := [
            name for name, value in asked.items() if name not in _OFFERED and value is not None and value is not False
        ]:
            raise NotImplementedError(f"texelcast's viewer does not offer {', '.join(missing)}")
        if auto_start:
            self.start()

    def start(self) -> None:
        given = self._given
        flags = sum(flag for name, flag in _FLAGS.items() if given.get(name))
        flags |= 0 if given.get("cull_faces", True) else RenderFlags.SKIP_CULL_FACES
        conversion = Conversion(self.scene, flags, given.get("point_size", 1))
        shown, look = (
            OurScene((node for _, node in conversion.nodes()), name=given.get("window_title", "Scene Viewer")),
            conversion.look(),
        )
        ways = _RAYMOND * bool(given.get("use_raymond_lighting")) or [(0, 0, 1)] * bool(
            given.get("use_direct_lighting")
        )
        strength = given.get("lighting_intensity", 3) / math.pi
        look["lighting"] += [DirectionalLight(way, intensity=strength / len(ways), follow_camera=True) for way in ways]
        camera = camera_of(self.scene, self.viewport_size) if self.scene.main_camera_node else None
        if not given.get("use_perspective_cam", True):
            camera = Camera.fit(shown, self.viewport_size, projection="parallel")
        show(shown, camera, self.viewport_size, background=self.scene.bg_color[:3].clip(0, 1).tolist(), **look)
