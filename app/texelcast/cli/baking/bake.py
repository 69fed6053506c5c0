"""The bake command."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from ...bake import Baked
from ...bake import bake as bake_photos
from ...bake.baking import USUAL_SIZE
from ...bake.turns import turn_of
from ...errors import ArgumentError, printable, warn
from ...files.writing import protect
from ...values import choices
from .. import options
from ..spelling import SIZE_OR_AUTO, UNSEEN, Spelled
from .capture import Capture
from .writing import is_image, write

BAD_FIT = 0.2
"""The share of a photo's view that must be rejected before the photo is named."""


@click.command(
    cls=options.Command,
    epilog="""\b
Examples:
  texelcast bake my-project -o textured.glb
  texelcast bake model.ply --cameras sparse/0 --photos images -o textured.glb
  texelcast bake dataset/chair-3f9a1c20b7de -o chair.glb""",
)
@click.argument("model", type=options.PATH, metavar="MODEL|PROJECT_FOLDER|BATCH_FOLDER")
@options.output("A model (.glb, .obj, .ply), or an image for the texture alone.")
@click.option("--cameras", type=options.PATH, help="A file or folder that holds cameras.")
@click.option("--photos", type=options.PATH, metavar="FOLDER", help="[default: near the cameras]")
@click.option("--masks", type=options.PATH, metavar="FOLDER", help="Black where a photo is to be ignored.")
@options.choice("--content", choices.Content, "What the photos hold.  [default: color, or data for floats]")
@options.alpha
@click.option(
    "--size", type=SIZE_OR_AUTO, default="1024x1024", help="Of the texture.  [default: 1024, or auto for a project]"
)
@click.option("--unseen", type=UNSEEN, default="fill", show_default=True, help="For what no photo shows.")
@click.option("--unwrap", is_flag=True, help="Make new texture coordinates. With none, the vertices get the colours.")
@options.choice("--blend", choices.Blend, "robust mends flawed photos; mean is quicker.", default="robust")
@click.option("--no-refine", is_flag=True, help="Keep the cameras as they are given.")
@click.option("--camera", type=options.PATH, help="The same as --cameras.")
@click.option("--pick", metavar="N|NAME|all", help="Which of the cameras.  [default: all]")
@options.choice("--lens", choices.Lens, "For a camera file that names none.")
@click.option("--turn", type=Spelled("X,Y,Z", turn_of), help="What brings the model to the cameras, such as x,-y,-z.")
@options.up
@click.option("--upright", is_flag=True, help="Turn the written model so that y is up.")
@options.animation
@click.option("--time", type=float, help="Seconds into the model's motion at which the photos were taken.")
@options.engine
@options.overwrite
def bake(model: Path, output: Path, **values: Any) -> None:
    """Put photographs onto a model."""
    as_image = is_image(output)
    capture = Capture.of(model, output, values)
    inputs = [] if values["overwrite"] else capture.files
    protect(inputs, [output])
    has_coordinates = any(node.mesh.uv is not None for node in capture.scene.walk() if node.mesh)
    values["unwrap"] |= capture.is_project and not (has_coordinates or as_image or output.suffix.lower() == ".ply")
    if not options.is_given("size"):
        values["size"] = "auto" if capture.is_project else USUAL_SIZE
    if not (values["unwrap"] or has_coordinates):
        if as_image:
            raise click.UsageError("the model has no texture coordinates, so write a model, or add --unwrap")
        options.name_unused("the model has no texture coordinates, and --unwrap is not given", "size")
    if as_image or capture.scene.up == "y":
        options.name_unused("there is no model to turn, or y is up already", "upright")
    if as_image:
        options.name_unused("only the texture is written", "up")

    with options.renderer(values) as renderer:
        settings = {name: values[name] for name in ("size", "unwrap", "unseen", "backend", "content", "alpha", "blend")}
        settings["refine"] = not values["no_refine"]
        baked = bake_photos(capture.scene, capture.photos, capture.cameras, renderer=renderer, **settings)
    if not any(seen.any() for seen in (baked.seen, *baked.seen_in.values())):
        raise ArgumentError("the photos gave nothing of the model, so nothing was written")

    _warn_of_misfits(capture, baked)
    if not as_image and baked.content != "color":
        warn(f"{output} gets no colours from {baked.content}. Write a TIFF, or for pictures give --content color")
    colored = baked.textures if baked.content == "color" else ()
    written = write(output, baked.node, baked.textures, colored, inputs, values["upright"])
    how = "" if baked.colors is None else ", as vertex colours (--unwrap would make a texture)"
    saw = f"the {len(capture.photos)} photos saw {baked.share:.1%} of the surface"
    moved = sum(new is not old for new, old in zip(baked.cameras, capture.cameras, strict=True))
    refined = f", and {moved} of their cameras were refined" if moved else ""
    click.echo(printable(f"wrote {', '.join(map(str, written))}{how}; {saw}{refined}"))


def _warn_of_misfits(capture: Capture, baked: Baked) -> None:
    for number in np.flatnonzero(baked.misfits > max(BAD_FIT, 3 * np.median(baked.misfits))):
        warn(
            f"{capture.photos[number]} fits badly: the other photos contradict {baked.misfits[number]:.0%} of what it "
            "shows, and that part was left out. Is something in the way, or is its camera wrong?"
        )
