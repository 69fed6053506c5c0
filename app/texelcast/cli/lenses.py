"""The commands that take an image from one lens to another."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from ..files.cameras.reader import camera_file, rectified_in
from ..files.images.metadata import focal_in
from ..files.images.photo_sphere import sphere_of
from ..files.writing import protect
from ..scene.camera import Camera
from ..scene.lens.changes import with_lens
from ..scene.lens.model import model_of
from ..scene.lens.projecting import is_nonlinear, span_of
from ..scene.lens.span import WHOLE, extent_of, panorama_size
from ..scene.lens.turning import angles_of, turn_by, turned
from ..values import choices
from ..values.arrays import Size, ceil_div
from ..values.image import size_of
from ..warp.map import WarpMap
from . import options
from .cameras import NOTHING_TO_PICK, picked
from .pictures import Pictures, warping
from .spelling import SIZE, SPAN

LENSES = choices.options(choices.Lens)
CUBE_FACES = {"front": (0, 0), "right": (90, 0), "back": (180, 0), "left": (-90, 0), "up": (0, 90), "down": (0, -90)}
"""Each with its yaw and pitch."""

common = options.together(
    click.argument("image", type=options.PATH),
    options.picture_output("The image to write."),
    click.option("--camera", type=options.PATH, help="The image's own camera, in any file that holds cameras."),
    click.option("--pick", metavar="N|NAME", help="Which of its cameras.  [default: the image's, or the first]"),
    options.lens,
    click.option("--size", type=SIZE, help="Of the result.  [default: to suit the image]"),
    warping,
)


@click.command(
    cls=options.Command, epilog="\b\nExample:\n  texelcast undistort photo.jpg --camera calibration.yml -o straight.png"
)
@common
@options.choice("--keep", choices.Keep, "Only valid pixels, all of them, or the focal length.", "valid")
@click.option("--rectify", is_flag=True, help="Make the rectified image of a calibration from ROS or a stereo pair.")
def undistort(image: Path, output: Path, **values: Any) -> None:
    """Straighten the lines that a lens has bent."""
    known = _known_camera(image, output, values)
    pictures = Pictures(image, None, output, values, (known.size if known else None, None))
    source = _source(known, pictures, values)
    rectified = rectified_in(camera_file(values["camera"])).get(known.name) if known else None
    if values["rectify"] and not rectified:
        raise click.UsageError("--rectify needs a --camera that has rectification and projection matrices")
    if not (is_nonlinear(source) or values["rectify"]):
        raise click.UsageError("the camera has no distortion; give --distortion, or --lens fisheye")
    if rectified and values["rectify"]:
        options.name_unused("--rectify takes the view from the file", "keep")
        target = rectified.replace(size=rectified.size or size_of(pictures.source))
    else:
        target = source.undistorted(values["keep"], size_of(pictures.source))
    _write(pictures, source, target, values["size"], clear_outside=values["rectify"] or values["keep"] != "valid")
    if rectified and not values["rectify"]:
        options.say(f"{values['camera']} also has rectification and projection matrices; --rectify uses them")
    options.say(f"its K is {np.round(target.to_opencv(values['size'])[0], 3).tolist()}")


@click.command(
    cls=options.Command,
    epilog="\b\nExample:\n  texelcast reproject panorama.jpg --to pinhole --to-fov 70 --yaw 90 -o east.png",
)
@common
@click.option("--to", metavar="LENS|PATH", default="pinhole", show_default=True, help="A lens, cube, or a camera file.")
@click.option("--to-fov", type=float, help="The result's vertical field of view.  [default: 60, or 180 for a fisheye]")
@click.option("--span", type=SPAN, help="The degrees that the image shows, if it is a part of a panorama.")
@click.option("--to-span", type=SPAN, help="The degrees that the result shows, if it is a panorama.")
@click.option("--yaw", type=float, default=0.0, help="Turn this many degrees to the right.")
@click.option("--pitch", type=float, default=0.0, help="Then tilt this many degrees up.")
@click.option("--roll", type=float, default=0.0, help="Then lean this many degrees to the right.")
@click.option("--onto", type=options.PATH, metavar="IMAGE", help="Lay the result over this image.")
@click.option("--back", is_flag=True, help="Undo the turn, to put a view back with the angles that cut it out.")
def reproject(image: Path, output: Path, onto: Path | None, **values: Any) -> None:
    """Show an image as another lens would see it from the same place.

    Unless its lens is given, an image is a panorama if its XMP says so, or if it is twice as wide as it is high.
    With --to cube, it writes six faces, whose names end in _front, _right, _back, _left, _up and _down.
    """
    known, to = _known_camera(image, output, values), values["to"]
    if values["back"] and to == "cube":
        raise click.UsageError("--back puts one view back, and stitch joins a cube's faces")
    if not (values["yaw"] or values["pitch"] or values["roll"]):
        options.name_unused("there is no turn to undo", "back")
    target = None if to in (*LENSES, "cube") else _from_file(Path(to), output, values)
    pictures = Pictures(image, onto, output, values, (known.size if known else None, target.size if target else None))
    source = _source(known, pictures, values)
    size = values["size"] or (None if pictures.beneath is None else size_of(pictures.beneath))
    if to == "cube":
        options.name_unused("a cube's faces are no panoramas", "to_span")
        _write_cube(
            pictures, source, image, size or (max(_whole_size(source, size_of(pictures.source))[1] // 2, 1),) * 2
        )
        return
    if target is None:
        beneath = pictures.metadata.sphere if onto else None
        span = values["to_span"] or (beneath.span if beneath and beneath.lens == to else None)
        target = Camera(fov=60 if to == "pinhole" else None, view=source.view, lens=to, span=span)
        size = size or _usual_size(source, size_of(pictures.source), target)
    elif values["to_span"]:
        target = target.replace(span=values["to_span"])
    turn = turn_by(values["yaw"], values["pitch"], values["roll"])
    target = with_lens(target, fov=values["to_fov"]).replace(view=(turn.T if values["back"] else turn) @ target.view)
    _write(pictures, source, target, size, clear_outside=span_of(source) != WHOLE)


def _write_cube(pictures: Pictures, source: Camera, image: Path, size: Size) -> None:
    values, output = pictures.values, pictures.output
    front = turned(Camera(fov=values["to_fov"] or 90, view=source.view), values["yaw"], values["pitch"], values["roll"])
    paths = {face: output.with_stem(f"{output.stem}_{face}") for face in CUBE_FACES}
    protect([] if values["overwrite"] else [image], paths.values())
    with options.renderer(values) as renderer:
        for face, angles in CUBE_FACES.items():
            pictures.output = paths[face]
            geometry = WarpMap.reproject(size_of(pictures.source), source, turned(front, *angles), size)
            pictures.write(geometry, renderer, clear_outside=span_of(source) != WHOLE)


def _whole_size(source: Camera, size: Size) -> Size:
    """Of a panorama, that of the whole sphere at the same scale."""
    if not (span := span_of(source)):
        return size
    width, height = np.rint(size * (extent_of(WHOLE) / extent_of(span, source.lens))).astype(int).tolist()
    return width, height


def _usual_size(source: Camera, size: Size, target: Camera) -> Size:
    width, height = _whole_size(source, size)
    if not model_of(source.lens).is_panoramic:
        return panorama_size(target.span, 2 * width, target.lens) if span_of(target) else size
    same = (width, height) if span_of(target) == WHOLE else panorama_size(target.span, width, target.lens)
    model = model_of(target.lens)
    if model.is_panoramic:
        return same
    return (height, height) if model.has_image_circle else (ceil_div(width, 3), ceil_div(width, 4))


def _source(known: Camera | None, pictures: Pictures, values: dict[str, Any]) -> Camera:
    width, height = size_of(pictures.source)
    if known:
        camera = known
    elif values["fov"] or values["lens"] in LENSES[1:]:
        camera = Camera(lens=values["lens"] or "pinhole")
    elif ((pictures.sphere or values.get("span")) and not (values["lens"] or values["distortion"])) or (
        width == 2 * height and not (values["lens"] or values["distortion"])
    ):
        camera = Camera(lens=pictures.sphere.lens if pictures.sphere else "equirectangular")
    elif focal := focal_in(pictures.exif, (width, height)):
        camera = Camera(focal)
    else:
        raise click.UsageError("say how the image was taken, with --camera, or with --fov and perhaps --lens")
    camera = with_lens(camera, values["lens"], values["distortion"], values["fov"])
    tagged = pictures.sphere.span if pictures.sphere and pictures.sphere.lens == camera.lens else None
    span = values.get("span") or camera.span or tagged
    return camera.replace(span=span) if span else camera


def _known_camera(image: Path, output: Path, values: dict[str, Any]) -> Camera | None:
    if values["pick"] and not values["camera"]:
        raise click.UsageError(NOTHING_TO_PICK)
    return values["camera"] and _from_file(values["camera"], output, values, values["pick"], image.name, values["lens"])


def _from_file(
    path: Path,
    output: Path,
    values: dict[str, Any],
    pick: str | None = None,
    name: str = "",
    lens: choices.Lens | None = None,
) -> Camera:
    protect([] if values["overwrite"] else [camera_file(path)], [output])
    return picked(path, pick, name, lens)[0]


def _write(pictures: Pictures, source: Camera, target: Camera, size: Size | None, clear_outside: bool) -> None:
    pose = pictures.sphere and pictures.sphere.pose
    if pose:
        pose = angles_of(target.view @ np.linalg.inv(source.view) @ turn_by(*pose))
    with options.renderer(pictures.values) as renderer:
        geometry = WarpMap.reproject(size_of(pictures.source), source, target, size)
        pictures.write(geometry, renderer, clear_outside, sphere_of(target, pose))
