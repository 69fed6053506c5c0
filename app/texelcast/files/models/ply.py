"""PLY, text and binary: polygons, edges, point clouds and splats, with colours, normals and UVs."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import ArgumentError, warn
from ...scene.material import CLAY, Material
from ...scene.node import Node
from ...scene.scene import Scene
from ...scene.splats.harmonics import color_of
from ...values.arrays import Array
from ...values.fields import field_named
from ...values.image import white
from ...values.polygons import Polygons
from ..sources import Selection, Sources
from .blemishes import Blemishes
from .corners import with_a_vertex_for_each_corner
from .mtl import CLAMPED, UNLIT
from .ply_tables import Table, read_tables
from .splats.ply import COLORS, has_splats, is_compressed, read_splat_tables, up_in
from .splats.stored import scene_of

_UV_NAMES = (("s", "t"), ("u", "v"), ("texture_u", "texture_v"), ("texture_s", "texture_t"))


def read_ply(data: bytes, path: Path, sources: Sources, chosen: Selection) -> Scene:
    tables, comments, passed_over = read_tables(data)
    vertex = tables.get("vertex", {})
    sources.have_splats |= COLORS[0] in vertex or is_compressed(tables)
    has_faces = any(len(column) for column in tables.get("face", {}).values())
    if is_compressed(tables) or (has_splats(vertex) and not (has_faces or chosen.as_points or chosen.values)):
        splats, properties = read_splat_tables(tables, comments)
        scene = scene_of(splats, path)
        passed_over += [f"the properties {', '.join(properties):.200}"] * bool(properties)
        known = {"vertex", "chunk", "sh", "face"}
    else:
        scene = _meshes(tables, comments, path, sources, chosen)
        known = {"vertex", "face", "edge", "tristrips"}
    if others := sorted(tables.keys() - known):
        passed_over.append(f"the elements {', '.join(others)}")
    if passed_over:
        warn(f"{path}: this was left out: {'; '.join(passed_over)}")
    return scene


def _meshes(tables: dict[str, Table], comments: list[str], path: Path, sources: Sources, chosen: Selection) -> Scene:
    vertex, face = tables.get("vertex", {}), tables.get("face", {})
    positions = _columns(vertex, "x", "y", "z")
    if positions is None or not len(positions):
        raise ArgumentError("the file has no vertices with x, y and z")
    normals = _columns(vertex, "nx", "ny", "nz")
    arrays: dict[str, Any] = {
        "vertices": positions,
        "uv": next((found for names in _UV_NAMES if (found := _columns(vertex, *names)) is not None), None),
        "normals": None if normals is None else np.nan_to_num(normals, posinf=0, neginf=0),  # NaN is "unknown"
        "colors": _colors(vertex),
    }
    if (terms := _columns(vertex, *COLORS)) is not None:
        if not (chosen.as_points or chosen.values):
            warn(f"{path}: the file holds only parts of Gaussian splats, which are drawn as points")
        arrays |= {"colors": color_of(terms).clip(0, 1), "normals": None}  # their normals are zeros
    faces, lines = _indices("face", face), _columns(tables.get("edge", {}), "vertex1", "vertex2")
    own = _corner_values(face, faces) if len(faces) else {}
    fields = [name for table in (vertex, face) for name, each in table.items() if isinstance(each, np.ndarray)]
    if field := field_named(chosen.values, fields):
        if (values := _columns(vertex, field)) is None:
            own["values"] = np.repeat(np.asarray(face[field])[:, None], faces.lengths, axis=0)
        arrays["values"] = values
    if own:
        arrays, faces = with_a_vertex_for_each_corner(arrays, faces, own, keep_old=lines is not None)
    if arrays["uv"] is not None:
        arrays["uv"] = arrays["uv"] * (1, -1) + (0, 1)
    strips = _triangles_of_strips(_indices("tristrips", tables.get("tristrips", {})))
    if len(strips):
        faces = Polygons(np.append(faces.corners, strips), np.append(faces.lengths, np.full(len(strips), 3)))

    names = [
        comment[12:].replace("<this>", path.stem) for comment in comments if comment.lower().startswith("texturefile ")
    ]
    loose = not len(faces) and (lines is None or not len(lines))
    nodes: list[Node] = []
    wrap = "clamp" if CLAMPED[2:] in comments else "repeat"
    with Blemishes(path) as blemishes:
        for name, part in _by_texture(names, _columns(face, "texnumber"), faces):
            points = np.arange(len(positions)) if loose else None
            mesh = blemishes.mesh(faces=part, lines=None if nodes else lines, points=points, **arrays)
            texture = sources.texture(name, path) if name else None
            material = CLAY if texture is None and mesh.colors is None else Material(texture)
            nodes.append(Node(mesh, material.replace(shading="smooth", unlit=UNLIT[2:] in comments, wrap=wrap)))
    return Scene(nodes, up=up_in(comments) if has_splats(vertex) else "y")


def _indices(element: str, table: Table) -> Polygons:
    listed = table.get("vertex_indices", table.get("vertex_index"))
    if isinstance(listed, Polygons) and listed.corners.dtype.kind in "iu":
        return listed
    if table and len(next(iter(table.values()))):
        raise ArgumentError(f"the element {element} has no list of whole numbers named vertex_indices")
    return Polygons(np.empty(0, np.int32), 3)


def _triangles_of_strips(lists: Polygons) -> Array:
    """Within a list, −1 starts a new strip."""
    corners = np.insert(lists.corners.astype(np.int64), lists.starts, -1)
    place = np.arange(len(corners))
    rank = place - np.maximum.accumulate(np.where(corners < 0, place, 0)) - 1
    last, odd = place[rank >= 2], rank[rank >= 2] % 2
    return corners[np.stack([last - 2, last - 1 + odd, last - odd], axis=1)]


def _by_texture(names: list[str], numbers: Array | None, faces: Polygons) -> Iterator[tuple[str | None, Polygons]]:
    """MeshLab gives each face the number of its texture, or −1 for none."""
    if numbers is None or not len(numbers) or not names:
        yield next(iter(names), None), faces
        return
    chosen = np.pad(
        np.where(np.isin(numbers[:, 0], range(len(names))), numbers[:, 0], -1), (0, len(faces) - len(numbers))
    )
    for number in np.unique(chosen).astype(int):
        yield names[number] if number >= 0 else None, faces.select(np.flatnonzero(chosen == number))


def _columns(table: Table, *names: str) -> Array | None:
    columns = [column for name in names if isinstance(column := table.get(name), np.ndarray)]
    return np.column_stack(columns) if len(columns) == len(names) else None


def _colors(table: Table) -> Array | None:
    for names in (("red", "green", "blue"), ("diffuse_red", "diffuse_green", "diffuse_blue"), ("r", "g", "b")):
        colors = _columns(table, *names, "alpha")
        if colors is None or not colors[:, 3].any():  # some programs fill an unused alpha with zeros
            colors = _columns(table, *names)
        if colors is not None and len(colors):
            floats = colors.dtype.kind == "f" and np.fmax.reduce(colors, axis=None) <= 1.5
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
