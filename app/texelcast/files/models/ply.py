"""PLY, text and binary: polygons, edges and point clouds, with colours, normals and UVs."""

from pathlib import Path
from typing import Any

import numpy as np

from ...errors import ArgumentError, warn
from ...scene.material import CLAY, Material
from ...scene.mesh import Mesh
from ...scene.node import Node
from ...scene.scene import Scene
from ...values.arguments import numbers
from ...values.arrays import Array
from ...values.image import white
from ...values.polygons import Polygons
from ..sources import Sources
from .ply_tables import Table, read_tables

_UV_NAMES = (("s", "t"), ("u", "v"), ("texture_u", "texture_v"), ("texture_s", "texture_t"))


def read_ply(data: bytes, path: Path, sources: Sources) -> Scene:
    tables, comments = read_tables(data)
    vertex, face = tables.get("vertex", {}), tables.get("face", {})
    positions = _columns(vertex, "x", "y", "z")
    if positions is None or not len(positions):
        raise ArgumentError("it has no vertices with x, y and z")
    uv = next((found for names in _UV_NAMES if (found := _columns(vertex, *names)) is not None), None)
    normals = _columns(vertex, "nx", "ny", "nz")
    arrays: dict[str, Any] = {
        "vertices": numbers("vertices", positions, (None, 3)),
        "uv": uv,
        "normals": None if normals is None else np.nan_to_num(normals),  # scanners write NaN for "unknown"
        "colors": _colors(vertex),
    }
    listed = face.get("vertex_indices", face.get("vertex_index"))
    if face and not isinstance(listed, Polygons) and len(next(iter(face.values()))):
        raise ArgumentError("its faces have no list named vertex_indices")
    faces = Polygons.of("faces", listed if isinstance(listed, Polygons) else None, 3, len(positions))
    lines = _columns(tables.get("edge", {}), "vertex1", "vertex2")
    if len(faces) and (own := _corner_values(face, faces)):
        # Values that belong to corners need a vertex for each. The old ones stay in front, for the edges.
        keep = np.concatenate([np.arange(0 if lines is None else len(positions)), faces.corners])
        front = len(keep) - len(faces.corners)
        arrays = {name: None if values is None else values[keep] for name, values in arrays.items()}
        arrays |= {name: np.pad(values, ((front, 0), (0, 0)), constant_values=1) for name, values in own.items()}
        faces = Polygons(np.arange(front, len(keep)), faces.sides)
    if arrays["uv"] is not None:
        arrays["uv"] = arrays["uv"] * (1, -1) + (0, 1)
    loose = not len(faces) and (lines is None or not len(lines))
    mesh = Mesh(faces=faces, lines=lines, points=np.arange(len(positions)) if loose else None, **arrays)

    if others := sorted(tables.keys() - {"vertex", "face", "edge"}):
        warn(f"{path}: its elements {', '.join(others)} are not supported, and were left out")
    names = [comment[12:] for comment in comments if comment.lower().startswith("texturefile ")]
    if len(names) > 1:
        warn(f"{path}: it names {len(names)} textures, and only the first is used")
    texture = sources.texture(names[0], path) if names else None
    material = CLAY if texture is None and mesh.colors is None else Material(texture)
    return Scene([Node(mesh, material.replace(shading="smooth"))])


def _columns(table: Table, *names: str) -> Array | None:
    columns = [column for name in names if isinstance(column := table.get(name), np.ndarray)]
    return np.column_stack(columns) if len(columns) == len(names) else None


def _colors(table: Table) -> Array | None:
    for names in (("red", "green", "blue"), ("diffuse_red", "diffuse_green", "diffuse_blue"), ("r", "g", "b")):
        colors = _columns(table, *names, "alpha")
        if colors is None or not colors[:, 3].any():  # some programs fill an unused alpha with zeros
            colors = _columns(table, *names)
        if colors is not None and len(colors):
            numbers("colors", colors, (None, None))
            floats = colors.dtype.kind == "f" and colors.max() <= 1.5
            return (colors / (1 if floats else white(colors.dtype) if colors.dtype == np.uint16 else 255)).clip(0, 1)
    return None


def _corner_values(face: Table, faces: Polygons) -> dict[str, Array]:
    values = {}
    if isinstance(uv := face.get("texcoord"), Polygons) and len(uv.corners):
        if not np.array_equal(uv.lengths, 2 * faces.lengths):
            raise ArgumentError("a face's texcoord list does not have two numbers for each corner")
        values["uv"] = uv.corners.reshape(-1, 2)
    if (colors := _colors(face)) is not None:
        values["colors"] = colors.repeat(faces.lengths, axis=0)
    return values
