"""Wavefront OBJ. Each object and material becomes a node, and polygons stay as they are."""

from pathlib import Path
from typing import Any

import numpy as np

from ...errors import ArgumentError, warn
from ...scene.mesh import Mesh
from ...scene.node import Node
from ...scene.scene import Scene
from ...values.arrays import Array
from ...values.polygons import Polygons
from ..sources import Sources
from .blemishes import Blemishes, not_finite
from .mtl import PLAIN, PlacedMaterial, material_name, read_libraries
from .obj_text import ObjText

_DRAWN = ((b"f", "faces", 3), (b"l", "lines", 2), (b"p", "points", 1))
_NOT_DRAWN = {"g", "s", "mg", "bevel", "c_interp", "d_interp", "lod", "shadow_obj", "trace_obj"}
"""Keywords that have no bearing on a picture."""


def read_obj(data: bytes, path: Path, sources: Sources) -> Scene:
    with Blemishes(path) as blemishes:
        text = ObjText(data, blemishes)
        vertex_lines, counts, vertices = text.rows(b"v", 3, 6)
        uv_lines, _, uv = text.rows(b"vt", 1, 2)
        normal_lines, _, normals = text.rows(b"vn", 3, 3)
        if not len(vertices):
            raise ArgumentError("the file has no vertices, so it is not an OBJ model")
        lost, defined = not_finite(vertices[:, :3]), [vertex_lines, uv_lines, normal_lines]
        text.count_bad("vertices", lost, vertex_lines, lambda _: "a number is not finite")
        kinds = [text.corners(*kind, defined, lost) for kind in _DRAWN]
        arrays: tuple[Any, Any, Any, Any] = (
            vertices[:, :3],
            blemishes.finite("UVs", np.pad(uv, ((0, 0), (0, 2 - uv.shape[1]))), 0),
            blemishes.finite("normals", normals, 0),
            blemishes.finite("colors", _colors(vertices, counts), 1),
        )

    libraries, parts, changes = _statements(text, path)
    materials = read_libraries(libraries, {material for _, material in parts}, path, sources)
    if not any(len(kind.lines) for kind in kinds):
        positions, _, own_normals, colors = (
            each[~lost] if np.shape(each)[:1] == lost.shape else None for each in arrays
        )
        cloud = Mesh.from_points(np.asarray(positions), colors=colors, normals=own_normals)
        return Scene(
            [Node(cloud.replace(source_vertex=np.flatnonzero(~lost), source_count=len(lost)) if lost.any() else cloud)]
        )

    change_lines, change_parts = np.array(changes).T
    members = [_grouped(change_parts[np.searchsorted(change_lines, kind.lines) - 1], len(parts)) for kind in kinds]
    rows = [Polygons(kind.indices, kind.counts) for kind in kinds]
    nodes = []
    for (name, material), *chosen in zip(parts, *members, strict=True):
        if any(map(len, chosen)):
            placed = materials.get(material, PLAIN)
            picked = [
                all_ if len(some) == len(all_) else all_.select(some) for all_, some in zip(rows, chosen, strict=True)
            ]
            nodes.append(Node(_mesh(picked, *arrays, placed), placed.material, name=name or material or ""))
    return Scene(nodes)


def _statements(text: ObjText, path: Path) -> tuple[list[str], list[tuple[str, str | None]], list[tuple[int, int]]]:
    """The material libraries, the distinct pairs of object and material, and the line at which each takes over."""
    for common in (b"g", b"s"):  # there can be as many of these as there are faces
        text.lines_of(common)
    libraries, changes = [], [(-1, 0)]
    unknown: dict[str, int] = {}
    current: tuple[str, str | None] = ("", None)
    parts = {current: 0}
    for line, keyword, rest in text.others():
        if keyword == "mtllib":
            libraries.append(rest)
        elif keyword in ("o", "usemtl"):
            current = (rest, current[1]) if keyword == "o" else (current[0], material_name(rest))
            changes.append((line, parts.setdefault(current, len(parts))))
        elif keyword.lower() in ("v", "vt", "vn", "f", "l", "p"):
            raise text.error(line, f"{keyword!r} must be in lower case, and be followed by a plain space")
        elif keyword not in _NOT_DRAWN:
            unknown.setdefault(keyword[:20], line)
    for keyword, line in list(unknown.items())[:5]:
        warn(f"{path}: {text.error(line, repr(keyword))} statements are not supported, and were left out")
    return libraries, list(parts), changes


def _grouped(labels: Array, count: int) -> list[Array]:
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels, minlength=count))[:-1])


def _colors(vertices: Array, counts: Array) -> Array | None:
    """The red, green and blue that may follow a position."""
    if counts.max() < 6:
        return None
    colors = vertices[:, 3:6]
    colors = colors / 255 if colors.max(where=np.isfinite(colors), initial=0) > 1.5 else colors
    return np.where(counts[:, None] >= 6, colors.clip(0, 1), 1)


def _mesh(
    rows: list[Polygons], vertices: Array, uv: Array, normals: Array, colors: Array | None, placed: PlacedMaterial
) -> Mesh:
    """OBJ indexes positions, uv and normals apart; here each combination that occurs becomes one vertex."""
    corners = np.concatenate([polygons.corners for polygons in rows])
    firsts, numbers = _distinct(corners)
    position, texture, normal = corners[firsts].T
    cuts = np.cumsum([len(polygons.corners) for polygons in rows])[:-1]
    faces, lines, points = (Polygons(part, of.sides) for part, of in zip(np.split(numbers, cuts), rows, strict=True))

    def picked(values: Array, index: Array) -> Array | None:
        return np.where(index[:, None] >= 0, values[index], 0) if index.max() >= 0 else None

    own_uv = picked(uv, texture)
    coordinates: dict[str, Any] = (
        {} if own_uv is None else {f"{slot.prefix}uv": each.moved(own_uv) for slot, each in placed.placings.items()}
    )
    return Mesh(
        vertices[position],
        faces,
        normals=picked(normals, normal),
        colors=None if colors is None else colors[position],
        lines=lines,
        points=points.corners,
        source_vertex=position,
        source_count=len(vertices),
        **coordinates,
    )


def _distinct(corners: Array) -> tuple[Array, Array]:
    """A row for each distinct combination, in order of position, and each row's number among those."""
    keys = corners[:, 0]
    for column in corners.T[1:]:
        if column.max() >= 0 and not np.array_equal(column, corners[:, 0]):
            keys = np.unique(keys * (column.max() + 2) + column + 1, return_inverse=True)[1]
    if keys.max() > 4 * len(keys):
        keys = np.unique(keys, return_inverse=True)[1]
    rows = np.full(keys.max() + 1, -1)
    rows[keys] = np.arange(len(keys))
    return rows[rows >= 0], (np.cumsum(rows >= 0) - 1)[keys]
