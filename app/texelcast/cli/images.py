"""The commands that warp images."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from ..errors import DeviceError, printable
from ..files.images.reader import read_image
from ..files.images.writer import format_for, write_image
from ..files.writing import protect
from ..render import Renderer
from ..values import choices
from ..values.arrays import Array, Size
from ..values.image import relaid, size_of, with_channels
from ..warp.corners import ORDER
from ..warp.map import WarpMap
from . import options
from .spelling import POINTS, SIZE, numbers_in

common = options.together(
    click.argument("image", type=options.PATH),
    options.output("The image to write."),
    click.option(
        "--corners", type=POINTS, help="Top-left, top-right, bottom-right, bottom-left. Without them, a window opens."
    ),
    click.option("--grid", type=SIZE, metavar="COLUMNSxROWS", help="--corners is a grid of points, row by row."),
    click.option("--size", type=SIZE, help="In pixels.  [default: fitted to the corners]"),
    options.choice("--mapping", choices.WarpMapping, "A grid is always bilinear.", "projective"),
    options.choice("--filter", choices.Filter, "Use nearest for masks.", "area"),
    options.choice("--wrap", choices.WarpWrap, "What lies outside the image.", "fill"),
    click.option("--fill", metavar="COLOR|NUMBER", help="[default: transparent, or zero if the format has no alpha]"),
    click.option("--linear-light", is_flag=True, help="Decode sRGB before filtering."),
    options.engine,
    options.overwrite,
)


@click.command(
    epilog='\b\nExample:\n  texelcast warp app.png --onto desk.jpg --corners "90,40 520,75 510,340 80,360" -o out.png'
)
@common
@click.option("--onto", type=options.PATH, metavar="IMAGE", help="Lay the result over this image.")
@click.option("--source-corners", type=POINTS, help="The quad of the image that goes to --corners, if not all of it.")
def warp(image: Path, output: Path, onto: Path | None, **values: Any) -> None:
    """Pin an image's corners to four points."""
    source, beneath = _inputs(values, output, image, onto)
    size = values["size"] or (None if beneath is None else size_of(beneath))
    with Renderer(values["device"]) as renderer:
        corners = _points(values, "corners")
        if corners is None:
            canvas = np.full((*(size or size_of(source))[::-1], 3), 64, np.uint8) if beneath is None else beneath
            corners = _picked(values, renderer, source, canvas)
        part = _points(values, "source_corners")
        geometry = WarpMap.warp(size_of(source), corners, size, values["mapping"], source_corners=part)
        # A picture with no alpha gets one, so that what lies outside its corners is clear.
        clear_outside = (
            beneath is None and values["fill"] is None and values["wrap"] == "fill" and format_for(output).alpha
        )
        channels = with_channels(source).shape[2]
        if clear_outside and channels == 3 and source.dtype.kind == "u":
            source = relaid(source, channels, alpha=True)
        _write(geometry, source, beneath, output, values, renderer)


@click.command(
    epilog='\b\nExample:\n  texelcast rectify photo.jpg --corners "112,80 930,141 870,1210 40,1130" -o page.png'
)
@common
def rectify(image: Path, output: Path, **values: Any) -> None:
    """Straighten a quad of an image."""
    source, _ = _inputs(values, output, image, None)
    with Renderer(values["device"]) as renderer:
        corners = _points(values, "corners")
        if corners is None:
            corners = _picked(values, renderer, source)
        geometry = WarpMap.rectify(size_of(source), corners, values["size"], values["mapping"])
        _write(geometry, source, None, output, values, renderer)


def _inputs(values: dict[str, Any], output: Path, image: Path, onto: Path | None) -> tuple[Array, Array | None]:
    format_for(output)
    protect([] if values["overwrite"] else filter(None, (image, onto)), [output])
    return read_image(image), None if onto is None else read_image(onto)


def _points(values: dict[str, Any], name: str) -> Array | None:
    grid: Size | None = values["grid"]
    if values[name] is None:
        if grid and name == "corners":
            raise click.UsageError("--grid needs --corners")
        return None
    shape = (grid[1], grid[0], 2) if grid else (4, 2)
    if len(values[name]) != np.prod(shape):
        order = "List the points row by row" if grid else ORDER
        cause = f"expected {np.prod(shape)} numbers, not {len(values[name])}. {order}, with points in decimals"
        raise click.BadParameter(cause, param_hint=f"--{name.replace('_', '-')}")
    return np.reshape(values[name], shape)


def _picked(values: dict[str, Any], renderer: Renderer, image: Array, beneath: Array | None = None) -> Array:
    from ..viewer.picker import pick_for_rectify, pick_for_warp
    from ..viewer.window import NoDisplay

    settings = {name: values[name] for name in ("mapping", "filter", "backend")} | {"renderer": renderer}
    try:
        corners = pick_for_rectify(image, settings) if beneath is None else pick_for_warp(image, beneath, settings)
    except NoDisplay:
        raise DeviceError(
            f'there is no display to pick corners on, so give --corners "x,y x,y x,y x,y". {ORDER}'
        ) from None
    if corners is None:
        raise click.Abort
    click.echo('--corners "' + " ".join(f"{x:.10g},{y:.10g}" for x, y in corners) + '"')
    return corners


def _write(
    geometry: WarpMap, source: Array, beneath: Array | None, output: Path, values: dict[str, Any], renderer: Renderer
) -> None:
    settings = {name: values[name] for name in ("filter", "wrap", "linear_light", "backend")}
    write_image(output, geometry.apply(source, onto=beneath, fill=_fill(values["fill"]), renderer=renderer, **settings))
    place = "" if geometry.offset == (0, 0) else ", with its corner at {},{}".format(*geometry.offset)
    click.echo(printable(f"wrote {output}, {geometry.size[0]}x{geometry.size[1]}{place}"))


def _fill(text: str | None) -> Any:
    """Numbers in the image's own range, as in Python, or else a CSS colour."""
    if text is None or text.lower() == "nan":
        return float(text or 0)
    return text if text[:1] == "#" or text[:1].isalpha() else numbers_in(text)
