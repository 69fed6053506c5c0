"""The learn command."""

from typing import Any

import click

from . import options


@click.command(epilog="\b\nExample:\n  texelcast learn")
@options.device
def learn(**values: Any) -> None:
    """Show in a window how each mapping finds a pixel's texels."""
    from ..viewer.lesson.window import teach

    with options.renderer(values) as renderer:
        teach(renderer)
