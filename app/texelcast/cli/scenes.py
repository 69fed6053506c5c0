"""The commands that draw one scene."""

import functools
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import limits
from ..errors import file_error, holding_warnings, suggestion, warn
from ..files import load as loading
from ..files.cameras.keeping import keeping_photos
from ..files.images import video
from ..files.images.writer import FORMATS, suffix_of, write_image
from ..files.outputs import output_paths, write_outputs
from ..files.writing import STANDARD_OUTPUT, protect, unused_name
from ..plan.render.shot import frame_size, is_sky, room_to_fit
from ..progress import steps
from ..render.frame import Frame
from ..render.renderer import Renderer
from ..scene.camera import Camera
from ..scene.label import Label
from ..scene.lens.projecting import span_of
from ..scene.lens.span import extent_of
from ..scene.placement import placed_now
from ..scene.scene import Scene
from ..scene.styling import styled
from ..scene.views import turntable
from ..values.arguments import number
from ..values.arrays import Size, unit
from ..values.outputs import DEPTHS
from ..viewer.controller.summary import bounds_of, point
from . import options
from .cameras import camera_files, camera_for, fitting, given, named_cameras, picked, placement, with_options
from .naming import frame_paths, is_pattern

SUFFIXES = (*FORMATS, ".npz", ".mp4")
TURNTABLE_SECONDS = 4
_OWN_CAMERA = "a turntable places its own camera; steer it with --azimuth and --elevation"


@click.command(cls=options.Command, epilog="\b\nExample:\n  texelcast view model.obj --texture skin.png")
@click.argument("scene")
@options.look
@options.label
@placement
@options.driver
def view(scene: str, **values: Any) -> None:
    """Show a model, image, scene file or demo in a window."""
    from ..viewer.controller.document import Document
    from ..viewer.opening import open_front

    look = options.Look(values)
    if getattr(look.render["background"], "ndim", 0):
        raise click.BadParameter("a window takes a colour, not an image", param_hint="--background")
    document = Document(
        scene,
        lambda loaded: _labelled(styled(loaded, values["mapping"], **look.material), values),
        values["up"],
        values["animation"],
        values["variant"],
        columns=values["columns"],
        values=values["values"],
        radius=values["radius"],
        as_points=values["as_points"],
    )
    look.name_unused(document.scene, has_keys=True)
    named = functools.cache(lambda shown: next(iter(named_cameras(values, shown)), None))

    def camera_of(shown: Scene, size: Size) -> Camera:
        return camera_for(values, shown, size, named(shown))

    with closing(open_front(document, camera_of, values["size"], look.render, values["driver"])) as front:
        front.run()


@click.command(
    cls=options.Command,
    epilog="""\b
Examples:
  texelcast render model.glb -o model.png
  texelcast render model.glb -o model.npz --outputs color,depth,normal
  texelcast render model.glb -o turntable.gif --turntable""",
)
@click.argument("scene", nargs=-1, required=True, metavar="SCENE")
@options.picture_output("An image, an .npz, an animation (.gif, .webp, .mp4), or numbered files (frames/%04d.png).")
@options.outputs
@options.look
@options.label
@placement
@click.option("--time", type=float, help="Seconds into the scene's motion; for an animation, where it starts.")
@click.option("--turntable", is_flag=True, help="Animate by going round the scene; the default if it does not move.")
@click.option("--frames", type=click.IntRange(1, limits.FRAMES), metavar="N", help="Animate, with this many frames.")
@click.option("--fps", type=float, default=video.DEFAULT_FPS, show_default=True, help="Frames a second.")
@options.engine
@options.overwrite
def render(scene: tuple[str, ...], output: Path, **values: Any) -> None:
    """Draw a model, image, scene file or demo to a file."""
    if len(scene) > 1:
        raise click.UsageError(f"render takes one scene, not {len(scene)}; for several, use texelcast batch")
    if (suffix := suffix_of(output)) not in SUFFIXES:
        raise file_error(output, f"the name must end in one of {', '.join(SUFFIXES)}{suggestion(suffix, SUFFIXES)}")
    look = options.Look(values)
    loaded = styled(
        loading.load(scene[0], **{name: values[name] for name in loading.LOAD_OPTIONS}),
        values["mapping"],
        **look.material,
    )
    loaded = _labelled(loaded, values)
    loaded.time = values["time"]
    numbered = is_pattern(output)
    animated = values["turntable"] or values["frames"] or numbered or suffix in (".gif", ".mp4")
    if animated and camera_files(values) and not values["frames"]:
        values["pick"] = values["pick"] or "all"
    named = named_cameras(values, loaded)
    animated = animated or len(named) > 1
    if output == STANDARD_OUTPUT and (animated or len(values["outputs"]) > 1):
        raise click.UsageError("standard output takes one picture; for several frames or outputs, name a file")
    if named:
        look.meet(named[0])
    look.name_unused(loaded)
    _name_unused(loaded, bool(animated), values)
    size = frame_size(loaded, values["size"], look.render["background"], named[0] if named else None)
    if values["depth_scale"] and (not set(DEPTHS) & set(values["outputs"]) or suffix not in (".png", ".tif", ".tiff")):
        raise click.UsageError("--depth-scale is for --outputs depth or distance, in PNG or TIFF files")
    as_video = animated and not numbered and suffix in video.SUFFIXES
    if as_video and len(values["outputs"]) > 1:
        raise click.UsageError("an animation holds one output; write numbered files for several")
    has_background = look.render["background"] is not None or loaded.background or "background" in loaded.options
    if not has_background and (suffix in (".gif", ".mp4") or (suffix in FORMATS and not FORMATS[suffix].alpha)):
        look.render["background"] = "white"  # these formats have no soft edges on a clear background

    if named and values["turntable"]:
        raise click.UsageError(_OWN_CAMERA)
    room = room_to_fit(loaded, size, values["colorbar"])
    if len(named) > 1 or not animated or (named and not loaded.duration and values["pick"] == "all"):
        cameras = [camera_for(values, loaded, room, each) for each in named] or [camera_for(values, loaded, room)]
    else:
        cameras = _moving_cameras(loaded, room, values, *named)
    if values["lens"] and not (named or (values["span"] and values["size"])):
        _advise_square_pixels(cameras[0], size)
    paths = frame_paths(output, cameras) if animated and not as_video else [output]
    written = paths if as_video else [each for path in paths for each in output_paths(path, values["outputs"]).values()]
    protect([] if values["overwrite"] else [*loaded.files, *look.files, *camera_files(values)], written)

    frames = _frames(loaded, cameras, size if as_video else values["size"], look.render, values)
    with ExitStack() as stack:
        for file in camera_files(values):
            stack.enter_context(keeping_photos(file, _all_in(file, values), written, options.say))
        if as_video:
            video.write_video(output, (frame.picture(values["outputs"][0]) for frame in frames), values["fps"])
        else:
            for frame, path in zip(frames, paths, strict=True):
                write_outputs(path, frame.outputs, frame.camera, frame.nodes, values["depth_scale"])
    names = list(map(str, dict.fromkeys(written)))
    options.say(f"wrote {names[0]} to {names[-1]}" if len(paths) > 1 else f"wrote {', '.join(names)}")


def _advise_square_pixels(camera: Camera, size: Size) -> None:
    if span := span_of(camera):
        across, down = extent_of(span, camera.lens)
        height = max(round(size[0] * down / across), 1)
        if abs(height - size[1]) > 1:
            warn(f"at {size[0]}x{size[1]} the panorama is stretched; --size {size[0]}x{height} gives it square pixels")


def _labelled(scene: Scene, values: dict[str, Any]) -> Scene:
    scene.children += [Label(text, position) for text, position in values["label"]]
    return scene


def _all_in(file: Path, values: dict[str, Any]) -> list[Camera]:
    with holding_warnings():  # picking among them has given those
        return picked(file, "all", lens=values["lens"])


def _name_unused(scene: Scene, animated: bool, values: dict[str, Any]) -> None:
    if not scene.duration:
        options.name_unused("the scene does not move", "time")
    elif not animated and values["time"] is None:
        options.name_unused("a single picture shows the rest pose, unless it has a --time", "animation")
    if not animated:
        options.name_unused("there is only one frame", "fps")


def _frames(
    scene: Scene, cameras: list[Camera], size: Size | None, settings: dict[str, Any], values: dict[str, Any]
) -> Iterator[Frame]:
    empty = False
    with options.renderer(values) as renderer:
        for index, camera in enumerate(
            steps(cameras, len(cameras), f"working through {len(cameras):,} frames", at_once=True)
        ):
            moment = scene if len(cameras) == 1 else scene.at((scene.time or 0) + index / values["fps"])
            own = frame_size(scene, size, settings["background"], camera)
            frame = renderer.render(moment, camera, own, values["outputs"], backend=values["backend"], **settings)
            if not empty and _may_be_empty(frame, settings["background"]):
                with holding_warnings():  # the frame itself has given them
                    ids = renderer.render(moment, camera, own, "object_id", backend=values["backend"]).object_id
                if empty := bool(ids.max() < 0):
                    warn(_nothing_seen(moment, frame.camera, f"frame {index}" if len(cameras) > 1 else "the picture"))
            yield frame


def _may_be_empty(frame: Frame, background: Any) -> bool:
    values = next(iter(frame.outputs.values()))
    is_even = np.array_equal(values, np.broadcast_to(values[0, 0], values.shape), equal_nan=True)
    return is_even or is_sky(background) or np.ndim(background) > 1


def _nothing_seen(scene: Scene, camera: Camera, what: str) -> str:
    forward = unit(np.linalg.inv(camera.view)[:3, 2])
    return (
        f"{what} shows nothing. The model lies from {bounds_of(placed_now(scene))}, and the camera is at "
        f"{point(camera.position)}, facing {point(forward.round(2))}; with no camera options, one is fitted"
    )


def _moving_cameras(scene: Scene, size: Size, values: dict[str, Any], named: Camera | None = None) -> list[Camera]:
    """One for each frame of an animation."""
    fps, turning = number("--fps", values["fps"], 0.01, 1000), values["turntable"] or not scene.duration
    count = values["frames"] or max(round(fps * (TURNTABLE_SECONDS if turning else scene.duration)), 1)
    limits.check("frames", count, limits.FRAMES)
    if turning and given(values, "eye", "camera"):
        raise click.UsageError(_OWN_CAMERA)
    if turning:
        around = turntable(scene, count, size, **given(values, "azimuth", "elevation"), **fitting(values))
        return [with_options(camera, values) for camera in around]
    return [camera_for(values, scene.at(0), size, named)] * count


def show_cube() -> None:
    from ..viewer import show
    from ..viewer.window import NoDisplay

    cube = loading.load(loading.demos()["cube"])
    try:
        show(cube)
    except NoDisplay:
        path = unused_name(Path("cube.png"))
        with Renderer() as renderer:
            write_image(path, renderer.render(cube).color)
        click.echo(f"there is no display, so the cube was written to {path}")
