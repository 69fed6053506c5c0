"""What an image file says about itself, apart from its pixels."""

import math
from dataclasses import dataclass
from typing import Any

from ...errors import warn
from ...values.arrays import Size
from .photo_sphere import PhotoSphere


@dataclass(frozen=True)
class ImageMetadata:
    """What a writer needs to give a changed picture the form of the file that it came from.

    Attributes:
        linear: the values are linear light, as in EXR, and not sRGB.
        alpha: False if the file says that its second or fourth channel is something else.
        pages: how many pages or frames the file has.
        dpi: dots per inch, across and down.
        bilevel: it has one bit for each pixel.
        compression: a TIFF's, by its number.
        palette: a Pillow image of mode "P", whose pixels are indices.
        exif: a Pillow `Exif`.
        sphere: what it shows, if it is a panorama.
        nodata: the value that marks missing data, as GDAL stores it in a TIFF.
        georeferenced: it is a GeoTIFF, which says where on the Earth its pixels lie.
    """

    linear: bool = False
    alpha: bool = True
    pages: int = 1
    dpi: tuple[float, float] | None = None
    bilevel: bool = False
    compression: int | None = None
    palette: Any = None
    exif: Any = None
    sphere: PhotoSphere | None = None
    nodata: float | None = None
    georeferenced: bool = False


ORIENTATION_TAG, EXIF_IFD, GPS_IFD = 274, 0x8769, 0x8825
NODATA_TAG = 42113
FOCAL_TAG = 0xA405  # in millimetres, for a frame of 36×24
TEXT_TAGS = (270, 271, 272, 306, 315, 33432)  # description, make, model, date, artist and copyright
_VOID = {
    0x9214,  # SubjectArea
    0x927C,  # MakerNote, whose offsets break when it moves
    *range(0xA001, 0xA006),  # the colour space, the size in pixels, and a pointer
    *range(0xA20E, 0xA215),  # the sensor's resolution, and SubjectLocation
    0xA405,  # FocalLengthIn35mmFilm
}


def focal_in(exif: Any, size: Size) -> float | None:
    """The focal length in pixels, from the one that EXIF gives for a frame of 36×24 mm."""
    try:
        return float(exif.get_ifd(EXIF_IFD)[FOCAL_TAG]) / math.hypot(36, 24) * math.hypot(*size) or None
    except Exception:  # there is none, or it is damaged
        return None


def lasting_exif(exif: Any) -> bytes:
    """What still holds once the picture has been turned upright, converted to sRGB and warped."""
    from PIL import Image

    kept = Image.Exif()
    try:
        kept.update({tag: exif[tag] for tag in TEXT_TAGS if tag in exif})
        for pointer in (EXIF_IFD, GPS_IFD):
            if tags := {tag: value for tag, value in exif.get_ifd(pointer).items() if tag not in _VOID}:
                kept[pointer] = tags
        return kept.tobytes() if kept else b""
    except Exception:  # Pillow raises all kinds for a tag of the wrong type
        warn("the image's EXIF data is damaged, and was left out")
        return b""
