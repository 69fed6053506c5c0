"""The command line: arguments and messages only."""

import sys
import warnings
from pathlib import PurePath
from typing import Any

import click

from ..errors import TexelcastError, printable
from ..files.load import demos as demo_files
from ..gpu.drivers.cores import placement
from ..interrupts import stopping_tidily
from ..progress import showing_progress
from ..version import __version__
from . import shell
from .baking.bake import bake
from .baking.transfer import transfer
from .batch import batch
from .doctor import doctor
from .images import rectify, warp
from .info import demos, info, samples
from .learn import learn
from .lenses import reproject, undistort
from .run import run
from .scenes import render, show_cube, view
from .stitch import stitch

EXAMPLE = """\b
Examples:
  texelcast samples
  texelcast model.glb
  texelcast render model.glb -o model.png"""


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        """The name of a file or a demo, where a command should be, opens it."""
        is_scene = args[0] not in self.commands and (PurePath(args[0]).suffix or args[0] in demo_files())
        return super().resolve_command(ctx, ["view", *args] if is_scene else args)


@click.group(
    cls=Commands,
    commands=[
        view,
        render,
        warp,
        rectify,
        undistort,
        reproject,
        stitch,
        bake,
        transfer,
        batch,
        run,
        info,
        samples,
        demos,
        learn,
        doctor,
    ],
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog=EXAMPLE,
)
@click.version_option(__version__, prog_name="texelcast")
@click.pass_context
def texelcast(context: click.Context) -> None:
    """Render meshes and warp images by per-pixel inverse mapping.

    A file's name alone opens it in a window.
    With no arguments, shows the bundled cube, or writes it to cube.png if there is no display.
    """
    context.with_resource(showing_progress())
    if context.invoked_subcommand is None:
        show_cube()


def main() -> None:
    warnings.showwarning = _show_warning
    shell.escape_what_cannot_be_printed()
    try:
        with stopping_tidily(), placement.in_our_command():
            texelcast(shell.arguments(), prog_name="texelcast")
    except TexelcastError as error:
        sys.exit(f"texelcast: error: {printable(error)}")
    except MemoryError:
        sys.exit("texelcast: error: there is not enough memory; try a smaller input or size")


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    click.echo(f"texelcast: warning: {printable(message)}", err=True)
