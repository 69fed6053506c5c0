"""Google's Photo Sphere XMP. It tells viewers that an image is a panorama, what it shows, and which way it faces.

A cylindrical panorama's top counts from the horizon, as Google's cameras write it, and not from the pole.
"""

import math
import re
from typing import NamedTuple

import numpy as np

from ...errors import warn
from ...scene.lens.projecting import span_of
from ...scene.lens.span import Span, edges_of, extent_of
from ...scene.lens.viewing import Viewing
from ...values.arrays import Size, Triple
from ...values.choices import Lens

_NAMESPACE = "http://ns.google.com/photos/1.0/panorama/"
_FIELDS = (
    "FullPanoWidthPixels",
    "FullPanoHeightPixels",
    "CroppedAreaImageWidthPixels",
    "CroppedAreaImageHeightPixels",
    "CroppedAreaLeftPixels",
    "CroppedAreaTopPixels",
)
_POSE = ("PoseHeadingDegrees", "PosePitchDegrees", "PoseRollDegrees")
MOST_PACKET = 1 << 16


class PhotoSphere(NamedTuple):
    span: Span
    lens: Lens = "equirectangular"
    pose: Triple | None = None  # the compass heading, the pitch and the roll of its middle, in degrees


def sphere_of(camera: Viewing, pose: Triple | None = None) -> PhotoSphere | None:
    """None unless it takes a panorama."""
    return PhotoSphere(span, camera.lens, pose) if (span := span_of(camera)) else None


def span_in(data: bytes) -> Span | None:
    return found.span if (found := photo_sphere_in(data)) else None


def photo_sphere_in(data: bytes, size: Size | None = None, name: str = "the image") -> PhotoSphere | None:
    """XMP lies in a file as plain text, whatever its format, with each value as an attribute or as an element."""
    if (start := data.find(_NAMESPACE.encode())) < 0:
        return None
    packet = data[max(start - MOST_PACKET, 0) : start + MOST_PACKET].decode("latin-1")

    def value_of(tag: str, pattern: str = r"-?\d{1,9}(?:\.\d*)?") -> str | None:
        return (found := re.search(rf""":{tag}(?:\s*=\s*["']|>)\s*({pattern})""", packet)) and found[1]

    values = [float(each) for each in map(value_of, _FIELDS) if each]
    if len(values) < len(_FIELDS) or min(values[:4]) <= 0:
        return None
    projection = (value_of("ProjectionType", r"[\w-]{1,40}") or "equirectangular").lower()
    if projection not in ("equirectangular", "cylindrical"):
        warn(f"{name}: the XMP gives the projection {projection!r}, which is not known, so that is not used")
        return None
    lens: Lens = "cylindrical" if projection == "cylindrical" else "equirectangular"
    across, down = values[:2]
    width, height, left, top = _fitted(values[2:], size, name)

    # Phones begin a panorama wherever they were pointing, so one that lies across the seam is turned to the middle.
    new_left = left if 0 <= left <= across - width else max(across - width, 0) / 2
    west, east = (min(360 * x / across, 360) - 180 for x in (new_left, new_left + width))
    if lens == "cylindrical":
        north, south = (_within(math.degrees(math.atan(-2 * math.pi * y / across)), 89) for y in (top, top + height))
    else:
        north, south = (_within(90 - 180 * y / down, 90) for y in (top, top + height))
    angles = list(map(value_of, _POSE))
    heading, pitch, roll = (float(each or 0) for each in angles)
    pose = (heading + 360 * (left - new_left) / across) % 360, pitch, roll
    return PhotoSphere(((west, east), (south, north)), lens, pose if any(angles) else None) if south < north else None


def _within(latitude: float, top: float) -> float:
    return min(max(latitude, -top), top)


def _fitted(area: list[float], size: Size | None, name: str) -> list[float]:
    """An editor that resizes a panorama leaves its tags true. One that crops it does not."""
    width, height, left, top = area
    if size is None or abs(size[0] * height / width - size[1]) <= 1 + 0.01 * size[1]:
        return area
    warn(
        f"{name}: the XMP is for an image of {width:g}x{height:g}, whose shape it does not have. It is taken to have "
        "been cropped evenly on both sides; --span says what it shows"
    )
    new_width, new_height = np.multiply(size, min(width / size[0], height / size[1])).tolist()
    return [new_width, new_height, left + (width - new_width) / 2, top + (height - new_height) / 2]


def packet_for(sphere: PhotoSphere, size: Size) -> bytes:
    (west, _), (_, north) = edges_of(sphere.span, sphere.lens)
    x, y = size / extent_of(sphere.span, sphere.lens)
    if sphere.lens == "cylindrical":  # which has only one scale, so its tags are for square pixels
        values = 360 * x, 180 * x, size[0], size[1] * x / y, (west + 180) * x, -north * x
    else:
        values = 360 * x, 180 * y, *size, (west + 180) * x, (90 - north) * y
    tags = {"ProjectionType": sphere.lens} | dict(zip(_FIELDS, map(round, values), strict=True))
    tags |= {name: f"{round(angle, 2) + 0.0:g}" for name, angle in zip(_POSE, sphere.pose or (), strict=False)}
    fields = " ".join(f'GPano:{name}="{value}"' for name, value in tags.items())
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        f'<rdf:Description rdf:about="" xmlns:GPano="{_NAMESPACE}" {fields}/>'
        "</rdf:RDF></x:xmpmeta>"
    ).encode()
