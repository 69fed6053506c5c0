"""The doctor command."""

import click

from ..doctor import run_checks
from ..errors import DeviceError
from ..render import Renderer
from ..version import __version__
from . import options


@click.command(epilog="\b\nExample:\n  texelcast doctor --device 0")
@options.device
def doctor(device: int | None) -> None:
    """List the devices, and check one against the reference."""
    from ..gpu.device import list_devices

    click.echo(f"texelcast {__version__}")
    for found in list_devices():
        click.echo(f"device {found['index']}: {found['name']}{', a software driver' if found['software'] else ''}")
        click.echo(f"  {found['version']}")
        click.echo(
            f"  textures to {found['image_side']:,} a side, storage blocks to {found['block_bytes'] >> 20:,} MiB"
        )
    with Renderer(device) as renderer:
        click.echo(f"checking {renderer.device_name}; pixels within one level of the reference:")
        failures = 0
        for check in run_checks(renderer):
            click.echo(f"  {'ok    ' if check.passed else 'FAILED'} {check.agreement:7.2%}  {check.name}")
            failures += not check.passed
    if failures:
        raise DeviceError(f"{failures} checks failed on this driver; update it, or choose another --device")
    click.echo("all is well")
