"""What a frame is to show: the caller's arguments, checked, and completed from the scene."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import limits
from ...errors import ArgumentError, holding_warnings, name_unused, warn
from ...scene.camera import Camera
from ...scene.foreign import as_node
from ...scene.light import EnvironmentLight
from ...scene.material import MATTE
from ...scene.node import Node
from ...scene.placement import Placement, placed_now
from ...scene.scene import Scene, carried
from ...scene.texture import Slot
from ...values.arguments import as_array, image_size, instance, number, planes, positive, whole
from ...values.arrays import Array, Size
from ...values.choices import Filter, Mapping, Samples, ToneMapping, Up, choose, wireframe_style
from ...values.color import Color, ColorLike, rgba
from ...values.image import ImageLike, as_rgba8, picture_to_draw, size_of
from ...values.outputs import PICTURES, Output, output_names
from .draws import Outlines
from .effects import Effect, effects_in
from .light.environment import Environment
from .light.lights import Setup
from .light.shadows import USUAL_SIDE
from .occlusion import Occlusion, occlusion_of
from .options import CREASE_ANGLE, OUTLINE_COLOR, OUTLINE_WIDTH, RenderOptions, completed
from .overlays.layout import Overlay, colorbars, room_beside
from .sight import check_shape, check_sight
from .splats import name_what_splats_lack

DEFAULT_SIZE = (800, 600)


@dataclass(frozen=True)
class Shot:
    placed: Placement
    camera: Camera
    size: Size
    outputs: tuple[Output, ...]
    samples: Samples
    up: Up
    overrides: tuple[tuple[str, Any], ...]  # arguments of Material, for every material
    lights: Setup | None
    shadow_side: int | None  # of a shadow map, if there are shadows
    background: Array  # RGBA: (4,), or (height, width, 4)
    environment: Environment | None
    shows_sky: bool
    exposure: float  # a factor
    tone_mapping: ToneMapping
    effects: tuple[Effect, ...]
    cap_color: Color | None
    outlines: Outlines | None
    occlusion: Occlusion | None
    overlays: Sequence[Overlay] = ()  # for `color`

    @property
    def has_labels(self) -> bool:
        return bool(self.placed.labels) and "color" in self.outputs

    @staticmethod
    def of(
        scene: Node,
        camera: Camera | None = None,
        *,
        size: Size | None = None,
        outputs: Iterable[Output] | Output = ("color",),
        options: RenderOptions | None = None,
        placed: Placement | None = None,
        is_for_viewer: bool = False,
    ) -> "Shot":
        """`placed` spares placing the nodes again."""
        root = as_node(scene)
        options = completed(options or {}, getattr(root, "options", ()))
        background = getattr(root, "background", None) if options["background"] is None else options["background"]
        backdrop = _background(None if is_sky(background) else background)
        if camera is not None:
            instance("camera", camera, Camera)
        size = frame_size(root, size, backdrop, camera)
        names = output_names(outputs)
        placed = clipped(placed or placed_now(root), options["clip"])
        overlays = colorbars(options["colorbar"], placed, size, backdrop)
        camera = camera_of(root, camera, room_beside(overlays, size))
        up = choose("up", root.up, Up) if isinstance(root, Scene) else "y"
        check_sight(placed, camera, size)
        if backdrop.ndim > 1:
            check_shape(camera, size)
        lights = Setup.of(options["lighting"], placed, camera.view, up, options["shadows"])
        has_color = any(name in PICTURES for name in names)
        if "radiance" in names and "color" not in names and (options["exposure"] or options["tone_mapping"]):
            name_unused(["exposure", "tone_mapping"], "radiance is the light before them")
        name_what_splats_lack(placed, names, options, is_sky(background))
        effects = effects_in(options)
        if "color" not in names:
            asked = [effect.name for effect in effects] + ["colorbar"] * bool(options["colorbar"])
            name_unused(asked, "the outputs have no color")
        return Shot(
            placed,
            camera,
            size,
            names,
            choose("samples", options["samples"], Samples),
            up,
            _overrides(options),
            lights,
            _shadow_side(options, lights) if has_color else None,
            backdrop,
            _environment(lights, background, up) if has_color else None,
            is_sky(background),
            2 ** number("exposure", options["exposure"] or 0, -64, 64) if has_color else 1,
            _tone_mapping(options, lights) if has_color else "none",
            effects,
            _cap_color(options["cap_color"], placed),
            _outlines(options, placed, has_color),
            _occlusion(options["ambient_occlusion"], names, placed, lights, is_for_viewer),
            overlays if "color" in names else (),
        )


def room_to_fit(scene: Node, size: Size, colorbar: bool | str | None) -> Size:
    """The size for which to fit a camera, so that the scene keeps clear of any colour bars."""
    colorbar = completed({"colorbar": colorbar}, getattr(scene, "options", ()))["colorbar"]
    with holding_warnings():  # the frame will give them
        return room_beside(colorbars(colorbar, placed_now(scene), size, _background(None)), size) if colorbar else size


def clipped(placed: Placement, clip: Any) -> Placement:
    return placed if clip is None else replace(placed, clip=planes("clip", clip))


def _cap_color(color: ColorLike | None, placed: Placement) -> Color | None:
    if color is None:
        return None
    if not (placed.is_cut and any(len(mesh.triangles) for mesh in placed.meshes)):
        name_unused(["cap_color"], "no faces are cut")
    return rgba("cap_color", color)


def _outlines(options: RenderOptions, placed: Placement, has_color: bool) -> Outlines | None:
    width, color, angle = options["outlines"], options["outline_color"], options["crease_angle"]
    if not _is_on("outlines", width):
        given = {"outline_color": color, "crease_angle": angle}
        name_unused((name for name, value in given.items() if value is not None and width is None), "outlines are off")
        return None
    if not has_color:
        name_unused(["outlines"], "the outputs have no color")
    elif not any(len(mesh.triangles) or mesh.radius is not None for mesh in placed.meshes):
        name_unused(["outlines"], "there are no faces, spheres or tubes")
    return Outlines(
        OUTLINE_WIDTH if isinstance(width, bool | np.bool_) else positive("outlines", width, limits.STROKE_WIDTH),
        rgba("outline_color", OUTLINE_COLOR if color is None else color),
        number("crease_angle", CREASE_ANGLE if angle is None else angle, 0, 180),
    )


def _occlusion(
    option: bool | float | None,
    outputs: tuple[Output, ...],
    placed: Placement,
    lights: Setup | None,
    is_for_viewer: bool,
) -> Occlusion | None:
    is_on = _is_on("ambient_occlusion", option)
    if not {*PICTURES, "occlusion"} & set(outputs):
        name_unused(["ambient_occlusion"] * is_on, "the outputs have no color or occlusion")
        return None
    shapes_clouds = is_for_viewer or bool(lights and "studio" in lights.names)
    return occlusion_of(option, "occlusion" in outputs, placed, lights, shapes_clouds)


def _is_on(name: str, value: bool | float | None) -> bool:
    """Of an option that is a switch or an amount."""
    return bool(value if isinstance(value, bool | np.bool_ | None) else number(name, value, 0))


def _shadow_side(options: RenderOptions, lights: Setup | None) -> int | None:
    side = whole("shadow_size", options["shadow_size"] or USUAL_SIDE, 16, 4096)
    if options["shadows"] and not (lights and lights.punctual):
        warn("no shadows are drawn, since only directional, point and spot lights cast them")
    if options["shadow_size"] and options["shadows"] is None:
        name_unused(["shadow_size"], "shadows are off; turn them on too")
    return side if options["shadows"] and lights and lights.punctual else None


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
        raise ArgumentError("an environment as the background must be the same EnvironmentLight that is in lighting")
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
        chosen = {slot.own_filter: None for slot in Slot} | chosen | {"pixelated": False}
    return tuple((chosen | (MATTE if options["matte"] else {})).items())
