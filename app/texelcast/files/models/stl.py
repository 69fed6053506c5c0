"""STL, text and binary."""

import re
from pathlib import Path

import numpy as np

from ... import limits
from ...errors import ArgumentError
from ...scene.material import CLAY
from ...scene.mesh import Mesh
from ...scene.node import Node
from ...scene.scene import Scene
from ...values.arrays import Array, weld
from ..reading import plain_bytes
from ..sources import Sources
from .blemishes import Blemishes, not_finite
from .numbers import BadNumber, parse_numbers

HEADER = 84

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def is_binary_stl(data: bytes) -> bool:
    """Binary files may start with "solid" too, so only the length tells."""
    return len(data) == HEADER + _FACET.itemsize * int.from_bytes(data[80:HEADER], "little")


def read_stl(data: bytes, path: Path, sources: Sources) -> Scene:
    marked_text = data.startswith((b"\xff\xfe", b"\xfe\xff")) or re.match(rb"\0?s\0o\0l\0i\0d\0", data)
    is_text = not is_binary_stl(data) and (marked_text or b"\0" not in data[:1024])
    corners, colors = (_text(plain_bytes(data).lower()), None) if is_text else _binary(data)
    if not len(corners):
        raise ArgumentError("the file has no triangles")
    with Blemishes(path) as blemishes:
        sound = ~not_finite(corners.reshape(-1, 9))
        if blemishes.count("faces", ~sound, lambda facet: f"facet {facet + 1} is not finite"):
            corners, colors = corners[sound.repeat(3)], None if colors is None else colors[sound.repeat(3)]
    firsts, indices = weld(corners if colors is None else np.hstack([corners, colors]))
    mesh = Mesh(
        corners[firsts],
        indices.reshape(-1, 3),
        colors=None if colors is None else colors[firsts],
        source_vertex=np.flatnonzero(sound.repeat(3))[firsts],  # STL lists three for each facet
        source_count=3 * len(sound),
    )
    return Scene([Node(mesh, CLAY if colors is None else None)])


def _text(text: bytes) -> Array:
    if not text.lstrip().startswith(b"solid"):
        raise ArgumentError("the file does not start with 'solid', and is not a binary STL either")
    if not re.search(rb"end\s*solid[^\n]*\s*$", text[-1024:].rstrip() or text.rstrip()):
        raise ArgumentError("the file has no 'endsolid' at its end, so it is cut short")
    text = re.sub(rb"(end\s*)?solid.*", b"", text)  # names can hold any word
    rows = re.findall(rb"vertex([^\nve]*(?:e[-+\d][^\nve]*)*)", text)
    facets = len(re.findall(rb"end\s*facet", text))
    if len(rows) != 3 * facets:
        raise ArgumentError(f"the file has {facets} facets, but {len(rows)} vertices in place of three for each")
    try:
        return parse_numbers(b"\n".join(rows), float, 3 * len(rows)).reshape(-1, 3)
    except BadNumber as error:
        raise ArgumentError(f"facet {error.line // 3 + 1}: {error}") from None


def _binary(data: bytes) -> tuple[Array, Array | None]:
    count = int.from_bytes(data[80:HEADER], "little")
    if len(data) < HEADER + count * _FACET.itemsize:
        room = max(len(data) - HEADER, 0) // _FACET.itemsize
        raise ArgumentError(f"the header promises {count:,} triangles, but it is cut short after {room:,}")
    limits.check("triangles", count, limits.TRIANGLES)
    facets = np.frombuffer(data, _FACET, count, HEADER)
    return facets["corners"].reshape(-1, 3), _facet_colors(facets["attribute"], data[:80])


def _facet_colors(attribute: Array, header: bytes) -> Array | None:
    """Five bits a channel. Materialise's files say COLOR= and clear the top bit; VisCAM's set it and put blue first."""
    channels = (attribute[:, None] >> np.array([0, 5, 10]) & 31) / 31
    top_bit = attribute[:, None] >= 0x8000
    if len(usual := header.partition(b"COLOR=")[2][:3]) == 3:
        colors = np.where(top_bit | (not attribute.any()), np.array(list(usual)) / 255, channels)
    elif top_bit.any():
        colors = np.where(top_bit, channels[:, ::-1], CLAY.color[:3])
    else:
        return None
    return colors.astype(np.float32).repeat(3, axis=0)
