"""Windows: the scene viewer and the corner picker."""

from typing import Any, Unpack

from ..plan.render.options import RenderOptions, completed, lists_options
from ..scene.camera import Camera
from ..scene.node import Node
from ..values.arrays import Size
from ..values.choices import Driver


@lists_options(RenderOptions)
def show(
    scene: Node | Any,
    camera: Camera | None = None,
    size: Size | None = None,
    *,
    driver: Driver = "auto",
    **options: Unpack[RenderOptions],
) -> None:
    """Opens a window on a scene, and returns when it is closed. Call it from the main thread.

    Args:
        scene: a scene, a node, or anything that `load` takes.
        camera: where the view starts. By default the scene's own camera, or else one that fits it.
        size: (width, height) of the window. Its background must be a colour, not an image.
        driver: as for `Renderer`.
    """
    from .document import Document
    from .viewer import view

    view(Document(scene), lambda *_: camera, size, completed(options), driver)
