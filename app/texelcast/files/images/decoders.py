"""A decoder for each image format. Each checks the size that the header claims before it spends memory."""

import importlib
import io
import logging
import math
import re
import struct
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ... import limits
from ...errors import ArgumentError, TexelcastError, import_extra
from ...values.arrays import Array, Size
from ...values.image import has_alpha, image_array, rescaled, white
from .metadata import NODATA_TAG, ORIENTATION_TAG, ImageMetadata
from .profiles import profile_from_codes

_SIGNATURES = {
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "JPEG": rb"\xff\xd8\xff",
    "GIF": rb"GIF8[79]a",
    "BMP": rb"BM",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "WebP": rb"RIFF",
    "EXR": rb"v/1\x01",
    "AVIF": rb"....ftyp(avi[fs]|m[is]f1(....){1,6}?avi[fs])",
    "HEIC": rb"....ftyp(he[iv][cxms]|m[is]f1)",
    "JPEG XL": rb"\xff\x0a|\0\0\0\x0cJXL ",
    "JPEG 2000": rb"\xff\x4f\xff\x51|\0\0\0\x0cjP  ",
    "Netpbm": rb"P[1-7Ff][\s#]",
    "QOI": rb"qoif",
    "Radiance HDR": rb"#\?(RADIANCE|RGBE)",
    "KTX2": rb"\xabKTX 20\xbb",
    "TGA": rb".[\0\1][\1-\3\x09-\x0b].{13}[\1\x08\x0f\x10\x18\x20].",  # it has no signature, so it comes last
}
FORMAT_NAMES = tuple(_SIGNATURES)
IMAGE_SUFFIXES = (
    *(".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff", ".bmp", ".tga", ".gif", ".exr", ".hdr", ".heic", ".heif"),
    *(".avif", ".jxl", ".jp2", ".j2k", ".pbm", ".pgm", ".ppm", ".pnm", ".pam", ".pfm", ".qoi", ".ktx2"),
)
_KTX2_CHANNELS = {  # by VkFormat, each as UNORM and as SRGB
    **dict.fromkeys((9, 15), (0,)),
    **dict.fromkeys((23, 29), (0, 1, 2)),
    **dict.fromkeys((30, 36), (2, 1, 0)),
    **dict.fromkeys((37, 43), (0, 1, 2, 3)),
    **dict.fromkeys((44, 50), (2, 1, 0, 3)),
}
_PLUGINS = {"WebP": "WebP", "JPEG 2000": "Jpeg2K"}  # Pillow's names, where they are not ours capitalised

# These libraries log what they then raise anyway. Without a handler, Python would print it too.
for _library in ("tifffile", "imagecodecs", "netpbmfile", "PIL"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


class Decoded(NamedTuple):
    pixels: Array
    metadata: ImageMetadata = ImageMetadata()
    profile: bytes | None = None
    orientation: Any = 1
    cmyk: bool = False


def format_of(data: bytes) -> str | None:
    return next((name for name, signature in _SIGNATURES.items() if re.match(signature, data, re.DOTALL)), None)


def decoded(data: bytes) -> Decoded:
    name = format_of(data)
    if name is None:
        raise ArgumentError(
            f"the file is not an image in one of the formats {', '.join(FORMAT_NAMES)}" if data else "the file is empty"
        )
    try:
        return _DECODERS.get(name, _pillow)(data)
    except (TexelcastError, MemoryError):
        raise
    except Exception as error:  # decoders raise all kinds
        raise ArgumentError(f"the file is a damaged or unsupported {name} image ({error})") from error


def opened_by_plugin(file: BinaryIO) -> Any:
    """Reads the header alone. `Image.open` has a lower limit on size, which is global."""
    name = str(format_of(file.read(4096)))
    file.seek(0)
    plugin = _PLUGINS.get(name, name.capitalize())
    return getattr(importlib.import_module(f"PIL.{plugin}ImagePlugin"), f"{plugin}ImageFile")(file)


def _header(data: bytes) -> Any:
    image = opened_by_plugin(io.BytesIO(data))
    limits.check_image(*image.size)
    return image


def _described(pixels: Array, image: Any, pages: int = 1) -> Decoded:
    """Pixels, with what Pillow found out about them."""
    from PIL import Image

    exif = Image.Image.getexif(image)  # this also looks in XMP; a PNG's own method would decode it again
    dpi = tuple(map(float, image.info.get("dpi", (0, 0))))
    stated = min(dpi) > 1 and (
        image.format != "JPEG" or image.info.get("jfif_unit") or 282 in exif
    )  # or Pillow says 72
    palette = image if image.mode == "P" else None
    metadata = ImageMetadata(
        pages=pages, dpi=(dpi[0], dpi[1]) if stated else None, bilevel=image.mode == "1", palette=palette, exif=exif
    )
    return Decoded(pixels, metadata, image.info.get("icc_profile"), exif.get(ORIENTATION_TAG), image.mode == "CMYK")


def _pillow(data: bytes, stored_size: Size | None = None) -> Decoded:
    from PIL import Image

    image = _header(data)
    if stored_size:  # the TIFF plugin applies Pillow's lower limit again, unless it is handed its memory
        image.im = Image.new(image.mode, stored_size).im
    image.load()  # this also turns a TIFF upright, and clears its tag
    pixels, pages = np.asarray(image) if image.mode == "CMYK" else image_array("the image", image), 1
    if image.format in ("GIF", "WEBP", "AVIF"):
        with suppress(Exception):  # a later frame may be damaged
            pages = _header(data).n_frames
    return _described(pixels, image, pages)


def _png(data: bytes) -> Decoded:
    """Pillow would cut 16-bit colour to 8 bits, and takes too few rows for a whole image."""
    import imagecodecs

    _header(data).verify()
    chunks, at = [], 8
    while at < len(data) and data[at + 4 : at + 8] != b"IEND":
        chunks.append(memoryview(data)[at : (at := at + 12 + int.from_bytes(data[at : at + 4]))])
    notes_first = sorted(chunks, key=lambda chunk: chunk[4:8] in (b"IDAT", b"fcTL", b"fdAT"))  # Pillow stops at pixels
    header = _header(b"".join([data[:8], *notes_first, data[at:]]))
    return _described(imagecodecs.png_decode(data), header, header.n_frames)


def _tiff(data: bytes) -> Decoded:
    import tifffile

    with tifffile.TiffFile(io.BytesIO(data)) as file:
        page = file.pages.first
        limits.check_image(page.imagewidth, page.imagelength)
        limits.check("bytes of pixels", max(page.nbytes, int(np.prod(page.chunks, dtype=float))), limits.FILE_BYTES)
        pieces = list(zip(page.dataoffsets, page.databytecounts, strict=True))
        if len(pieces) < np.prod(page.chunked) or any(not size or at + size > len(data) for at, size in pieces):
            raise ValueError("some of its pixels are missing")
        metadata: dict[str, Any] = {"compression": int(page.compression), "alpha": page.extrasamples != (0,)}
        metadata["georeferenced"] = page.is_geotiff
        with suppress(KeyError, ValueError, TypeError):
            metadata["nodata"] = float(page.tags[NODATA_TAG].value)
        with suppress(Exception):  # a later page may be damaged
            metadata["pages"] = sum(not each.subfiletype & 5 for each in file.pages) or 1  # previews and masks are none
        grey, rgb, cmyk = (page.photometric == number for number in (1, 2, 5))
        if not (grey or rgb or cmyk) or page.bitspersample not in (8, 16, 32, 64):
            image = _pillow(data, (page.imagewidth, page.imagelength))
            return image._replace(metadata=replace(image.metadata, **metadata))
        pixels = page.asarray(maxworkers=1)
        pixels = np.moveaxis(pixels, 0, -1) if page.axes.startswith("S") else pixels
        if page.extrasamples == (1,) and has_alpha(pixels):  # premultiplied
            values = rescaled(pixels, np.float64)
            np.divide(values[..., :-1], values[..., -1:], out=values[..., :-1], where=values[..., -1:] > 0)
            pixels = rescaled(values, pixels.dtype)
        with suppress(Exception):  # Pillow does not open every TIFF
            metadata = vars(_described(pixels, _header(data)).metadata) | metadata
        if not metadata.get("dpi") and 282 in page.tags and page.resolutionunit in (2, 3):
            metadata["dpi"] = page.get_resolution(2)
        return Decoded(
            pixels,
            ImageMetadata(**metadata),
            page.iccprofile,
            page.tags.valueof(ORIENTATION_TAG),
            cmyk and pixels.shape[-1] == 4,
        )


def _exr(data: bytes) -> Decoded:
    exr = import_extra("OpenEXR", "exr", "Reading EXR")
    low, high = exr.File(io.BytesIO(data), header_only=True).header()["dataWindow"]
    limits.check_image(*(high.astype(int) - low + 1))
    channels = exr.File(io.BytesIO(data), separate_channels=True).channels()
    names = [name for name in "RGBYA" if name in channels] or sorted(channels)
    return Decoded(
        np.stack([channels[name].pixels for name in names], axis=-1).astype(np.float32), ImageMetadata(linear=True)
    )


def _radiance(data: bytes) -> Decoded:
    import imagecodecs

    if not (found := re.search(rb"\n\n-Y (\d+) \+X (\d+)\n", data[:65_536])):
        raise ValueError("the file has no size of the form -Y height +X width")
    width, height = int(found[2]), int(found[1])
    limits.check_image(width, height)
    pixels = imagecodecs.rgbe_decode(
        data[found.end() :], header=False, rle=True, out=np.empty((height, width, 3), np.float32)
    )
    return Decoded(pixels, ImageMetadata(linear=True))


def _whole_range(pixels: Array, most: int) -> Array:
    """Integers that run to `most`, stretched to fill 8 or 16 bits."""
    dtype = np.uint8 if most < 256 else np.uint16
    if pixels.dtype.kind not in "ub" or most == white(pixels.dtype) > 1 or most > 65_535:
        return pixels
    return ((np.minimum(pixels, most).astype(np.uint32) * white(dtype) + most // 2) // most).astype(dtype)


def _netpbm(data: bytes) -> Decoded:
    import netpbmfile

    with netpbmfile.NetpbmFile(io.BytesIO(data)) as file:
        limits.check_image(file.width, file.height)
        limits.check("values", file.width * file.height * file.depth, 8 * len(data))
        pixels, kind, most = file.asarray(), file.magicnumber, file.maxval
        pixels = pixels[0] if file.frames > 1 else pixels
    if kind in ("PF", "Pf"):
        return Decoded(pixels[::-1])  # its rows run upwards
    bilevel = kind in ("P1", "P4")
    return Decoded(
        _whole_range(pixels == 0 if bilevel else pixels, most), ImageMetadata(bilevel=bilevel, pages=file.frames)
    )


def _qoi(data: bytes) -> Decoded:
    import imagecodecs

    limits.check_image(*struct.unpack_from(">II", data, 4))
    if not data.endswith(b"\0" * 7 + b"\1"):
        raise ValueError("the file is cut short")
    return Decoded(imagecodecs.qoi_decode(data))


def _jpeg_2000(data: bytes) -> Decoded:
    import imagecodecs

    header, bits = _header(data), (data[data.index(b"\xff\x4f\xff\x51") + 42] & 0x7F) + 1
    if header.mode in ("P", "PA", "CMYK"):
        return _pillow(data)
    profile = re.search(rb"(....)colr\x02..", data[:4096], re.DOTALL)
    stored = profile and data[profile.end() : profile.start() + int.from_bytes(profile[1])]
    return Decoded(_whole_range(imagecodecs.jpeg2k_decode(data), 2**bits - 1), profile=stored or None)


def _jpeg_xl(data: bytes) -> Decoded:
    import imagecodecs

    box = re.search(rb"(^|jxlc|jxlp....)\xff\x0a", data, re.DOTALL)
    stream = int.from_bytes(data[box.end() : box.end() + 16], "little") if box else 0

    def take(count: int) -> int:
        nonlocal stream
        stream, value = divmod(stream, 1 << count)
        return value

    def side() -> int:
        return 8 * (take(5) + 1) if small else take((9, 13, 18, 30)[take(2)]) + 1

    small = take(1)
    height, ratio = side(), (0, 1, 1.2, 4 / 3, 1.5, 16 / 9, 1.25, 2)[take(3)]
    limits.check_image(int(height * ratio) or side(), height)
    return Decoded(imagecodecs.jpegxl_decode(data, index=0))


def _avif(data: bytes) -> Decoded:
    import imagecodecs

    image = _pillow(data)  # which gives 8 bits
    flags = data[data.index(b"av1C") + 6]
    if flags & 0x40:
        image = image._replace(
            pixels=_whole_range(imagecodecs.avif_decode(data, index=0), 4095 if flags & 0x20 else 1023)
        )
    return image._replace(profile=image.profile or profile_from_codes(data))


def _heic(data: bytes) -> Decoded:
    import pillow_heif
    from PIL import Image

    file, exif = pillow_heif.open_heif(io.BytesIO(data), convert_hdr_to_8bit=False), Image.Exif()
    limits.check_image(*file.size)
    exif.load(file.info.get("exif") or b"")
    profile = file.info.get("icc_profile") or profile_from_codes(data)
    return Decoded(np.array(file), ImageMetadata(pages=len(file), exif=exif), profile)  # it comes upright


def _ktx2(data: bytes) -> Decoded:
    """The first image of the largest level. Plain bytes need no extra; Basis does."""
    vulkan_format, _, width, height = struct.unpack_from("<4I", data, 12)
    limits.check_image(width, height)
    if not vulkan_format:
        return _png(import_extra("alktx2", "ktx2", "Reading KTX2").decode_ktx2_to_bytes(data)[0])
    scheme, (start, length) = struct.unpack_from("<I", data, 44)[0], struct.unpack_from("<2Q", data, 80)
    if vulkan_format not in _KTX2_CHANNELS or scheme not in (0, 2, 3):
        raise ArgumentError(
            f"the file is a KTX2 of Vulkan's format {vulkan_format}; only Basis and 8-bit RGB(A) are read"
        )
    order, stored = _KTX2_CHANNELS[vulkan_format], data[start : start + length]
    shape = max(height, 1), width, len(order)
    if scheme:
        codecs, whole = importlib.import_module("imagecodecs"), struct.unpack_from("<Q", data, 96)[0]
        limits.check("unpacked bytes", whole, 6 * math.prod(shape))  # a cube map has six images
        stored = (codecs.zstd_decode if scheme == 2 else codecs.zlib_decode)(stored, out=whole)
    return Decoded(np.frombuffer(stored, np.uint8, math.prod(shape)).reshape(shape)[..., order])


_DECODERS: dict[str, Callable[[bytes], Decoded]] = {
    "PNG": _png,
    "TIFF": _tiff,
    "EXR": _exr,
    "Radiance HDR": _radiance,
    "Netpbm": _netpbm,
    "QOI": _qoi,
    "JPEG 2000": _jpeg_2000,
    "JPEG XL": _jpeg_xl,
    "AVIF": _avif,
    "HEIC": _heic,
    "KTX2": _ktx2,
}
