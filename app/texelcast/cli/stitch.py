"""The stitch command."""

import itertools
import re
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any, Literal

import click
import numpy as np

from ..errors import warn
from ..files.cameras.reader import camera_file, read_cameras
from ..files.cameras.writer import write_cameras
from ..files.images.photo_sphere import sphere_of
from ..files.images.writer import format_for, write_with_metadata
from ..files.writing import protect
from ..panorama.aligning import cameras_of
from ..panorama.fisheyes import pair_of_fisheyes
from ..panorama.framing import upright_view
from ..panorama.part import Part
from ..panorama.photos import Photo, photos_of
from ..panorama.stitching import framed, joined, parts_of
from ..render.renderer import engine_of
from ..scene.camera import Camera
from ..scene.lens.turning import turned
from ..values.arguments import field_of_view
from . import options
from .lenses import CUBE_FACES
from .spelling import SIZE

LEAST_FISHEYE = 150
"""A --fov from which two pictures are fisheyes, whatever they show."""
MOSTLY_EMPTY = 0.5
"""Of the whole sphere's pixels: what a crop must save before it is advised."""


@click.command(
    cls=options.Command,
    epilog="""\b
Examples:
  texelcast stitch *.jpg -o panorama.jpg
  texelcast stitch face_*.png -o panorama.jpg
  texelcast stitch both_fisheyes.jpg -o panorama.jpg""",
)
@click.argument("images", type=options.PATH, nargs=-1, required=True)
@options.picture_output("The panorama to write.")
@click.option("--cameras", type=options.PATH, help="A file with a camera for each image, such as Hugin's .pto.")
@click.option("--save-cameras", type=options.PATH, metavar="FILE.json", help="Write the cameras, for --cameras.")
@click.option("--fov", type=float, help="Of each image, from top to bottom.  [default: found, or 90 for a cube's face]")
@click.option("--roll", type=float, help="How far the first of two fisheyes leans to the right.  [default: 0 or 90]")
@options.choice("--to", Literal["equirectangular", "cylindrical"], "The result's lens.", "equirectangular")
@click.option("--crop/--no-crop", default=None, help="To what the images cover.  [default: if they were aligned]")
@click.option("--size", type=SIZE, help="Of the result.  [default: to suit the images]")
@click.option("--keep-exposure", is_flag=True, help="Do not even out exposure and white balance.")
@click.option("--seams/--no-seams", default=None, help="Cut between the images.  [default: unless --keep-exposure]")
@options.engine
@options.overwrite
def stitch(images: tuple[Path, ...], output: Path, cameras: Path | None, **values: Any) -> None:
    """Join images that were taken from one place into a panorama.

    Without --cameras, they are the six square faces of a cube, a 360° camera's two fisheyes in two files or side by
    side, or else overlapping photographs in any order, which are aligned.
    """
    format_for(output)
    written = [output, *filter(None, [values["save_cameras"]])]
    protect([] if values["overwrite"] else [*images, *([camera_file(cameras)] if cameras else [])], written)
    if cameras:
        options.name_unused("the cameras have their own", "fov", "roll")
        lenses = _from_file(cameras, images)
        parts, is_aligned = parts_of(photos_of(images, lenses), lenses), False
    else:
        parts, is_aligned = _found(photos_of(images), values)
    if values["save_cameras"]:
        write_cameras(values["save_cameras"], [each.camera.replace(size=each.photo.size) for each in parts])

    crop = is_aligned if values["crop"] is None else values["crop"]
    panorama = Camera(lens=values["to"], view=_view_for(parts, cameras, crop or len(images) < len(parts)))
    target, size = framed(parts, panorama, values["size"], crop)
    if values["crop"] is None and not (crop or values["size"]):
        _advise_a_crop(parts, panorama, size)
    level = not values["keep_exposure"]
    with options.renderer(values) as renderer, engine_of(renderer, values["backend"]) as engine:
        result = joined(parts, target, size, engine, level, level if values["seams"] is None else values["seams"])
    metadata = replace(parts[0].photo.metadata, palette=None, bilevel=False, sphere=sphere_of(target))
    write_with_metadata(output, result, metadata)
    options.say(f"wrote {output}, {result.shape[1]}x{result.shape[0]}")


def _view_for(parts: list[Part], file: Path | None, is_levelled: bool) -> Any:
    """Those that are found here, and Hugin's, are in a level world. Others need not be."""
    if file is None or file.suffix.lower() == ".pto":
        return None
    return upright_view([each.camera for each in parts]) if is_levelled else parts[0].camera.view


def _advise_a_crop(parts: list[Part], panorama: Camera, whole: tuple[int, int]) -> None:
    width, height = framed(parts, panorama, None, crop=True)[1]
    if width * height < MOSTLY_EMPTY * np.prod(whole, dtype=float):
        warn(f"most of the {whole[0]}x{whole[1]} panorama will be empty; --crop would make it {width}x{height}")


def _from_file(path: Path, images: tuple[Path, ...]) -> list[Camera]:
    """Each image's is the one whose name shares most of its path, from the end."""
    cameras = read_cameras(path)
    if len(images) == 1 and len(cameras) == 2 and all(each.lens == "fisheye" for each in cameras):
        return cameras
    shared = np.array([[_shared_parts(image, each.name) for each in cameras] for image in images])
    best = shared.argmax(axis=1)
    if shared.max(axis=1).all() and len(set(best)) == len(set(images)):
        return [cameras[each] for each in best]
    if len(cameras) != len(images):
        raise click.UsageError(f"{path} has {len(cameras)} cameras for {len(images)} images, and not their names")
    return cameras


def _shared_parts(image: Path, name: str) -> int:
    own, theirs = image.absolute(), PurePosixPath(name.replace("\\", "/"))
    pairs = zip((*own.parent.parts, own.stem)[::-1], (*theirs.parent.parts, theirs.stem)[::-1], strict=False)
    return len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], pairs)))


def _found(photos: list[Photo], values: dict[str, Any]) -> tuple[list[Part], bool]:
    """And whether they had to be aligned."""
    fov = None if values["fov"] is None else field_of_view(values["fov"], 360)
    is_said = (fov or 0) >= LEAST_FISHEYE
    if fisheyes := pair_of_fisheyes(photos, fov, values["roll"], is_said=is_said):
        return parts_of(photos, fisheyes), False
    options.name_unused("the images are not two fisheyes", "roll")
    if len(photos) == 1:
        remedy = "its shape is wrong" if is_said else "it shows no circles; if it does hold them, give their --fov"
        raise click.UsageError(f"{photos[0].name} alone is taken for two fisheyes side by side, but {remedy}")
    if faces := _faces_of_a_cube(photos):
        return parts_of(photos, [turned(Camera(fov=fov or 90), *CUBE_FACES[face]) for face in faces]), False
    if len(photos) == 2:
        options.say("the two images show no circles, so they are aligned; if they are fisheyes, give their --fov")
    return parts_of(photos, cameras_of(photos, fov)), True


def _faces_of_a_cube(photos: list[Photo]) -> list[str]:
    """By their names; or in their usual order, if they are six squares."""
    words = (re.findall("[a-z]+", Path(each.name).stem.lower()) for each in photos)
    named = [next((word for word in own[::-1] if word in CUBE_FACES), "") for own in words]
    if sorted(named) == sorted(CUBE_FACES):
        return named
    return list(CUBE_FACES) if len(photos) == 6 and all(np.equal(*each.size) for each in photos) else []
