"""The bake command."""

from pathlib import Path
from typing import Any

import click

from ..bake import bake as bake_photos
from ..batch.manifest import read_record
from ..errors import ArgumentError, printable, warn
from ..files import save
from ..files.cameras.photos import find_photo
from ..files.cameras.reader import camera_file, read_cameras
from ..files.images.writer import FORMATS, write_image
from ..files.load import load
from ..files.writing import protect, write_together
from ..render import Renderer
from ..scene.camera import Camera
from . import options
from .progress import progress
from .spelling import SIZE


@click.command(
    cls=options.Command,
    epilog="""\b
Examples:
  texelcast bake model.ply --cameras sparse/0 --photos images -o textured.glb
  texelcast bake dataset/chair-3f9a1c20b7de -o chair.glb""",
)
@click.argument("model", type=options.PATH, metavar="MODEL|BATCH_FOLDER")
@options.output("A model (.glb, .obj, .ply), or an image for the texture alone.")
@click.option("--cameras", type=options.PATH, help="A file or folder that holds cameras.")
@click.option("--photos", type=options.PATH, metavar="FOLDER", help="[default: near the cameras]")
@click.option("--size", type=SIZE, default="1024x1024", show_default=True, help="Of the texture.")
@click.option("--unwrap", is_flag=True, help="Make new texture coordinates. With none, the vertices get the colours.")
@options.engine
@options.overwrite
def bake(model: Path, output: Path, cameras: Path | None, photos: Path | None, **values: Any) -> None:
    """Put photographs onto a model."""
    as_image = output.suffix.lower() in FORMATS
    if not as_image and output.suffix.lower() not in save.SUFFIXES:
        raise click.BadParameter(f"it must end in {', '.join(save.SUFFIXES)}, or be an image", param_hint="--output")
    if model.is_dir():
        model, cameras = _batch_model(model)
    if cameras is None:
        raise click.UsageError("give --cameras, or in place of the model one model's folder of a batch")
    scene, pairs = load(model), _with_photos(cameras, photos)
    inputs = [] if values["overwrite"] else [*scene.files, camera_file(cameras), *pairs.values()]
    protect(inputs, [output])
    if as_image and not values["unwrap"] and all(node.mesh.uv is None for node in scene.walk() if node.mesh):
        raise click.UsageError("the model has no texture coordinates, so write a model, or add --unwrap")
    with Renderer(values["device"]) as renderer:
        settings = {name: values[name] for name in ("size", "unwrap", "backend")}
        baked = bake_photos(scene, progress(pairs.values(), len(pairs), "photo"), pairs, renderer=renderer, **settings)
    if as_image:
        write_image(output, baked.texture)
    else:
        protect(inputs, files := save.model_files(output, baked.node))
        write_together(files)
    how = "" if baked.colors is None else ", as vertex colours (--unwrap would make a texture)"
    click.echo(printable(f"wrote {output}{how}; the {len(pairs)} photos saw {baked.share:.1%} of the surface"))


def _batch_model(folder: Path) -> tuple[Path, Path]:
    """The model of a batch's folder, and the folder that has its views."""
    found = [(record, each) for each in (folder, *sorted(folder.iterdir())) if (record := read_record(each))]
    if len(found) != 1:
        raise ArgumentError(f"{folder} holds the views of {len(found)} models; name the folder of one of them")
    return Path(found[0][0]["source"]), found[0][1]


def _with_photos(path: Path, folder: Path | None) -> dict[Camera, Path]:
    cameras, near = read_cameras(path), camera_file(path).absolute()
    folders = [folder] if folder else near.parents[:3]
    found = {
        camera: next(filter(None, (find_photo(camera.name, each) for each in folders)), None) for camera in cameras
    }
    missing = [camera.name for camera, photo in found.items() if photo is None]
    if len(missing) == len(cameras):
        raise ArgumentError(f"{folders[0]} has none of the cameras' photos, such as {missing[0]!r}; give --photos")
    if missing:
        warn(f"{len(missing)} of {len(cameras)} photos were not found, such as {missing[0]!r}, and are left out")
    return {camera: photo for camera, photo in found.items() if photo}
