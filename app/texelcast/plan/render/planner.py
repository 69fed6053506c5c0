"""Plans a frame: checks the caller's options, and turns a scene and a camera into passes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from ...errors import ArgumentError, warn
from ...scene.camera import Camera
from ...scene.light import EnvironmentLight
from ...scene.material import MATTE, Material
from ...scene.mesh import Mesh
from ...scene.node import Node
from ...scene.placement import Placement, placed_now
from ...scene.scene import Scene, carried
from ...scene.texture import Slot
from ...scene.trimesh_objects import as_node
from ...values.arguments import as_array, image_size, instance, number, whole
from ...values.arrays import Array, Size
from ...values.choices import Filter, Mapping, Output, Samples, ToneMapping, Up, choose, wireframe_style
from ...values.color import rgba
from ...values.image import ImageLike, as_rgba8, picture_to_draw, size_of
from ...values.immutable import arguments_of
from ...values.outputs import output_names
from ..tiles import Tile
from .draw_list import DrawList, objects_of
from .draws import Style
from .light.environment import Environment
from .light.lights import Illumination, Setup
from .light.shadows import USUAL_SIDE, ShadowMap, hulls_of, shadow_map
from .light.studio import GROUND_SIDE, ground_under
from .options import RenderOptions, completed
from .passes import Poses, RenderPass
from .sight import is_cut_off

DEFAULT_SIZE = (800, 600)

Drawing = Callable[[Sequence[RenderPass], Tile], list[dict[Output, Array]]]
Result = TypeVar("Result")


@dataclass(frozen=True)
class Plan:
    passes: list[RenderPass]
    outputs: tuple[Output, ...]
    placed: Placement
    camera: Camera
    size: Size


class Planner:
    """Remembers its last draw lists and shadows, so that a frame in which things only move costs only matrices."""

    def __init__(self) -> None:
        self._lists: dict[tuple[bool, bool], DrawList] = {}
        self._shadows: _Kept[tuple[list[ShadowMap], list[RenderPass]]] = _Kept()
        self._ground: _Kept[list[tuple[Mesh, Material]]] = _Kept()

    def plan(
        self,
        root: Node,
        camera: Camera | None = None,
        size: Size | None = None,
        outputs: Iterable[Output] | Output = ("color",),
        options: RenderOptions | None = None,
        draw: Drawing | None = None,
        guides: Sequence[tuple[Mesh, Material]] = (),
        placed: Placement | None = None,
    ) -> Plan:
        """The studio's ground is made from pictures of the scene, so without `draw` there is none.

        `guides` are drawn with the colour, but are no part of the scene. `placed` spares placing the nodes again.
        """
        root = as_node(root)
        scene = root if isinstance(root, Scene) else None
        options = completed(options or {}, scene.options if scene else ())
        background = scene.background if options["background"] is None and scene else options["background"]
        backdrop = _background(None if is_sky(background) else background)
        if camera is not None:
            instance("camera", camera, Camera)
        size = frame_size(root, size, backdrop, camera)
        names, samples = output_names(outputs), choose("samples", options["samples"], Samples)
        camera = camera_of(root, camera, size)
        placed = placed or placed_now(root)
        if camera.projection == "parallel" and camera.near is None and is_cut_off(placed, camera, size):
            warn(
                "the parallel camera cuts off what lies behind it, at z < 0; to see all of it, give the camera a "
                "negative near, such as near=-1e6, or to keep the cut, near=0"
            )
        up = scene.up if scene else "y"
        lights, overrides = Setup.of(options["lighting"], placed, camera.view, up), _overrides(options)

        passes, data = [], tuple(name for name in names if name != "color")
        if "color" in names:
            maps, shadow_passes, ground = self._shadows_of(placed, lights, options, up, draw)
            draws = self._draw_list(placed, Style(lights is not None, overrides), (*ground, *guides))
            poses, data = Poses.of(draws, placed, camera, size), () if draws.serves_data else data
            passes.append(
                RenderPass(
                    draws,
                    poses,
                    size,
                    names if draws.serves_data else ("color",),
                    samples,
                    Illumination.of(lights, poses.to_world[:3, 3], maps) if lights else None,
                    backdrop,
                    _environment(lights, background, up),
                    is_sky(background),
                    2 ** number("exposure", options["exposure"] or 0, -64, 64),
                    _tone_mapping(options, lights),
                    shadow_passes,
                )
            )
        if data:
            draws = self._draw_list(placed, Style(False, overrides, for_data=True))
            passes.append(RenderPass(draws, Poses.of(draws, placed, camera, size), size, data, 1))
        return Plan(passes, names, placed, camera, size)

    def _draw_list(self, placed: Placement, style: Style, extras: Sequence[tuple[Mesh, Material]] = ()) -> DrawList:
        objects = objects_of(placed)
        known = self._lists.get(purpose := (style.for_data, style.for_shadows))
        if not known or (known.style, known.objects, known.extras) != (style, objects, extras):
            known = self._lists[purpose] = DrawList(objects, style, extras)
        return known

    def _shadows_of(
        self, placed: Placement, lights: Setup | None, options: RenderOptions, up: Up, draw: Drawing | None
    ) -> tuple[Sequence[ShadowMap], Sequence[RenderPass], Sequence[tuple[Mesh, Material]]]:
        """The maps, the passes that fill them, and the studio's ground. All stay while only the camera moves."""
        side = whole("shadow_size", options["shadow_size"] or USUAL_SIDE, 16, 4096)
        if options["shadows"] and not (lights and lights.beams):
            warn("no shadows are drawn, since only directional, point and spot lights cast them")
        if not (options["shadows"] and lights and lights.beams and placed.nodes):
            return (), (), ()
        casters = self._draw_list(placed, Style(False, _overrides(options), for_shadows=True))

        def seen(camera: Camera, size: Size, *outputs: Output) -> RenderPass:
            return RenderPass(casters, Poses.of(casters, placed, camera, size), size, outputs, 1)

        def cast() -> tuple[list[ShadowMap], list[RenderPass]]:
            hulls = hulls_of(placed)
            maps = [shadow_map(light, hulls, side) for light in lights.beams]
            return maps, [seen(camera, (side, side)) for each in maps for camera in each.cameras]

        def ground(draw: Drawing) -> list[tuple[Mesh, Material]]:
            tile = Tile(0, 0, GROUND_SIDE, GROUND_SIDE)
            return [
                ground_under(
                    placed.hull(), up, lambda camera: draw([seen(camera, tile.size, "depth")], tile)[0]["depth"]
                )
            ]

        shadows = self._shadows.get(placed, (casters, side, list(map(arguments_of, lights.beams))), cast)
        if draw and "studio" in lights.names and casters.draws:
            return *shadows, self._ground.get(placed, (casters, up), lambda: ground(draw))
        return *shadows, ()


class _Kept(Generic[Result]):
    """A result that holds for as long as nothing in the scene moves, and its key is the same."""

    _last: tuple[Placement, Any, Result] | None = None

    def get(self, placed: Placement, key: Any, make: Callable[[], Result]) -> Result:
        if not (self._last and self._last[1] == key and placed.stands_as(self._last[0])):
            self._last = placed, key, make()
        return self._last[2]


def is_sky(background: Any) -> bool:
    return isinstance(background, EnvironmentLight) or (isinstance(background, str) and background == "environment")


def camera_of(root: Node, camera: Camera | None, size: Size) -> Camera:
    camera = camera or getattr(root, "camera", None) or Camera.fit(root, size)
    instance("camera", camera, Camera)
    return carried(root, camera) if isinstance(root, Scene) else camera


def _environment(lights: Setup | None, background: Any, up: Up) -> Environment | None:
    lighting = lights.environment if lights else None
    light = background if isinstance(background, EnvironmentLight) else lighting
    if is_sky(background) and (light is None or lighting not in (None, light)):
        raise ArgumentError("an environment as the background must be the very one that is among the lights")
    return Environment.of(light, up) if light else None


def _tone_mapping(options: RenderOptions, lights: Setup | None) -> ToneMapping:
    usual: ToneMapping = "neutral" if lights and "studio" in lights.names else "none"
    return choose("tone_mapping", options["tone_mapping"] or usual, ToneMapping)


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
    chosen: dict[str, Any] = {name: value for name, value in changes.items() if value}
    if filter:
        chosen = {f"{slot.prefix}filter": None for slot in Slot} | chosen | {"pixelated": False}
    return tuple((chosen | (MATTE if options["matte"] else {})).items())
