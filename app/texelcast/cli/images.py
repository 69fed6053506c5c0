"""The commands that warp images."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np

from ..errors import DeviceError, holding_warnings
from ..files.images.metadata import focal_in
from ..render.renderer import Renderer
from ..values import choices
from ..values.arguments import positive
from ..values.arrays import Array, Size
from ..values.image import size_of
from ..warp.corners import ORDER, in_order, lattice_of, reversal_of
from ..warp.map import WarpMap
from ..warp.proportions import true_aspect
from . import options
from .pictures import Pictures, warping
from .spelling import ASPECT, PAPERS, POINTS, SIZE

common = options.together(
    click.argument("image", type=options.PATH),
    options.picture_output("The image to write."),
    click.option(
        "--corners", type=POINTS, help="Top-left, top-right, bottom-right, bottom-left. Without them, a window opens."
    ),
    click.option("--grid", type=SIZE, metavar="COLUMNSxROWS", help="--corners is a grid of points, row by row."),
    click.option("--size", type=SIZE, help="In pixels.  [default: fitted to the corners]"),
    options.choice("--mapping", choices.WarpMapping, "A grid is always bilinear.", "projective"),
    click.option("--sort-corners", is_flag=True, help="Take the four corners in any order."),
    warping,
)


@click.command(
    cls=options.Command,
    epilog='\b\nExample:\n  texelcast warp app.png --onto desk.jpg --corners "90,40 520,75 510,340 80,360" -o out.png',
)
@common
@click.option("--onto", type=options.PATH, metavar="IMAGE", help="Lay the result over this image.")
@click.option("--source-corners", type=POINTS, help="The quad of the image that goes to --corners, if not all of it.")
def warp(image: Path, output: Path, onto: Path | None, **values: Any) -> None:
    """Pin an image's corners to four points."""
    pictures = Pictures(image, onto, output, values)
    source, beneath = pictures.source, pictures.beneath
    size = values["size"] or (None if beneath is None else size_of(beneath))
    with options.renderer(values) as renderer:
        corners = _points(values, "corners")
        if corners is None:
            canvas = np.full((*(size or size_of(source))[::-1], 3), 64, np.uint8) if beneath is None else beneath
            corners = _picked(values, renderer, source, canvas)
        part = _points(values, "source_corners")
        geometry = WarpMap.warp(size_of(source), corners, size, values["mapping"], source_corners=part)
        pictures.write(geometry, renderer, clear_outside=True)


@click.command(
    cls=options.Command,
    epilog='\b\nExample:\n  texelcast rectify photo.jpg --corners "112,80 930,141 870,1210 40,1130" -o page.png',
)
@common
@click.option("--aspect", type=ASPECT, help=f"Width over height, or true to work it out, or {', '.join(PAPERS)}.")
@click.option("--focal", type=float, help="In pixels, for --aspect true.  [default: from the corners, or from EXIF]")
def rectify(image: Path, output: Path, **values: Any) -> None:
    """Straighten a quad of an image."""
    pictures = Pictures(image, None, output, values)
    source = pictures.source
    with options.renderer(values) as renderer:

        def geometry_for(corners: Array, mapping: Any) -> WarpMap:
            aspect = _aspect(values | {"mapping": mapping}, corners, size_of(source), pictures.exif)
            return WarpMap.rectify(size_of(source), corners, values["size"], mapping, aspect=aspect)

        corners = _points(values, "corners")
        if corners is None:
            corners = _picked(values, renderer, source, lambda held: geometry_for(held.corners, held.mapping).size)
        pictures.write(geometry_for(corners, values["mapping"]), renderer)


def _aspect(values: dict[str, Any], corners: Array, size: Size, exif: Any) -> float | None:
    aspect, focal = values["aspect"], values["focal"] and positive("--focal", values["focal"])
    if focal and not isinstance(aspect, str):
        raise click.UsageError("--focal serves --aspect true")
    if not isinstance(aspect, str):
        return aspect
    lattice, _ = lattice_of("corners", corners, values["mapping"])
    if aspect == "true":
        return true_aspect(lattice, size, focal, focal_in(exif, size))
    with holding_warnings():  # a rough figure tells which way round the paper lies
        seen = true_aspect(lattice[:: len(lattice) - 1, :: lattice.shape[1] - 1], size, focal, focal_in(exif, size))
    return PAPERS[aspect] if seen > 1 else 1 / PAPERS[aspect]


def _points(values: dict[str, Any], name: str) -> Array | None:
    grid: Size | None = values["grid"]
    if grid:
        options.name_unused("the points of a grid are listed row by row", "sort_corners")
    if values[name] is None:
        if grid and name == "corners":
            raise click.UsageError("--grid needs --corners")
        return None
    shape = (grid[1], grid[0], 2) if grid else (4, 2)
    if len(values[name]) != np.prod(shape):
        order = "List the points row by row" if grid else ORDER
        cause = f"expected {np.prod(shape)} numbers, not {len(values[name])}. {order}, with points in decimals"
        raise click.BadParameter(cause, param_hint=f"--{name.replace('_', '-')}")
    points = np.reshape(values[name], shape)
    if values["sort_corners"] and not grid:
        return in_order(points)
    if not grid and (effect := reversal_of(points)):
        flag = f"--{name.replace('_', '-')}"
        click.echo(f"texelcast: this order of {flag} {effect} the picture; --sort-corners would not", err=True)
    return points


def _picked(values: dict[str, Any], renderer: Renderer, image: Array, target: Array | Callable[[Any], Size]) -> Array:
    """`target` is the image to warp onto, or else gives the size of what is rectified. The mapping may be changed."""
    from ..viewer.picker import pick_for_rectify, pick_for_warp
    from ..viewer.window import NoDisplay

    settings = {name: values[name] for name in ("mapping", "filter", "backend")} | {"renderer": renderer}
    try:
        held = pick_for_rectify(image, settings, target) if callable(target) else pick_for_warp(image, target, settings)
    except NoDisplay:
        raise DeviceError(
            f'there is no display to pick corners on, so give --corners "x,y x,y x,y x,y". {ORDER}'
        ) from None
    if held is None:
        raise click.Abort
    mapping = "" if held.mapping == values["mapping"] else f" --mapping {held.mapping}"
    options.say('--corners "' + " ".join(f"{x:.10g},{y:.10g}" for x, y in held.corners) + f'"{mapping}')
    values["mapping"] = held.mapping
    return held.corners
