"""Scenes to arrays."""

import functools
import inspect
import math
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from itertools import islice
from typing import Any, Self, Unpack

from ..errors import DeviceError, TexelcastError, warn
from ..plan.render.light.lights import Lights
from ..plan.render.options import (
    DEFAULTS,
    HEADLIGHT,
    Function,
    KeywordOptions,
    LeadingOptions,
    RenderOptions,
    lists_options,
)
from ..plan.render.overlays import labels
from ..plan.render.passes import RenderPass
from ..plan.render.planner import Planner
from ..plan.render.shot import Shot
from ..plan.render.sight import check_rounding
from ..plan.tiles import Tile
from ..scene.camera import Camera
from ..scene.foreign import as_node
from ..scene.material import CLAY
from ..scene.mesh import Mesh
from ..scene.node import Node
from ..values.arguments import instance
from ..values.arrays import Array, Size
from ..values.choices import Backend, Driver, Samples, Wireframe
from ..values.outputs import Output
from .backends import Backends, Engine
from .frame import Frame
from .snapshot import Snapshot

MOST_AHEAD, MOST_PIXELS_AHEAD = 16, 1 << 22
"""The most frames, and the most pixels, that `render_views` draws in one go."""


PREVIEW_SIZE = (480, 360)


class Renderer:
    """Owns a device, and keeps meshes and textures on it between frames. Any thread may use it.

    The device opens on first use, and closes with `close` or at the end of a `with` block.

    Args:
        device: a number from `texelcast doctor`. By default TEXELCAST_DEVICE, or else the first GPU that works.
        driver: "opengl"; "webgpu" for Metal, Direct3D 12 or Vulkan; or "software" for an OpenGL from a wheel. By
            default TEXELCAST_DRIVER, or else the best there is: a real GPU before a software one, and OpenGL first.
    """

    def __init__(self, device: int | None = None, *, driver: Driver = "auto") -> None:
        self._backends = Backends(device, driver)
        self._planner = Planner()

    def __reduce__(self) -> Any:
        return (
            "shared"
            if self is shared
            else (functools.partial(Renderer, driver=self._backends.driver), (self._backends.device,))
        )

    def __repr__(self) -> str:
        return f"<Renderer {self._backends.state}>"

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

    @property
    def driver(self) -> str:
        """The driver in use: "opengl", "webgpu" or "software"."""
        with self._backends.use("gpu") as engine:
            return engine.driver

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
            scene: a Scene, a Node, or an object of trimesh, Open3D or PyVista.
            camera: by default the scene's own, or else one that fits it.
            size: (width, height) in pixels. By default that of a background image, the camera's, the scene's,
                or 800×600.
            outputs: any of the arrays that `Frame` lists, such as "color", "depth", "normal" and "object_id".
            backend: "gpu", or "reference" for the numpy twins of the shaders, which are slow but need no driver.
        """
        given: RenderOptions = {"samples": samples, "lighting": lighting, "wireframe": wireframe, **options}
        return self._frames(scene, [camera], given, size, outputs, backend)[0]

    def render_views(
        self, scene: Node, cameras: Iterable[Camera], size: Size | None = None, **options: Any
    ) -> Iterator[Frame]:
        """Yields a frame for each camera, with one upload of the scene. The other arguments are those of `render`.

        If the cameras are in a list or a tuple, several frames are drawn in one go, which is quicker. Each frame still
        shows the scene as it is when that frame is asked for.
        """
        node = as_node(scene)
        if isinstance(cameras, list | tuple):
            return self._views(node, cameras, options | {"size": size})
        return (self.render(node, camera, size, **options) for camera in cameras)

    def _views(self, node: Node, cameras: Sequence[Camera], options: dict[str, Any]) -> Iterator[Frame]:
        """Draws twice as far ahead each time, so a caller who stops, or changes the scene, wastes little."""
        own = {name: options.pop(name) for name in ("size", "outputs", "backend") if name in options}
        given: Any = {name: DEFAULTS[name] for name in LeadingOptions.__annotations__} | options
        done, ahead = 0, 1
        while done < len(cameras):
            taken = cameras[done : done + ahead]
            before = Snapshot(node, own, given)
            for number, frame in enumerate(self._frames(node, taken, given, **own), 1):
                yield frame
                done += 1
                same_camera = number == len(taken) or (done < len(cameras) and cameras[done] is taken[number])
                if not (same_camera and before.still_holds()):
                    ahead = 1
                    break
            else:
                ahead = min(2 * ahead, MOST_AHEAD)

    def _frames(
        self,
        scene: Node,
        cameras: Sequence[Camera | None],
        options: RenderOptions,
        size: Size | None = None,
        outputs: Iterable[Output] | Output = ("color",),
        backend: Backend = "gpu",
    ) -> list[Frame]:
        """The frames of the first camera, and of as many after it as can be drawn in the same go."""
        with self._backends.use(backend) as engine:
            first = Shot.of(scene, cameras[0], size=size, outputs=outputs, options=options)
            plans = [(first, self._plan(first))]
            with suppress(TexelcastError):  # it comes again when that camera's turn does
                for camera in cameras[1 : MOST_PIXELS_AHEAD // math.prod(first.size)]:
                    shot = Shot.of(
                        scene, camera, size=size, outputs=first.outputs, options=options, placed=first.placed
                    )
                    if shot.size != first.size:
                        break
                    plans.append((shot, self._plan(shot)))
            drawn = iter(engine.draw([each for _, passes in plans for each in passes], Tile(0, 0, *first.size)))
        return [_frame_of(shot, ChainMap(*islice(drawn, len(passes)))) for shot, passes in plans]

    def _plan(self, shot: Shot) -> list[RenderPass]:
        if shot.has_labels:
            shot = replace(shot, outputs=tuple(dict.fromkeys((*shot.outputs, *labels.OUTPUTS))))
        return self._planner.plan(shot)


def _frame_of(shot: Shot, arrays: Mapping[Output, Array]) -> Frame:
    outputs = {name: arrays[name] for name in shot.outputs}
    shown = labels.labels_over(arrays, shot.placed, shot.camera, shot.background) if shot.has_labels else []
    for overlay in (*shown, *shot.overlays):
        overlay.lay_over(outputs["color"])
    if "position" in outputs:
        check_rounding(outputs["position"], shot.camera, shot.size)
    return Frame(outputs, list(shot.placed.nodes), shot.camera, shot.size, shot.placed.meshes)


def engine_of(renderer: Renderer | None, backend: Backend) -> AbstractContextManager[Engine]:
    """A backend of that renderer, or of the shared one, for this thread alone until the block ends."""
    return _chosen(renderer)._backends.use(backend)


def _chosen(renderer: Renderer | None) -> Renderer:
    instance("renderer", shared if renderer is None else renderer, Renderer)
    return renderer or shared


def _described_like(method: Callable[..., Any], addition: str) -> Callable[[Function], Function]:
    def apply(function: Function) -> Function:
        function.__doc__ = f"{inspect.getdoc(method)}\n{addition}"
        return function

    return apply


_ON_RENDERER = "    renderer: the `Renderer` that does the work; by default, one that the module's functions share."


@_described_like(Renderer.render, _ON_RENDERER)
@lists_options(RenderOptions, before="renderer")
def render(
    scene: Node,
    camera: Camera | None = None,
    size: Size | None = None,
    outputs: Iterable[Output] | Output = ("color",),
    samples: Samples = 4,
    lighting: Lights = HEADLIGHT,
    wireframe: bool | Wireframe = False,
    backend: Backend = "gpu",
    *,
    renderer: Renderer | None = None,
    **options: Unpack[KeywordOptions],
) -> Frame:
    arguments = scene, camera, size, outputs, samples, lighting, wireframe, backend
    return Renderer.render(_chosen(renderer), *arguments, **options)


@_described_like(Renderer.render_views, f"\nArgs:\n{_ON_RENDERER}")
def render_views(
    scene: Node,
    cameras: Iterable[Camera],
    size: Size | None = None,
    *,
    renderer: Renderer | None = None,
    **options: Any,
) -> Iterator[Frame]:
    return Renderer.render_views(_chosen(renderer), scene, cameras, size, **options)


def preview(thing: Node | Mesh) -> bytes | None:
    """A PNG for a notebook. None, which makes it show the text, if there is nothing to draw or nothing to draw with."""
    node = (
        thing
        if isinstance(thing, Node)
        else Node(thing, CLAY if thing.colors is None and thing.face_colors is None else None)
    )
    if not any(each.mesh for each in node.walk()):
        return None
    own = getattr(getattr(node, "camera", None), "size", None) or getattr(node, "size", None) or PREVIEW_SIZE
    shrink = max(max(own) / 1024, 1)
    try:
        return render(node, size=(math.ceil(own[0] / shrink), math.ceil(own[1] / shrink)))._repr_png_()
    except DeviceError as error:
        warn(f"no picture can be shown: {error}")
        return None


shared = Renderer()
"""Serves the module's own functions."""

# Released pickles hold those two functions as methods of the shared renderer.
vars(shared).update(render=render, render_views=render_views)
