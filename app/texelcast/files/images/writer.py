"""Writes images, in the format of the name's suffix."""

import io
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ...errors import ArgumentError, file_error, import_extra, suggestion, warn
from ...values.arguments import positive, whole
from ...values.arrays import Array
from ...values.color import to_linear, to_srgb
from ...values.image import (
    ImageLike,
    colors_of,
    has_alpha,
    image_array,
    picture,
    rescaled,
    size_of,
    white,
    with_channels,
    with_colors,
)
from ..reading import PathLike, as_path
from ..writing import STANDARD_OUTPUT, replacing
from .metadata import NODATA_TAG, TEXT_TAGS, ImageMetadata, lasting_exif
from .photo_sphere import packet_for
from .png import png_bytes


class Format(NamedTuple):
    name: str
    alpha: bool = True
    most_side: int = 65_535
    options: dict[str, Any] | None = None
    indexed: bool = False  # whether it can hold a palette, or one bit for each pixel


_JPEG = Format("JPEG", alpha=False, most_side=65_500, options={"quality": 95, "subsampling": 0})
FORMATS = {
    ".png": Format("PNG", indexed=True),
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": Format("WEBP", most_side=16_383, options={"lossless": True, "exact": True}),
    ".tif": Format("TIFF", indexed=True),
    ".tiff": Format("TIFF", indexed=True),
    ".bmp": Format("BMP", alpha=False, indexed=True),
    ".tga": Format("TGA"),
    ".gif": Format("GIF", indexed=True),
    ".exr": Format("EXR"),
}
_TIFF_XMP = 700
_TIFF_COMPRESSIONS = {1: "raw", 3: "group3", 4: "group4", 5: "tiff_lzw", 8: "tiff_adobe_deflate", 32773: "packbits"}
"""Those that are kept, by their numbers, with Pillow's names. JPEG is kept too, where it can be."""
_TIFF_JPEG, _TIFF_DEFLATE, _TIFF_FAX = 7, 8, (3, 4)


def suffix_of(path: Path) -> str:
    return ".png" if path == STANDARD_OUTPUT else path.suffix.lower()


def format_for(path: Path) -> Format:
    suffix = suffix_of(path)
    if suffix not in FORMATS:
        raise file_error(path, f"the name must end in one of {', '.join(FORMATS)}{suggestion(suffix, FORMATS)}")
    return FORMATS[suffix]


def write_image(
    path: PathLike, array: ImageLike, *, quality: int | None = None, depth_scale: float | None = None
) -> None:
    """Writes (height, width) or (height, width, channels) in the format of the path's suffix.

    TIFF holds any dtype and channel count, EXR float32, and PNG 8 or 16 bits. What a format cannot hold is converted,
    with a warning: floats from 0 to 1 become integers, and alpha is laid over white. An old file is replaced only
    once the new one is whole. The path "-" sends a PNG to standard output.

    `quality` runs from 1 to 100. Without it, JPEG takes 95, and WebP is lossless.

    With `depth_scale`, the array is a depth image, and that many times its values are written as 16-bit integers:
    1000 makes millimetres of metres. Those that do not fit become 0, which means no depth, with a warning.
    """
    target, pixels = as_path(path), image_array("array", array)
    write_with_metadata(
        target, pixels if depth_scale is None else _whole_depths(target, pixels, depth_scale), ImageMetadata(), quality
    )


def _whole_depths(path: Path, depth: Array, scale: float) -> Array:
    if format_for(path).name not in ("PNG", "TIFF"):
        raise file_error(path, "depth_scale is for PNG or TIFF, which hold 16 bits")
    depth = np.nan_to_num(depth.astype(float), posinf=0, neginf=0)
    steps = np.rint(depth * positive("depth_scale", scale))
    lost = (depth != 0) & ((steps < 1) | (steps > 65535))
    if lost.any():
        warn(
            f"{path}: at a depth scale of {scale:g}, {lost.sum():,} pixels do not fit in 1 to 65,535, and were written "
            f"as 0; the depths run from {depth[depth != 0].min():g} to {depth[depth != 0].max():g}"
        )
    return np.where(lost, 0, steps).astype(np.uint16)


def write_with_metadata(path: Path, array: Array, metadata: ImageMetadata, quality: int | None = None) -> None:
    """Keeps as much of the form as the format can hold. If the form has a palette, the array holds its indices."""
    pixels, kind = with_channels(array), format_for(path)
    if max(pixels.shape[:2]) > kind.most_side:
        raise file_error(path, f"{kind.name} holds at most {kind.most_side:,} pixels a side; use PNG or TIFF")
    options = dict(kind.options or {})
    if quality is not None:
        options |= {"quality": whole("quality", quality, 1, 100), "lossless": False}
        if kind.name not in ("JPEG", "WEBP") and (kind.name, metadata.compression) != ("TIFF", _TIFF_JPEG):
            warn(f"{path}: quality has no effect on {kind.name}")
    if metadata.nodata is not None and kind.name != "TIFF":
        warn(f"{path}: {kind.name} cannot say that {metadata.nodata:g} marks missing data; TIFF would")
    if metadata.linear and kind.name not in ("TIFF", "EXR"):
        pixels = _encoded(path, pixels)
    if kind.name not in ("TIFF", "EXR") and not metadata.palette:
        pixels = _fitted(path, pixels, kind)
    exif = b"" if metadata.exif is None else lasting_exif(metadata.exif)
    xmp = packet_for(metadata.sphere, size_of(pixels)) if metadata.sphere else b""
    options |= {name: value for name, value in (("dpi", metadata.dpi), ("exif", exif), ("xmp", xmp)) if value}
    with replacing(path) as stream:
        if kind.indexed and (metadata.palette or metadata.bilevel):
            _write_indexed(stream, pixels[..., 0], metadata, options | {"format": kind.name})
        elif kind.name == "TIFF":
            _write_tiff(stream, pixels, metadata, quality, xmp)
        elif kind.name == "EXR":
            _write_exr(path, stream, pixels)
        elif kind.name == "PNG":
            stream.write(png_bytes(pixels, metadata.dpi, exif, xmp))
        else:
            save_with_pillow(stream, pillow_image(pixels), format=kind.name, **options)


def _encoded(path: Path, light: Array) -> Array:
    if np.fmax.reduce(colors_of(light), axis=None) > 1.01:
        warn(f"{path}: the format holds nothing brighter than white, so values above 1 were clipped")
    return rescaled(with_colors(light, to_srgb), np.uint8)


def _write_indexed(stream: BinaryIO, values: Array, metadata: ImageMetadata, options: dict[str, Any]) -> None:
    from PIL import Image

    image = Image.fromarray(values if metadata.palette else values > 127)
    if metadata.palette:
        image.putpalette(metadata.palette.getpalette())
        if (clear := metadata.palette.info.get("transparency")) is not None and options["format"] != "TIFF":
            image.info["transparency"] = clear
    if options["format"] == "TIFF":
        options["compression"] = _TIFF_COMPRESSIONS.get(
            metadata.compression or 0, "group4" if metadata.bilevel else "tiff_lzw"
        )
        options.pop("exif", None)  # libtiff cannot write its nested tables
        options["tiffinfo"] = _text_tags(metadata)
    save_with_pillow(stream, image, **options)


def _text_tags(metadata: ImageMetadata) -> dict[int, str]:
    tags = (
        {tag: metadata.exif.get(tag) for tag in TEXT_TAGS[1:]} if metadata.exif else {}
    )  # a description may give the old shape
    return {tag: text for tag, text in tags.items() if isinstance(text, str) and text.isascii()}


def pillow_image(pixels: Array) -> Any:
    from PIL import Image

    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def save_with_pillow(stream: BinaryIO, image: Any, **options: Any) -> None:
    """Encodes in memory: given a real file, Pillow writes to its descriptor and can miss a full disk."""
    try:
        image.save(encoded := io.BytesIO(), **options)
    except (ValueError, RuntimeError) as error:
        raise ArgumentError(f"{options['format']} cannot hold this picture ({error})") from error
    stream.write(encoded.getbuffer())


def over_white(pixels: Array) -> Array:
    if not has_alpha(pixels):
        return pixels
    if pixels[..., -1].min() == white(pixels.dtype):
        return pixels[..., :-1]
    values = rescaled(pixels, np.float32)
    return rescaled(1 - (1 - values[..., :-1]) * values[..., -1:], pixels.dtype)


def _fitted(path: Path, pixels: Array, kind: Format) -> Array:
    """The picture as uint8, or for PNG perhaps uint16, with a warning for each loss."""
    dtype = np.uint16 if kind.name == "PNG" and (pixels.dtype == np.uint16 or pixels.dtype.kind == "f") else np.uint8
    if pixels.dtype.kind == "f":
        warn(f"{path}: {kind.name} holds no floats, so 0 to 1 became {np.dtype(dtype)}; TIFF or EXR would keep them")
        pixels = np.nan_to_num(pixels).clip(0, 1)
    elif pixels.dtype == np.uint16 and dtype == np.uint8:
        warn(f"{path}: {kind.name} holds 8 bits, so 16 were cut to 8; PNG or TIFF would keep them")
    pixels = rescaled(picture("array", pixels), dtype)
    see_through = has_alpha(pixels) and pixels[..., -1].min() < white(dtype)
    if see_through and not kind.alpha:
        warn(f"{path}: {kind.name} holds no alpha, so the picture was laid over white; PNG would keep it")
    if kind.name == "GIF" and pixels.shape[2] > 1:
        warn(f"{path}: GIF holds 256 colours, and no partial alpha; PNG would keep them all")
    return pixels if kind.alpha else over_white(pixels)


def _write_tiff(stream: BinaryIO, pixels: Array, metadata: ImageMetadata, quality: int | None, xmp: bytes) -> None:
    import tifffile

    channels = pixels.shape[2]
    as_jpeg = metadata.compression == _TIFF_JPEG and pixels.dtype == np.uint8 and channels in (1, 3)
    kept = as_jpeg or (metadata.compression in _TIFF_COMPRESSIONS and metadata.compression not in _TIFF_FAX)
    tags: list[Any] = [(tag, "s", 0, text, True) for tag, text in _text_tags(metadata).items()]
    if xmp:
        tags.append((_TIFF_XMP, "B", len(xmp), xmp, True))
    if metadata.nodata is not None:
        tags.append((NODATA_TAG, "s", 0, f"{metadata.nodata:.17g}", True))
    tifffile.imwrite(
        stream,
        pixels[..., 0] if channels == 1 else rescaled(pixels, np.uint8) if pixels.dtype == bool else pixels,
        photometric="rgb" if channels in (3, 4) else "minisblack",
        planarconfig="contig" if channels > 1 else None,
        extrasamples=["unassalpha" if metadata.alpha else "unspecified"] if has_alpha(pixels) else None,
        compression=metadata.compression if kept else _TIFF_DEFLATE,
        compressionargs={"level": quality or 95} if as_jpeg else None,
        resolution=metadata.dpi,
        extratags=tags,
        metadata=None,
    )


def _write_exr(path: Path, stream: BinaryIO, pixels: Array) -> None:
    exr = import_extra("OpenEXR", "exr", "Writing EXR")
    if pixels.shape[2] > 4:
        raise ArgumentError("EXR is written with at most 4 channels; TIFF takes more")
    if pixels.dtype not in (np.uint8, np.uint16) and pixels.dtype.kind in "iu":
        if np.abs(pixels).max() > 2**24:
            raise ArgumentError("these integers are too large for EXR's floats; use TIFF")
        pixels = pixels.astype(np.float32)
    elif pixels.dtype == np.uint16 and pixels.shape[2] == 1:
        warn(f"{path}: 16-bit grey is taken to be data such as depth, and keeps its values; give floats to say so")
        pixels = pixels.astype(np.float32)
    elif pixels.dtype.kind == "u":  # a picture in sRGB, where EXR holds linear light
        pixels = with_colors(pixels, to_linear)
    names = ("Y", "YA", "RGB", "RGBA")[pixels.shape[2] - 1]
    channels = dict(zip(names, np.ascontiguousarray(np.moveaxis(rescaled(pixels, np.float32), 2, 0)), strict=True))
    exr.File({"compression": exr.ZIP_COMPRESSION, "type": exr.scanlineimage}, channels).write(encoded := io.BytesIO())
    stream.write(encoded.getbuffer())
