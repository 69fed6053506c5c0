"""Gives the faces around a vertex their own copies of it."""

from typing import Any

import numpy as np

from ...plan.geometry import geometry_of
from ...scene.mesh import PER_VERTEX, Mesh, values_at
from ...values.arrays import Array
from ...values.immutable import as_stored


def split(mesh: Mesh, kinds: Array, **at_corners: Array | None) -> Mesh:
    """Its triangles alone, with a copy of each vertex for each kind of corner that uses it.

    `kinds` are whole numbers from 0, for the corners (faces, 3). `at_corners` are new arrays, each (faces, 3, ...).
    """
    keys = kinds.astype(np.int64) * len(mesh.vertices) + mesh.triangles
    _, firsts, corners = np.unique(keys, return_index=True, return_inverse=True)
    rows = mesh.triangles.ravel()[firsts]
    polygons = geometry_of(mesh).topology.face_of_triangle
    faces = slice(None) if polygons is None else polygons
    names = {*PER_VERTEX, "source_vertex"} - {"radius"}
    arrays: dict[str, Any] = {name: each[rows] for name in names if (each := getattr(mesh, name)) is not None}
    for name, values in at_corners.items():
        arrays[name] = None if values is None else values.reshape(-1, values.shape[2])[firsts]
    arrays["face_colors"] = None if mesh.face_colors is None else mesh.face_colors[faces]
    arrays |= values_at(mesh, rows, faces)
    return as_stored(Mesh, faces=corners.reshape(-1, 3), source_count=mesh.source_count, **arrays)
