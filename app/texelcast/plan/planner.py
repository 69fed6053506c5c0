"""Plans a frame: checks the caller's options, and turns a scene and a camera into passes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import ArgumentError, warn
from ..scene.camera import Camera
from ..scene.node import Node
from ..scene.placement import place
from ..scene.scene import Scene, carried
from ..scene.trimesh_objects import as_node
from ..values.arguments import as_array, image_size, instance, number
from ..values.arrays import Array, Size
from ..values.choices import Filter, Mapping, Output, Samples, choose, wireframe_style
from ..values.color import rgba
from ..values.image import ImageLike, as_rgba8, picture_to_draw, size_of
from ..values.outputs import output_names
from .draws import DrawList, Style
from .lights import Illumination, lights_of
from .options import RenderOptions, completed
from .passes import Poses, RenderPass
from .sight import is_cut_off

DEFAULT_SIZE = (800, 600)


@dataclass(frozen=True)
class Plan:
    passes: list[RenderPass]
    outputs: tuple[Output, ...]
    nodes: list[Node]
    camera: Camera
    size: Size


class Planner:
    """Remembers its last draw lists, so that a frame in which things only move costs only matrices."""

    def __init__(self) -> None:
        self._lists: dict[bool, tuple[Style, DrawList]] = {}

    def plan(
        self,
        root: Node,
        camera: Camera | None = None,
        size: Size | None = None,
        outputs: Iterable[Output] | Output = ("color",),
        options: RenderOptions | None = None,
    ) -> Plan:
        options = completed(options or {})
        background = options["background"]
        root = as_node(root)
        scene = root if isinstance(root, Scene) else None
        backdrop = _background(scene.background if background is None and scene else background)
        if camera is not None:
            instance("camera", camera, Camera)
        size = frame_size(root, size, backdrop, camera)
        names = output_names(outputs)
        samples = choose("samples", options["samples"], Samples)
        lights = lights_of(options["lighting"])

        if camera is None:
            camera = (scene and scene.camera) or Camera.fit(root, size)
        instance("camera", camera, Camera)
        camera = carried(scene, camera) if scene else camera
        placed = place(root, number("time", scene.time) if scene and scene.time is not None else None)
        objects = [(mesh, node.material) for mesh, node in zip(placed.meshes, placed.nodes, strict=True)]
        overrides = _overrides(options)

        if camera.projection == "parallel" and camera.near is None and is_cut_off(placed, camera, size):
            warn(
                "the parallel camera cuts off what lies behind it, at z < 0; to see all of it, give the camera a "
                "negative near, such as near=-1e6, or to keep the cut, near=0"
            )

        def make_pass(draws: DrawList, names: tuple[Output, ...], samples: int) -> RenderPass:
            poses = Poses.of(draws, placed.matrices, camera, size)
            illumination = Illumination.of(lights, camera.view) if lights is not None and "color" in names else None
            return RenderPass(draws, poses, size, names, samples, illumination, backdrop)

        passes, data = [], tuple(name for name in names if name != "color")
        if "color" in names:
            draws = self._draw_list(objects, Style(lights is not None, overrides))
            if draws.serves_data:
                return Plan([make_pass(draws, names, samples)], names, placed.nodes, camera, size)
            passes.append(make_pass(draws, ("color",), samples))
        if data:
            passes.append(make_pass(self._draw_list(objects, Style(False, overrides, for_data=True)), data, 1))
        return Plan(passes, names, placed.nodes, camera, size)

    def _draw_list(self, objects: list[Any], style: Style) -> DrawList:
        known = self._lists.get(style.for_data)
        if not known or known[0] != style or known[1].objects != objects:
            known = self._lists[style.for_data] = style, DrawList(objects, style)
        return known[1]


def frame_size(root: Node, size: Size | None, background: Any = None, camera: Camera | None = None) -> Size:
    """The size asked for, or else that of a background image, the camera's, the scene's, or the default."""
    own = size_of(background) if isinstance(background, np.ndarray) and background.ndim > 1 else None
    camera = camera or getattr(root, "camera", None)
    usual = own or getattr(camera, "size", None) or getattr(root, "size", None) or DEFAULT_SIZE
    result = image_size(usual if size is None else size)
    if own not in (None, result):
        raise ArgumentError(f"the background image is {own}, but size is {result}; leave size out to use the image's")
    return result


def _background(value: ImageLike | None) -> Array:
    if value is None:
        return np.zeros(4, np.uint8)
    has_rows = isinstance(value, list | tuple) and not all(map(np.isscalar, value))
    if has_rows or hasattr(value, "getbands") or as_array("background", value).ndim > 1:
        return as_rgba8(picture_to_draw("background", value))
    return np.rint(np.multiply(rgba("background", value), 255)).astype(np.uint8)


def _overrides(options: RenderOptions) -> tuple[tuple[str, Any], ...]:
    wireframe, mapping, filter = options["wireframe"], options["mapping"], options["filter"]
    changes = {
        "wireframe": wireframe and wireframe_style(wireframe),
        "mapping": mapping and choose("mapping", mapping, Mapping),
        "filter": filter and choose("filter", filter, Filter),
    }
    return tuple((name, value) for name, value in changes.items() if value) + (("pixelated", False),) * bool(filter)
