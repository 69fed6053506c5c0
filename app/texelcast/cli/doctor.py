"""The doctor command."""

from collections.abc import Iterator

import click

from ..doctor import run_checks, speed_report
from ..errors import DeviceError, printable
from ..render.renderer import Renderer
from ..values import choices
from ..values.choices import Driver
from ..version import __version__
from . import options


@click.command(epilog="\b\nExample:\n  texelcast doctor --device 0")
@options.device
@click.option("--speed", is_flag=True, help="Time some standard work instead, and print a block for a report.")
def doctor(driver: Driver, device: int | None, speed: bool) -> None:
    """List the drivers and their devices, and check one against the reference."""
    if speed:
        with Renderer(device, driver=driver) as renderer:
            for line in speed_report(renderer, device):
                click.echo(line)
        return
    click.echo(f"texelcast {__version__}")
    for name in choices.options(Driver)[1:]:
        click.echo("\n".join(_described(name)))
    with Renderer(device, driver=driver) as renderer:
        click.echo(
            f"checking {renderer.device_name} through {renderer.driver}; pixels within one level of the reference:"
        )
        failures = 0
        for check in run_checks(renderer):
            click.echo(f"  {'ok    ' if check.passed else 'FAILED'} {check.agreement:7.2%}  {check.name}")
            failures += not check.passed
    if failures:
        raise DeviceError(f"{failures} checks failed on this driver; update it, or choose another --driver or --device")
    click.echo("all is well")


def _described(driver: Driver) -> Iterator[str]:
    from ..gpu.device import list_devices
    from ..gpu.drivers.choice import remedy
    from ..gpu.drivers.interface import Unavailable

    try:
        devices = list_devices(driver)
    except Unavailable as reason:
        yield printable(f"driver {driver}: not available ({reason})")
        yield f"  {remedy(driver)}"
        return
    yield f"driver {driver}:"
    for number, found in devices.items():
        yield f"device {number}: {found.name}{', a software driver' if found.is_software else ''}"
        yield f"  {found.version}"
        yield f"  textures to {found.image_side:,} a side, storage blocks to {found.block_bytes >> 20:,} MiB"
