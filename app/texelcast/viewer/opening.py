"""Checks a viewer's arguments, and opens its front."""

import sys
from typing import Any

from ..plan.render.options import RenderOptions
from ..plan.render.planner import Planner
from ..plan.render.shot import Shot, frame_size, is_sky
from ..scene.scene import Scene
from ..values.arguments import image_size
from ..values.arrays import Size
from ..values.choices import Driver, choose
from ..values.color import rgba
from .controller.controller import CameraFor, Controller
from .controller.document import Document
from .controller.picture import Engine
from .front import Front

SMALL_SCENE_ZOOM = 3
LARGEST = (1280, 900)


def open_front(
    document: Document,
    camera_for: CameraFor,
    size: Size | None,
    options: RenderOptions,
    driver: Driver = "auto",
    where: str = "window",
) -> Front:
    """Bad arguments open nothing."""
    scene = document.scene
    background: Any = options["background"]
    if background is not None and not is_sky(background):
        options = options | {"background": rgba("background", background)}
    shown = image_size(_usual_size(scene, camera_for) if size is None else size)
    driver = choose("driver", driver, Driver)
    Planner().plan(Shot.of(scene, camera_for(scene, scene.size or shown), size=shown, options=options))

    def controller_on(engine: Engine) -> Controller:
        return Controller(engine, document, camera_for, shown, options)

    if where == "notebook" or (where == "auto" and _is_in_a_notebook()):
        from .notebook import NotebookFront

        return NotebookFront(controller_on, driver)
    from .window_front import WindowFront

    return WindowFront(controller_on, shown, driver)


def _usual_size(scene: Scene, camera_for: CameraFor) -> Size:
    width, height = frame_size(scene, None, camera=camera_for(scene, frame_size(scene, None)))
    if scene.size:
        zoom = SMALL_SCENE_ZOOM if max(width, height) <= 400 else 1
        return zoom * width, zoom * height
    shrink = max(width / LARGEST[0], height / LARGEST[1], 1)  # a photograph's size may be huge
    return max(round(width / shrink), 1), max(round(height / shrink), 1)


def _is_in_a_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel") and "spyder" not in type(shell).__module__
