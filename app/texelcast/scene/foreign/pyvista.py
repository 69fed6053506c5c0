"""PyVista's data sets. Of a volume, the surface is drawn."""

import sys
from typing import Any

import numpy as np

from ...errors import ArgumentError, warn
from ...values.arrays import Array
from ...values.fields import field_named
from ...values.polygons import Polygons
from ..material import CLAY, Material
from ..mesh import Mesh
from ..node import Node


def from_pyvista(data: Any, field: str | None = None) -> Node:
    if hasattr(data, "n_blocks"):
        return Node(children=[from_pyvista(block, field) for block in data if block is not None])
    if not hasattr(data, "point_data"):
        raise ArgumentError(f"a PyVista {type(data).__name__} cannot be drawn; give a data set, such as a PolyData")
    if not hasattr(data, "verts"):
        data = data.extract_surface(algorithm=None) if data.n_cells else data.cast_to_poly_points()
    if data.n_strips:
        data = data.triangulate(pass_verts=True, pass_lines=True)
    faces, lines, dots = (_cells(each) for each in (data.GetPolys(), data.GetLines(), data.GetVerts()))
    colors, cell_colors = _colors(data.point_data), _colors(data.cell_data)
    if colors is None and cell_colors is not None and len(dots) == data.n_cells == data.n_points:
        colors, cell_colors = cell_colors[np.argsort(dots.corners)], None
    face_colors = None if colors is not None or cell_colors is None else cell_colors[len(dots) + len(lines) :]
    if field is not None:
        colors = face_colors = None
    elif colors is None and face_colors is None and (name := data.active_scalars_name):
        warn(f"PyVista's scalars {name!r} are not drawn; load(..., values={name!r}) shows them through a colour map")
    uv, normals = data.point_data.active_texture_coordinates, data.point_data.active_normals
    mesh = Mesh(
        np.asarray(data.points),
        faces,
        None if uv is None else np.asarray(uv)[:, :2] * (1, -1) + (0, 1),
        None if normals is None else np.asarray(normals),
        colors,
        lines=lines,
        points=dots.corners if data.n_cells else np.arange(data.n_points),
        face_colors=face_colors,
        **_values(data, field, dots, len(lines)),
    )
    material = CLAY if colors is None and face_colors is None else Material()
    return Node(children=[Node(mesh, material.replace(shading="smooth"))])


def _values(data: Any, field: str | None, dots: Polygons, lines: int) -> dict[str, Any]:
    """Arguments of `Mesh`. Of vectors, the lengths are taken, as in PyVista's own plots."""
    if (name := field_named(field, [*data.point_data, *data.cell_data])) is None:
        return {}
    values = np.asarray((data.point_data if name in data.point_data else data.cell_data)[name])
    values = np.linalg.norm(values, axis=1) if values.ndim > 1 else values
    if name in data.point_data:
        return {"values": values, "values_per": "vertex"}
    if len(dots) == data.n_cells == data.n_points:
        return {"values": values[np.argsort(dots.corners)], "values_per": "vertex"}
    if len(dots) + lines:
        warn(f"PyVista's cell data {name!r} is shown on faces, but not on lines or points")
    return {"values": values[len(dots) + lines :], "values_per": "face"}


def _cells(cells: Any) -> Polygons:
    if not cells.GetNumberOfCells():
        return Polygons(np.empty(0, np.int32), 3)
    corners, starts = map(sys.modules["pyvista"].convert_array, (cells.GetConnectivityArray(), cells.GetOffsetsArray()))
    return Polygons(corners, np.diff(starts))


def _colors(arrays: Any) -> Array | None:
    """The active array if it holds colours, and otherwise the first that does."""
    found = (np.asarray(each) for each in (arrays.active_scalars, *arrays.values()) if each is not None)
    return next((each for each in found if each.dtype == np.uint8 and each.shape[1:] in ((3,), (4,))), None)
