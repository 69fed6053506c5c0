"""The transfer command."""

from pathlib import Path
from typing import Any

import click

from ...bake import Baked
from ...bake import transfer as transfer_look
from ...errors import printable
from ...files.load import load
from ...files.writing import protect
from ...values import choices
from ...values.arrays import Array
from .. import options
from ..spelling import SIZE, WORDS
from .writing import is_image, write


@click.command(
    cls=options.Command,
    epilog="""\b
Examples:
  texelcast transfer scan.ply -o textured.glb
  texelcast transfer fine.ply coarse.obj --maps color,normal,occlusion -o coarse.glb""",
)
@click.argument("source", type=options.PATH)
@click.argument("target", type=options.PATH, required=False)
@options.output("A model (.glb, .obj, .ply), or an image for the maps alone.")
@click.option(
    "--maps", type=WORDS, default="color", show_default=True, help=f"Of {', '.join(choices.options(choices.Map))}."
)
@click.option("--size", type=SIZE, default="1024x1024", show_default=True, help="Of the textures.")
@click.option("--unwrap", is_flag=True, help="Make new texture coordinates, even if the target has some.")
@click.option("--reach", type=float, help="How far to look for the source.  [default: from the gap between the two]")
@click.option("--occlusion-reach", type=float, help="How far occlusion looks.  [default: 0.15 of the diagonal]")
@options.up
@click.option("--upright", is_flag=True, help="Turn the written model so that y is up.")
@options.engine
@options.overwrite
def transfer(source: Path, target: Path | None, output: Path, **values: Any) -> None:
    """Put one model's look into another's textures, or into its own."""
    as_image = is_image(output)
    scenes = [load(path, up=values["up"]) for path in (source, target) if path]
    inputs = [] if values["overwrite"] else [file for scene in scenes for file in scene.files]
    protect(inputs, [output])
    if as_image:
        options.name_unused("only the maps are written", "up", "upright")
        if values["unwrap"] or any(
            each.mesh.uv is None for each in scenes[-1].walk() if each.mesh and len(each.mesh.triangles)
        ):
            raise click.UsageError("the maps would be for new texture coordinates, so write a model, which holds them")
    elif scenes[-1].up == "y":
        options.name_unused("y is up already", "upright")

    with options.renderer(values) as renderer:
        settings = {name: values[name] for name in ("size", "maps", "unwrap", "reach", "occlusion_reach", "backend")}
        baked = transfer_look(scenes[0], scenes[1] if target else None, renderer=renderer, **settings)
    textures = _by_file(baked)
    colored = [name for name in textures if (name or values["maps"][0]).startswith(("color", "emissive"))]
    written = write(output, baked.node, textures, colored, inputs, values["upright"])
    within = f"; the source was within reach of {baked.share:.1%} of the surface" if target else ""
    click.echo(printable(f"wrote {', '.join(map(str, written))}{within}"))


def _by_file(baked: Baked) -> dict[str, Array]:
    """By what each adds to the output's name."""
    if len(baked.textures) > 1:
        return {name: texture for name, texture in baked.maps.items() if "." in name}
    return baked.maps if len(baked.maps) > 1 else {"": next(iter(baked.maps.values()))}
