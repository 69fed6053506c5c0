"""The stitch command."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from ..files.cameras.reader import camera_file, read_cameras
from ..files.images.writer import format_for, write_with_metadata
from ..files.writing import protect
from ..scene.camera import Camera
from ..scene.lens.span import WHOLE
from ..values.arrays import Array
from ..warp.stitching import stitch as stitched
from . import options
from .lenses import CUBE_FACES, turned
from .pictures import read_picture
from .spelling import SIZE


@click.command(
    cls=options.Command,
    epilog="""\b
Examples:
  texelcast stitch face_*.png -o panorama.jpg
  texelcast stitch both_fisheyes.jpg --fov 195 -o panorama.jpg""",
)
@click.argument("images", type=options.PATH, nargs=-1, required=True)
@options.picture_output("The panorama to write.")
@click.option("--cameras", type=options.PATH, help="A file with a camera for each image.")
@click.option("--fov", type=float, help="Of each image.  [default: 90 for a cube's face, and 180 for a fisheye]")
@click.option("--size", type=SIZE, help="Of the result.  [default: to suit the images]")
@click.option("--keep-exposure", is_flag=True, help="Do not even out exposure and white balance.")
@options.engine
@options.overwrite
def stitch(images: tuple[Path, ...], output: Path, cameras: Path | None, **values: Any) -> None:
    """Join images that were taken from one place into a panorama.

    Without --cameras, they are the six faces of a cube, or two fisheyes back to back, in two files or side by side.
    """
    format_for(output)
    protect([] if values["overwrite"] else [*images, *([camera_file(cameras)] if cameras else [])], [output])
    if cameras:
        options.name_unused("the cameras have their own", "fov")
    lenses = _from_file(cameras, images) if cameras else _from_count(images, values["fov"])
    pictures, forms = zip(
        *(read_picture(path, lens.size) for path, lens in zip(images, lenses, strict=False)), strict=True
    )
    # Cameras from a file are not level, and their world's up is not known, so the first one sets the horizon.
    target = Camera(lens="equirectangular", view=lenses[0].view if cameras else None)
    with options.renderer(values) as renderer:
        parts = _halves(images[0], pictures[0]) if len(pictures) < len(lenses) else pictures
        level = not values["keep_exposure"]
        result = stitched(
            parts, lenses, target, values["size"], level=level, backend=values["backend"], renderer=renderer
        )
    write_with_metadata(output, result, replace(forms[0], palette=None, bilevel=False, span=WHOLE))
    options.say(f"wrote {output}, {result.shape[1]}x{result.shape[0]}")


def _from_file(path: Path, images: tuple[Path, ...]) -> list[Camera]:
    cameras = read_cameras(path)
    by_name = {Path(camera.name).stem: camera for camera in cameras}
    if all(image.stem in by_name for image in images):
        return [by_name[image.stem] for image in images]
    if len(cameras) != len(images):
        raise click.UsageError(f"{path} has {len(cameras)} cameras for {len(images)} images, and not their names")
    return cameras


def _from_count(images: tuple[Path, ...], fov: float | None) -> list[Camera]:
    if len(images) <= 2:
        return [turned(Camera(lens="fisheye", fov=fov), yaw) for yaw in (0, 180)]
    if len(images) != len(CUBE_FACES):
        raise click.UsageError(f"{len(images)} images are neither a cube's faces nor two fisheyes, so give --cameras")
    named = [
        next((word for word in re.findall("[a-z]+", path.stem.lower())[::-1] if word in CUBE_FACES), "")
        for path in images
    ]
    faces = named if set(named) == CUBE_FACES.keys() else CUBE_FACES
    return [turned(Camera(fov=90 if fov is None else fov), *CUBE_FACES[face]) for face in faces]


def _halves(path: Path, image: Array) -> list[Array]:
    if image.shape[1] % 2 or image.shape[1] < 1.5 * image.shape[0]:
        raise click.UsageError(f"{path} alone is taken for two fisheyes side by side, but it has not their shape")
    return np.hsplit(image, 2)
