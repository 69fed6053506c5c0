"""The command line: arguments and messages only."""

import sys
import warnings
from typing import Any

import click

from ..errors import TexelcastError, printable
from ..interrupts import stopping_tidily
from ..version import __version__
from .bake import bake
from .batch import batch
from .doctor import doctor
from .images import rectify, warp
from .lenses import reproject, undistort
from .scenes import demos, render, show_cube, view

EXAMPLE = """\b
Example:
  texelcast render model.glb -o model.png"""


@click.group(
    commands=[view, render, warp, rectify, undistort, reproject, bake, batch, demos, doctor],
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog=EXAMPLE,
)
@click.version_option(__version__, prog_name="texelcast")
@click.pass_context
def texelcast(context: click.Context) -> None:
    """Render meshes and warp images by per-pixel inverse mapping.

    With no command, shows the bundled cube, or writes it to cube.png if there is no display.
    """
    if context.invoked_subcommand is None:
        show_cube()


def main() -> None:
    warnings.showwarning = _show_warning
    try:
        with stopping_tidily():
            texelcast(prog_name="texelcast")
    except TexelcastError as error:
        sys.exit(f"texelcast: error: {printable(error)}")
    except MemoryError:
        sys.exit("texelcast: error: there is not enough memory; try a smaller input or size")


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    click.echo(f"texelcast: warning: {printable(message)}", err=True)
