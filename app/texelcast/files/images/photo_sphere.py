"""Google's Photo Sphere XMP, which tells viewers that an image is a panorama, and what part of the sphere it shows."""

import re

from ...scene.lens.span import Span, extent_of
from ...values.arrays import Size

_NAMESPACE = "http://ns.google.com/photos/1.0/panorama/"
_FIELDS = (
    "FullPanoWidth",
    "FullPanoHeight",
    "CroppedAreaImageWidth",
    "CroppedAreaImageHeight",
    "CroppedAreaLeft",
    "CroppedAreaTop",
)
MOST_PACKET = 1 << 16


def span_in(data: bytes) -> Span | None:
    """XMP lies in a file as plain text, whatever its format, with each value as an attribute or as an element."""
    if (start := data.find(_NAMESPACE.encode())) < 0:
        return None
    packet = data[max(start - MOST_PACKET, 0) : start + MOST_PACKET].decode("latin-1")
    found = [re.search(rf""":{name}Pixels(?:\s*=\s*["']|>)\s*(\d{{1,9}}(?:\.\d*)?)""", packet) for name in _FIELDS]
    values = [float(each[1]) for each in found if each]
    if len(values) < len(_FIELDS) or not all(values[:4]):
        return None
    across, down, width, height, left, top = values
    # Phones begin a panorama wherever they were pointing, so one that lies across the seam is turned to the middle.
    left = left if left + width <= across else max(across - width, 0) / 2
    west, east = (min(360 * x / across, 360) - 180 for x in (left, left + width))
    north, south = (90 - min(180 * y / down, 180) for y in (top, top + height))
    return ((west, east), (south, north)) if south < north else None


def packet_for(span: Span, size: Size) -> bytes:
    (west, _), (_, north) = span
    x, y = size / extent_of(span)
    values = 360 * x, 180 * y, *size, (west + 180) * x, (90 - north) * y
    fields = " ".join(f'GPano:{name}Pixels="{round(value)}"' for name, value in zip(_FIELDS, values, strict=True))
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        f'<rdf:Description rdf:about="" xmlns:GPano="{_NAMESPACE}" GPano:ProjectionType="equirectangular" {fields}/>'
        "</rdf:RDF></x:xmpmeta>"
    ).encode()
