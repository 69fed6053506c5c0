"""Windows: the scene viewer and the corner picker."""

from typing import Any

from ..plan.lights import Lights
from ..scene.camera import Camera
from ..scene.node import Node
from ..values.arrays import Size
from ..values.choices import Filter, Mapping, Samples, Wireframe
from ..values.color import ColorLike


def show(
    scene: Node | Any,
    camera: Camera | None = None,
    size: Size | None = None,
    *,
    samples: Samples = 4,
    lighting: Lights = "headlight",
    wireframe: bool | Wireframe = False,
    background: ColorLike | None = None,
    mapping: Mapping | None = None,
    filter: Filter | None = None,
) -> None:
    """Opens a window on a scene, a node or anything that `load` takes, and returns when it is closed.

    The arguments are those of `render`, with `size` for the window. Call it from the main thread.
    """
    from .document import Document
    from .viewer import view

    options = {"samples": samples, "lighting": lighting, "wireframe": wireframe, "background": background}
    view(Document(scene), lambda *_: camera, size, options | {"mapping": mapping, "filter": filter})
