"""Scenes to arrays."""

from collections import ChainMap
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from typing import Any, Self, Unpack

from .backends import Backends, Engine
from .frame import Frame
from .plan.light.lights import Lights
from .plan.options import HEADLIGHT, KeywordOptions, RenderOptions, lists_options
from .plan.planner import Planner
from .plan.tiles import Tile
from .scene.camera import Camera
from .scene.node import Node
from .scene.trimesh_objects import as_node
from .values.arrays import Size
from .values.choices import Backend, Output, Samples, Wireframe


class Renderer:
    """Owns a device, and keeps meshes and textures on it between frames. Any thread may use it.

    The device opens on first use, and closes with `close` or at the end of a `with` block.

    Args:
        device: a number from `texelcast doctor`. By default TEXELCAST_DEVICE, or else the first device that works.
    """

    def __init__(self, device: int | None = None) -> None:
        self._backends = Backends(device)
        self._planner = Planner()

    def __reduce__(self) -> Any:
        # `render` is a method of the shared renderer, and people hand it to process pools.
        return "shared" if self is shared else (Renderer, (self._backends.device,))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Frees the device. Any later use raises."""
        self._backends.close()
        self._planner = Planner()

    @property
    def device_name(self) -> str:
        """What the driver calls the device."""
        with self._backends.use("gpu") as engine:
            return engine.name

    @lists_options(RenderOptions)
    def render(
        self,
        scene: Node,
        camera: Camera | None = None,
        size: Size | None = None,
        outputs: Iterable[Output] | Output = ("color",),
        samples: Samples = 4,
        lighting: Lights = HEADLIGHT,
        wireframe: bool | Wireframe = False,
        backend: Backend = "gpu",
        **options: Unpack[KeywordOptions],
    ) -> Frame:
        """Draws a scene, and returns the outputs as arrays.

        Args:
            scene: a Scene, a Node, or a trimesh object.
            camera: by default the scene's own, or else one that fits it.
            size: (width, height) in pixels. By default that of a background image, the camera's, the scene's,
                or 800×600.
            outputs: any of "color", "depth", "uv", "normal", "position", "barycentrics", "face_id", "triangle_id",
                "object_id", "vertex_id" and "distance". `Frame` gives their shapes.
            backend: "gpu", or "reference" for the numpy twins of the shaders, which are slow but need no OpenGL.
        """
        given: RenderOptions = {"samples": samples, "lighting": lighting, "wireframe": wireframe, **options}
        with self._backends.use(backend) as engine:
            plan = self._planner.plan(scene, camera, size, outputs, given, engine.draw)
            arrays = ChainMap(*engine.draw(plan.passes, Tile(0, 0, *plan.size)))
        return Frame(
            {name: arrays[name] for name in plan.outputs}, plan.placed.nodes, plan.camera, plan.size, plan.placed.meshes
        )

    def render_views(self, scene: Node, cameras: Iterable[Camera], **options: Any) -> Iterator[Frame]:
        """Yields a frame for each camera, with one upload of the scene. Takes the options of `render`."""
        node = as_node(scene)
        return (self.render(node, camera, **options) for camera in cameras)


def engine_of(renderer: Renderer | None, backend: Backend) -> AbstractContextManager[Engine]:
    """A backend of that renderer, or of the shared one, for this thread alone until the block ends."""
    return (renderer or shared)._backends.use(backend)


shared = Renderer()
"""Serves `render`, `warp` and `rectify`."""

render = shared.render
render_views = shared.render_views
