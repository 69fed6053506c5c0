"""Packs a draw's arrays into the geometry pool: one cell of four words for each row."""

from collections.abc import Callable

import numpy as np

from ..plan.draws import Draw, Flag
from ..values.arrays import Array, chunks, unit
from ..values.color import linear_rgba
from .storage import Heap, Resident

ARRAYS = ("positions", "indices", "uv", "normals", "colors", "quads")


def residents(draw: Draw) -> dict[str, Resident]:
    """The arrays that the draw reads, by their names in shared/draw.glsl."""
    mesh = draw.mesh
    count = len(mesh.vertices)
    normals, colors = draw.normals, mesh.colors

    def positions(rows: slice) -> Array:
        return _cells(np.float32, mesh.vertices[rows] - mesh._origin, 1)

    def indices(rows: slice) -> Array:
        faces = None if Flag.STROKE in draw.flags else mesh._face_of_triangle
        return _cells(np.int32, draw.indices[rows], np.arange(rows.start, rows.stop) if faces is None else faces[rows])

    def uv(rows: slice) -> Array:
        sets = (np.zeros((rows.stop - rows.start, 2)) if uv is None else uv[rows] for uv in (mesh.uv, mesh.emissive_uv))
        return np.concatenate(list(sets), axis=1, dtype=np.float32)

    found = {
        "positions": _resident(mesh, "positions", count, positions),
        "indices": _resident(draw.indices, "indices", len(draw.indices), indices),
    }
    if draw.flags & (Flag.UV_FROM_MESH | Flag.GLOW_UV):
        found["uv"] = _resident(mesh, "uv", count, uv)
    if normals is not None:
        found["normals"] = _resident(normals, "normals", count, lambda rows: _cells(np.float32, unit(normals[rows]), 0))
    if colors is not None and Flag.COLORS in draw.flags:
        found["colors"] = _resident(mesh, "colors", count, lambda rows: linear_rgba(colors[rows]).astype(np.float32))
    if Flag.QUADS in draw.flags and (quads := mesh._quads) is not None:
        found["quads"] = _resident(mesh, "quads", len(quads), quads.__getitem__)
    return found


def _resident(owner: object, kind: str, count: int, pack: Callable[[slice], Array]) -> Resident:
    def upload(heap: Heap, start: int) -> None:
        for rows in chunks(count):
            heap.write(start + rows.start, pack(rows))

    return Resident(owner, kind, count, upload)


def _cells(dtype: type, columns: Array, last: Array | int) -> Array:
    cells: Array = np.zeros((len(columns), 4), dtype)
    cells[:, : columns.shape[1]] = columns
    cells[:, 3] = last
    return cells
