"""The batch command."""

import sys
from pathlib import Path
from typing import Any

import click

from ..batch.run import batch as run_batch
from ..errors import printable
from ..values import choices
from . import options
from .cameras import given
from .spelling import RANGE


@click.command(
    cls=options.Command,
    epilog="\b\nExample:\n  texelcast batch models/ -o dataset --views 12 --size 256 --outputs color,depth",
)
@click.argument("inputs", nargs=-1, required=True, type=options.PATH, metavar="FILE_OR_FOLDER...")
@options.output("The folder to fill. Run again, it skips what is complete.")
@click.option("--views", type=int, default=8, show_default=True, help="Of each model.")
@click.option("--seed", type=int, default=0, show_default=True, help="Decides the viewpoints.")
@click.option(
    "--elevation-range", type=RANGE, default="-30,60", show_default=True, help="Of the viewpoints, in degrees."
)
@options.outputs
@options.choice("--radiance-format", choices.FloatFormat, "For the files of that output.", "tif")
@options.look
@click.option("--jobs", type=int, metavar="N", help="Start this many workers on this machine.")
@click.option("--scheduler", metavar="ADDRESS", help="Use this Dask scheduler, whose workers see the same files.")
@click.option("--prune", is_flag=True, help="Remove the earlier views and outputs that this run does not ask for.")
@options.engine
def batch(inputs: tuple[Path, ...], output: Path, **values: Any) -> None:
    """Render seeded views of many models, with their cameras."""
    look = options.Look(values)
    names = "views seed elevation_range fov projection size outputs backend jobs scheduler driver device up prune"
    names += " lens distortion depth_scale animation variant columns values radius as_points radiance_format"
    result = run_batch(inputs, output, material=look.material, **look.render, **given(values, *names.split()))
    counts = f"{len(result.rendered)} rendered, {len(result.skipped)} already complete, {len(result.failed)} failed"
    click.echo(printable(f"{counts}; see {output / 'manifest.json'}"))
    sys.exit(bool(result.failed))
