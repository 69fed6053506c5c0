"""The commands that tell what there is: in a file, among the demos, and to try things on."""

import collections
import os
import tomllib
from collections.abc import Iterator
from pathlib import Path

import click

from ..errors import printable, warn
from ..files import load as loading
from ..files.writing import write_together
from ..render.renderer import Renderer
from ..scene.material import Material, samplers_of, shine_of
from ..scene.placement import place
from ..scene.scene import Scene
from ..scene.splats.splats import Splats
from ..values.choices import Driver
from ..viewer.controller.summary import point, summary
from . import options

MOST_LISTED = 20


@click.command(epilog="\b\nExample:\n  texelcast info model.glb")
@click.argument("scene")
@options.columns
def info(scene: str, columns: str | None) -> None:
    """Say what a model or a scene file holds."""
    for line in _lines(loading.load(scene, columns=columns)):
        click.echo(printable(line))


def _lines(scene: Scene) -> Iterator[str]:
    placed = place(scene)
    yield from (f"{name:<12}{value}" for name, value in (*summary(placed), ("up", scene.up)))
    uses = collections.Counter(node.material for node in placed.nodes if not isinstance(node.mesh, Splats))
    textures = {each.texture: slot for material in uses for slot, each in samplers_of(material).items()}
    lists = {
        "materials": [f"{_described(material)}; on {count} of the meshes" for material, count in uses.items()],
        "textures": [
            f"{slot.prefix}texture, {each.size[0]}x{each.size[1]}, {each.pixels.dtype}"
            for each, slot in textures.items()
        ],
        "cameras": [f"{each.projection} {each.lens} at {point(each.position)}" for each in scene.cameras],
        "lights": [type(light).__name__ for light, _ in placed.lights],
        "clips": list(scene.animations),
        "variants": list(scene.variants),
    }
    for name, items in lists.items():
        yield f"{name:<12}{len(items)}"
        yield from (f"  {number:<10}{item}" for number, item in enumerate(items[:MOST_LISTED]))
        if len(items) > MOST_LISTED:
            yield f"  and {len(items) - MOST_LISTED} more"
    yield f"{'motion':<12}{f'{scene.duration:.3g} seconds' if scene.duration else 'none'}"


def _described(material: Material) -> str:
    shine = shine_of(material)
    kind = "unlit" if material.unlit else "metallic {:.2g}, roughness {:.2g}".format(*shine) if shine else "matte"
    color = "#" + bytes(round(255 * each) for each in material.color).hex().removesuffix("ff")
    return ", ".join([color, kind, *(f"{slot.prefix}texture" for slot in samplers_of(material))])


@click.command(epilog="\b\nExample:\n  texelcast view helicopter")
def demos() -> None:
    """List the bundled scenes, which open by name."""
    for name, path in loading.demos().items():
        click.echo(f"{name:<12}{tomllib.loads(path.read_text(encoding='utf-8'))['description']}")


@click.command(epilog="\b\nExample:\n  texelcast samples")
@click.argument("folder", type=options.PATH, default=".")
@options.device
def samples(folder: Path, driver: Driver, device: int | None) -> None:
    """Write the files on which the manual's examples run.

    They go into FOLDER, or the current one. No file that is there is replaced.
    """
    from ..samples import samples as made

    click.echo("texelcast: drawing the samples, which takes a few seconds", err=True)
    names: dict[str, None] = {}
    with Renderer(device, driver=driver) as renderer:
        for group in made(renderer):
            files = {folder / path: data for path, data in group.items()}
            taken = [
                path
                for path, data in files.items()
                if os.path.lexists(path) and not (path.is_file() and path.read_bytes() == data)
            ]
            if taken:
                warn(f"{taken[0]} is there already, and is another file, so that sample was left out")
            else:
                write_together(files)
                names |= {path.parts[0] + "/" * (len(path.parts) > 1): None for path in group}
    click.echo(printable(f"wrote {', '.join(names) or 'nothing'}"))
