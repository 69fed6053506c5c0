"""The bake command."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from ..bake import Baked
from ..bake import bake as bake_photos
from ..errors import ArgumentError, printable, warn
from ..files import save
from ..files.images.form import Form
from ..files.images.writer import FORMATS, format_for, write_in_form
from ..files.writing import protect, write_together
from ..values import choices
from ..values.color import to_linear
from ..values.image import with_colors
from . import options
from .capture import Capture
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
@click.option("--masks", type=options.PATH, metavar="FOLDER", help="Black where a photo is to be ignored.")
@options.choice("--content", choices.Content, "What the photos hold.  [default: color, or data for floats]")
@options.alpha
@click.option("--size", type=SIZE, default="1024x1024", show_default=True, help="Of the texture.")
@click.option("--unwrap", is_flag=True, help="Make new texture coordinates. With none, the vertices get the colours.")
@click.option("--camera", type=options.PATH, help="The same as --cameras.")
@click.option("--pick", metavar="N|NAME|all", help="Which of the cameras.  [default: all]")
@options.choice("--lens", choices.Lens, "For a camera file that names none.")
@options.up
@click.option("--upright", is_flag=True, help="Turn the written model so that y is up.")
@options.animation
@click.option("--time", type=float, help="Seconds into the model's motion at which the photos were taken.")
@options.engine
@options.overwrite
def bake(model: Path, output: Path, **values: Any) -> None:
    """Put photographs onto a model."""
    as_image = output.suffix.lower() in FORMATS
    if not as_image and output.suffix.lower() not in save.SUFFIXES:
        raise click.BadParameter(f"it must end in {', '.join(save.SUFFIXES)}, or be an image", param_hint="--output")
    capture = Capture.of(model, values)
    inputs = [] if values["overwrite"] else capture.files
    protect(inputs, [output])
    if not values["unwrap"] and all(node.mesh.uv is None for node in capture.scene.walk() if node.mesh):
        if as_image:
            raise click.UsageError("the model has no texture coordinates, so write a model, or add --unwrap")
        options.name_unused("the model has no texture coordinates, and --unwrap is not given", "size")
    if as_image or capture.scene.up == "y":
        options.name_unused("there is no model to turn, or y is up already", "upright")
    if as_image:
        options.name_unused("only the texture is written", "up")

    with options.renderer(values) as renderer:
        settings = {name: values[name] for name in ("size", "unwrap", "backend", "content", "alpha")}
        photos = progress(capture.photos, len(capture.photos), "photo")
        baked = bake_photos(capture.scene, photos, capture.cameras, renderer=renderer, **settings)
    if not baked.seen.any():
        raise ArgumentError("the photos gave nothing of the model, so nothing was written")

    if as_image:
        _write_texture(output, baked)
    else:
        if baked.content != "color":
            warn(f"{output} gets no colours from {baked.content}. Write a TIFF, or for pictures give --content color")
        protect(inputs, files := save.model_files(output, baked.node, values["upright"]))
        write_together(files)
    how = "" if baked.colors is None else ", as vertex colours (--unwrap would make a texture)"
    click.echo(printable(f"wrote {output}{how}; the {len(capture.photos)} photos saw {baked.share:.1%} of the surface"))


def _write_texture(path: Path, baked: Baked) -> None:
    """Every band of data is kept as data, and a format that holds linear light gets that."""
    texture = np.asarray(baked.texture)
    if baked.content == "color" and format_for(path).name == "EXR":
        texture = with_colors(texture, to_linear)
    write_in_form(path, texture, Form(alpha=False))
