"""Takes image files through a warp, so that the result keeps their form and their kind of light."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from ..errors import warn
from ..files.images.metadata import ImageMetadata
from ..files.images.photo_sphere import PhotoSphere, photo_sphere_in
from ..files.images.reader import decode_image, palette_indices, warn_of_pages
from ..files.images.writer import format_for, write_with_metadata
from ..files.reading import about, read_bytes
from ..files.writing import protect
from ..render.renderer import Renderer
from ..values import choices
from ..values.arrays import Array, Size
from ..values.color import linear_rgba, rgba, to_linear, to_srgb
from ..values.image import has_alpha, relaid, size_of, white, with_channels, with_colors
from ..warp.map import WarpMap
from . import options
from .spelling import numbers_in

warping = options.together(
    options.choice("--filter", choices.Filter, "Use nearest for masks.", "area"),
    options.choice("--wrap", choices.WarpWrap, "What lies outside the image.", "fill"),
    click.option("--fill", metavar="COLOR|NUMBER", help="[default: transparent, or zero for masks, scans and data]"),
    click.option("--nodata", type=float, help="A value that marks missing data.  [default: a GeoTIFF's own]"),
    options.alpha,
    click.option("--linear-light", is_flag=True, help="Decode sRGB before filtering."),
    click.option("--quality", type=click.IntRange(1, 100), help="Of JPEG and WebP.  [default: 95, and lossless]"),
    options.engine,
    options.overwrite,
)


class Pictures:
    """The image to warp, and perhaps one to lay it over, whose form the result then takes."""

    def __init__(
        self,
        image: Path,
        onto: Path | None,
        output: Path,
        values: dict[str, Any],
        calibrated: tuple[Size | None, Size | None] = (None, None),
    ) -> None:
        """`calibrated` has the sizes of the two images' cameras."""
        self.output = output
        self.values = values
        self.kind = format_for(output)
        protect([] if values["overwrite"] else filter(None, (image, onto)), [output])
        self.source, self.metadata = read_picture(image, calibrated[0])
        self.alpha = values["alpha"] if self.metadata.alpha or values["alpha"] else False
        self.nodata = _nodata_of(self.source, self.metadata, image) if values["nodata"] is None else values["nodata"]
        self.beneath = None
        self.exif = self.metadata.exif
        self.sphere = self.metadata.sphere
        if onto is not None:
            was_linear, (self.beneath, self.metadata) = self.metadata.linear, read_picture(onto, calibrated[1])
            if was_linear != self.metadata.linear:
                self.source = with_colors(
                    self.source, (lambda light: to_srgb(light).clip(0, 1)) if was_linear else to_linear
                )
            self.metadata = replace(self.metadata, palette=None, bilevel=False)

    def write(
        self, geometry: WarpMap, renderer: Renderer, clear_outside: bool = False, sphere: PhotoSphere | None = None
    ) -> None:
        """`sphere` is that of the result, if it is a panorama."""
        if self.beneath is not None or self.values["wrap"] != "fill":
            options.name_unused("--onto or --wrap says what lies outside the image", "fill")
        if not has_alpha(self.source):
            options.name_unused("the image has neither 2 nor 4 channels", *["alpha"] * bool(self.values["alpha"]))
        values, source, metadata, fill = self.values, self.source, self.metadata, self._fill()
        as_mask = (
            values["filter"] == "nearest" and self.kind.indexed and not isinstance(fill, str) and np.size(fill) == 1
        )
        if self.beneath is not None and metadata.sphere:
            sphere = sphere._replace(pose=metadata.sphere.pose) if sphere else metadata.sphere
        metadata = replace(
            metadata, sphere=sphere, alpha=self.alpha is not False, palette=metadata.palette if as_mask else None
        )
        if metadata.georeferenced:
            warn(f"{self.output}: the georeferencing is left out, since texelcast does not carry it through a warp")
        if self.beneath is None:
            metadata = replace(metadata, nodata=self.nodata)
        if metadata.palette:
            source = palette_indices(metadata)
        added_alpha = clear_outside and not metadata.palette and self._takes_alpha()
        if added_alpha:
            source = relaid(source, with_channels(source).shape[2], alpha=True)
        settings = {name: values[name] for name in ("filter", "wrap", "backend")}
        settings |= {"linear_light": values["linear_light"] and not metadata.linear, "renderer": renderer}
        result = geometry.apply(source, onto=self.beneath, fill=fill, alpha=self.alpha, nodata=self.nodata, **settings)
        if added_alpha and self.source.ndim == 2 and result[..., 1].min() == white(result.dtype):
            result = result[..., 0]  # nothing lies outside, so grey stays as it was
        write_with_metadata(self.output, result, metadata, values["quality"])
        place = "" if geometry.offset == (0, 0) else ", with its corner at {},{}".format(*geometry.offset)
        options.say(f"wrote {self.output}, {geometry.size[0]}x{geometry.size[1]}{place}")

    def _takes_alpha(self) -> bool:
        """Whether the image is a picture with no alpha, and nothing else has been chosen to lie outside it."""
        source, values = self.source, self.values
        if self.nodata is not None or self.alpha is False:
            return False
        if self.beneath is not None or values["fill"] is not None or values["wrap"] != "fill":
            return False
        is_depth = source.dtype == np.uint16 and self.kind.name == "EXR"
        is_grey = source.ndim == 2 and values["filter"] != "nearest" and not self.metadata.bilevel and not is_depth
        return self.kind.alpha and source.dtype in (np.uint8, np.uint16) and (is_grey or source.shape[2:] == (3,))

    def _fill(self) -> Any:
        """Numbers in the image's own range, as in Python, or else a CSS colour."""
        text = self.values["fill"]
        if text is None or text.lower() == "nan":
            return float(text or 0)
        if text[:1] != "#" and not text[:1].isalpha():
            return numbers_in(text)
        if not self.metadata.linear:
            return text
        light, channels = linear_rgba(rgba("fill", text)), with_channels(self.source).shape[2]
        return (light if channels > 2 else np.array([light[:3].mean(), light[3]]))[:channels]


def _nodata_of(pixels: Array, metadata: ImageMetadata, path: Path) -> float | None:
    """The file's own, unless no pixel could have that value."""
    value = metadata.nodata
    if value is None or pixels.dtype.kind == "f":
        return value
    span = np.iinfo(np.uint8 if pixels.dtype == bool else pixels.dtype)
    if value.is_integer() and span.min <= value <= span.max:
        return value
    warn(f"{path}: the value for missing data, {value:g}, is not used, since {pixels.dtype} cannot hold it")
    return None


def read_picture(path: Path, calibrated: Size | None) -> tuple[Array, ImageMetadata]:
    with about(path):
        pixels, metadata = decode_image(data := read_bytes(path), calibrated=calibrated)
    warn_of_pages(path, metadata)
    return pixels, replace(metadata, sphere=photo_sphere_in(data, size_of(pixels), str(path)))
