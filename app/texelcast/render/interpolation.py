"""Spreads values of vertices or faces over a frame's pixels, by its ids and barycentrics."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import ArgumentError, warn
from ..scene.mesh import Mesh, polygons_of
from ..values.arguments import as_array
from ..values.arrays import CHUNK, Array, chunks
from ..values.choices import Per, choose


def interpolated(frame: Any, meshes: Sequence[Mesh], values: Any, per: Per | None) -> Array:
    polygons = [polygons_of(mesh)[0] for mesh in meshes]
    counts = {"vertex": [len(mesh.vertices) for mesh in meshes], "face": list(map(len, polygons))}
    table, per = _table(values, meshes, counts, per)
    width, height = frame.size
    owner = frame.object_id.ravel() if len(meshes) > 1 else np.zeros(width * height, np.int8)
    dtype = table.dtype if per == "face" else np.result_type(table.dtype, np.float32)
    result = np.full((width * height, table.shape[1]), {"f": np.nan, "i": -1}.get(dtype.kind, 0), dtype)
    firsts = np.cumsum([0, *counts[per]])

    has_faces = any(len(mesh.triangles) for mesh in meshes)
    if per == "vertex" and (not has_faces or "vertex_id" in frame.outputs):
        shown = np.flatnonzero(frame.vertex_id >= 0)
        result[shown] = table[firsts[owner[shown]] + frame.vertex_id.ravel()[shown]]
    if per == "face" and "face_id" in frame.outputs:
        shown = np.flatnonzero(frame.face_id >= 0)
        result[shown] = table[firsts[owner[shown]] + frame.face_id.ravel()[shown]]
    elif has_faces:
        shown = np.flatnonzero(frame.triangle_id >= 0)
        triangles = (
            np.cumsum([0, *(len(mesh.triangles) for mesh in meshes)])[owner[shown]] + frame.triangle_id.ravel()[shown]
        )
        if per == "face":
            result[shown] = table[
                np.arange(len(table)).repeat(np.concatenate([each.lengths - 2 for each in polygons]))[triangles]
            ]
        else:
            corners = np.concatenate([mesh.triangles + first for mesh, first in zip(meshes, firsts, strict=False)])
            weights = frame.barycentrics.reshape(-1, 3)
            for part in chunks(len(shown), CHUNK // table.shape[1] + 1):
                a, b, c = table[corners[triangles[part]].T].astype(dtype)
                own = weights[shown[part]]
                result[shown[part]] = (
                    a + own[:, 1:2] * (b - a) + own[:, 2:] * (c - a)
                )  # exact where all three are equal
    return result.reshape(height, width, -1)


def _table(values: Any, meshes: Sequence[Mesh], counts: dict[str, list[int]], per: Per | None) -> tuple[Array, Per]:
    """All the nodes' values as one array (n, channels), and what they belong to."""
    by_node = isinstance(values, list | tuple) and len(values) == len(counts["face"]) and all(map(np.ndim, values))
    parts = [as_array("values", each) for each in (values if by_node else [values])]
    if any(
        each.dtype.kind not in "biuf" or each.ndim not in (1, 2) or each.shape[1:] != parts[0].shape[1:]
        for each in parts
    ):
        raise ArgumentError(
            "values must be numbers of shape (n,) or (n, channels), with the same channels for each node"
        )
    lengths = list(map(len, parts))
    fits: Any = [kind for kind, own in counts.items() if lengths in (own, [sum(own)])]
    reordered = None if "vertex" in fits else _in_mesh_order(parts, meshes)
    if reordered and fits and per is None:
        warn("the values are taken to belong to the faces, but the file has as many vertices; say which with per=")
    elif reordered and per != "face":
        parts = reordered
        fits = ["vertex"]
    if per is not None:
        fits = [per] if choose("per", per, Per) in fits else []
    if len(fits) != 1:
        remedy = "; say which with per=" if fits else ""
        vertices, faces = map(sum, counts.values())
        raise ArgumentError(f"there are {sum(lengths)} values, for {vertices} vertices and {faces} faces{remedy}")
    table = np.concatenate(parts)
    return table if table.ndim == 2 else table[:, None], fits[0]


def _in_mesh_order(parts: list[Array], meshes: Sequence[Mesh]) -> list[Array] | None:
    """From values for the vertices of the meshes' files. One array serves all the meshes that a file was split into."""
    if len(parts) == 1 and all(mesh.source_count != len(mesh.vertices) for mesh in meshes):
        parts = parts * len(meshes)
    pairs = list(zip(parts, meshes, strict=False))
    if len(parts) != len(meshes) or any(
        len(part) not in (len(mesh.vertices), mesh.source_count) for part, mesh in pairs
    ):
        return None
    return [part if len(part) == len(mesh.vertices) else part[mesh.source_vertex] for part, mesh in pairs]
