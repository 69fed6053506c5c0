"""Geomview's OFF, as text: polygons of any size, with normals, UVs, and colours for vertices or for faces."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ... import limits
from ...errors import ArgumentError, warn
from ...scene.material import CLAY, Material
from ...scene.node import Node
from ...scene.scene import Scene
from ...values.arrays import Array, ranks
from ...values.polygons import Polygons
from ..reading import plain_bytes
from ..sources import Sources
from .blemishes import Blemishes
from .corners import with_a_vertex_for_each_corner
from .numbers import parse_numbers, word_starts

# ModelNet's files have no space between the keyword and the counts.
_HEADER = re.compile(
    rb"\s*(?:(?P<uv>ST)?(?P<colors>C)?(?P<normals>N)?(?P<odd>C|4?n?)OFF)?\s*(?P<binary>BINARY)?"
    rb"(?P<vertices>\d{1,20})?\s+(?P<faces>\d{1,20})?([ \t]+\d+)?"
)


def read_off(data: bytes, path: Path, sources: Sources) -> Scene:
    text = re.sub(rb"#.*", b"", plain_bytes(data))
    header = _HEADER.match(text)
    if header and (header["binary"] or header["odd"] not in (None, b"", b"C")):
        raise ArgumentError("the file is a binary OFF, or one of more than three dimensions, which cannot be read")
    if not (header and header["vertices"] and header["faces"]):
        raise ArgumentError("the file is not OFF: it does not start with the counts of its vertices and faces")
    vertex_count, face_count = int(header["vertices"]), int(header["faces"])
    numbers, rows = _lines(text[header.end() :])
    if len(rows) < vertex_count + face_count or not vertex_count:
        raise ArgumentError(
            f"the file is cut short: it has {len(rows):,} lines for {vertex_count:,} vertices and their faces"
        )
    limits.check("vertices", vertex_count, limits.VERTICES)
    if surplus := len(rows) - vertex_count - face_count:
        warn(f"{path}: {surplus:,} lines after its last face were left out")
    arrays = _vertices(numbers, rows[:vertex_count], bool(header["normals"]), bool(header["uv"]))
    faces, colors = _faces(numbers, rows[vertex_count : vertex_count + face_count])
    if colors is not None:
        arrays, faces = with_a_vertex_for_each_corner(arrays, faces, {"colors": colors.repeat(faces.lengths, axis=0)})
    points, lines, faces = (faces.select(np.flatnonzero(faces.lengths.clip(1, 3) == size)) for size in (1, 2, 3))
    dots = points.corners if face_count else np.arange(vertex_count)
    with Blemishes(path) as blemishes:
        mesh = blemishes.mesh(faces=faces, lines=lines, points=dots, **arrays)
    return Scene([Node(mesh, (CLAY if mesh.colors is None else Material()).replace(shading="smooth"))])


def _lines(text: bytes) -> tuple[Array, Array]:
    """All the numbers, and (n, 2) where each line that has any starts among them, and how many it has."""
    words = word_starts(text)
    line_of_word = np.searchsorted(np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")), words)
    starts = np.flatnonzero(np.diff(line_of_word, prepend=-1))
    return parse_numbers(text, float, len(words)), np.column_stack([starts, np.diff(starts, append=len(words))])


def _vertices(numbers: Array, rows: Array, has_normals: bool, has_uv: bool) -> dict[str, Any]:
    """A line has a place, a normal, a colour and a UV, in that order."""
    (starts, lengths), before, after = rows.T, 3 + 3 * has_normals, 2 * has_uv
    if lengths.min() < before + after:
        raise ArgumentError(f"vertex {lengths.argmin()} has {lengths.min()} numbers, and needs {before + after}")
    return {
        "vertices": numbers[starts[:, None] + np.arange(3)],
        "normals": numbers[starts[:, None] + np.arange(3, 6)] if has_normals else None,
        "colors": _colors(numbers, starts + before, lengths - before - after),
        "uv": numbers[(starts + lengths)[:, None] - (2, 1)] * (1, -1) + (0, 1) if has_uv else None,
    }


def _faces(numbers: Array, rows: Array) -> tuple[Polygons, Array | None]:
    """A line has the number of corners, their indices, and perhaps a colour."""
    starts, lengths = rows.T
    sides = numbers[starts]
    if (bad := ~((sides >= 0) & (sides < lengths) & (sides % 1 == 0))).any():
        raise ArgumentError(f"face {bad.argmax()} does not have the {sides[bad][0]:g} corners that it announces")
    sides = sides.astype(np.int64)
    corners = numbers[(starts + 1).repeat(sides) + ranks(sides)]
    indices = np.where(np.abs(corners) < 2**31, corners, -1).astype(np.int64)
    return Polygons(indices, sides), _colors(numbers, starts + 1 + sides, lengths - 1 - sides)


def _colors(numbers: Array, starts: Array, lengths: Array) -> Array | None:
    """From 0 to 1, or from 0 to 255. A single number points into a palette that is not in the file."""
    if not (given := lengths >= 3).any():
        return None
    is_there = given[:, None] & (np.arange(4) < lengths[:, None])
    values = np.where(is_there, numbers.take(starts[:, None] + np.arange(4), mode="clip"), 0)
    for part in (values[:, :3], values[:, 3]):
        part /= 255 if (part > 1.5).any() else 1
    is_there[:, 3] &= values[:, 3].any()  # some programs fill an unused alpha with zeros
    return np.where(is_there, values, CLAY.color).clip(0, 1)
