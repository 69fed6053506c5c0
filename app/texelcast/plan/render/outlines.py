"""Outlines along silhouettes and creases.

They are lines along the faces' edges. Which edges are silhouettes depends on the camera, so the shaders pick those out.
"""

import weakref
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...scene.mesh import Mesh
from ...values.arrays import Array, chunks, components, unit
from ...values.color import Color, linear_rgba
from ..geometry import Geometry, geometry_of
from ..shells import Shell, edge_keys, shell_of, sides_of
from .draws import Draw, Outlines
from .flags import CAPSULE_KINDS, Flag

FLAT = 1e-5
"""Faces that bend by fewer radians than this turn away from the eye together, so no silhouette runs between them."""

SHORTEST_CREASE = 0.1
"""Of a shell's size. A shorter one that closes no loop is taken for the noise of a scan."""


class _Edges(NamedTuple):
    crease_angle: float
    is_rigged: bool
    geometry: Geometry
    sharp: Array  # (n, 2): creases and borders
    smooth: Array  # (n, 4): two ends, and two wings, which are the third corners of the faces to either side


_known: weakref.WeakKeyDictionary[Shell, _Edges] = weakref.WeakKeyDictionary()


def outlines_of_faces(meshes: Sequence[Mesh], outlines: Outlines, is_rigged: bool) -> list[Draw]:
    """Of meshes that share a shell."""
    shell = shell_of(meshes)
    edges = _known.get(shell)
    if edges is None or edges[:2] != (outlines.crease_angle, is_rigged):
        geometry = geometry_of(meshes[0] if len(meshes) == 1 else Mesh(shell.vertices))
        sorted_edges = _sorted_edges(shell, outlines.crease_angle, keeps_flat=is_rigged)
        edges = _known[shell] = _Edges(outlines.crease_angle, is_rigged, geometry, *sorted_edges)
    smooth = as_outline(edges.geometry, edges.smooth, outlines)
    return [as_outline(edges.geometry, edges.sharp, outlines), replace(smooth, flags=smooth.flags | Flag.SILHOUETTE)]


def outline_of_capsules(draw: Draw, outlines: Outlines) -> Draw:
    flags = draw.flags & (CAPSULE_KINDS | Flag.EVERY_VERTEX) | Flag.SILHOUETTE | _blending(outlines.color)
    return Draw(draw.geometry, draw.indices, flags, linear_rgba(outlines.color), outlines.width)


def as_outline(geometry: Geometry, segments: Array, outlines: Outlines) -> Draw:
    flags = Flag.LINE_OR_POINT | Flag.LINES | _blending(outlines.color)
    return Draw(geometry, segments, flags, linear_rgba(outlines.color), outlines.width / 2)


def _blending(color: Color) -> Flag:
    return Flag.TRANSLUCENT if color[3] < 1 else Flag(0)


def _sorted_edges(shell: Shell, crease_angle: float, keeps_flat: bool) -> tuple[Array, Array]:
    """Those that are always drawn, and those that may become silhouettes."""
    starts, ends = sides_of(shell.triangles)
    wings = np.roll(shell.triangles, 1, axis=1).ravel()
    keys = edge_keys(starts, ends)
    order = np.lexsort((wings, keys))
    is_new_edge = np.diff(keys[order], prepend=-1) != 0
    is_new_face = is_new_edge | (np.diff(wings[order], prepend=-1) != 0)  # a file may give a face once for each side
    order = order[is_new_face]
    firsts = np.flatnonzero(is_new_edge[is_new_face])
    faces = np.diff(firsts, append=len(order))
    one = order[firsts]
    other = order[firsts + faces - 1]
    rows = np.column_stack([starts[one], ends[one], wings[one], wings[other]]).astype(np.int32)

    bends = np.concatenate([np.empty(0), *(_bends(shell.vertices, rows[part]) for part in chunks(len(rows)))])
    is_sharp = (faces != 2) | (bends > np.radians(crease_angle))
    is_sharp[is_sharp] = ~_is_noise(shell.vertices, rows[is_sharp, :2])
    return rows[is_sharp, :2], rows[~is_sharp & (bends >= (0 if keeps_flat else FLAT))]


def _is_noise(vertices: Array, edges: Array) -> Array:
    of_vertices = components(len(vertices), *edges.T)
    of_edges = of_vertices[edges[:, 0]]
    has_loop = np.bincount(of_edges)[of_edges] >= np.bincount(of_vertices)[of_edges]
    lengths = np.bincount(of_edges, np.linalg.norm(vertices[edges[:, 1]] - vertices[edges[:, 0]], axis=1))
    return ~has_loop & (lengths[of_edges] < SHORTEST_CREASE * np.ptp(vertices, axis=0).max())


def _bends(vertices: Array, rows: Array) -> Array:
    """The angle between each edge's two faces, however those are wound. It is NaN if one is a sliver with no area."""
    start, end, *wings = vertices[rows.T].astype(float)
    along = unit(end - start)
    left = np.cross(along, wings[0] - start)
    right = np.cross(wings[1] - start, along)
    bends = np.arctan2(np.linalg.norm(np.cross(left, right), axis=1), (left * right).sum(axis=1))
    heights = np.minimum(np.linalg.norm(left, axis=1), np.linalg.norm(right, axis=1))
    return np.where(heights > 1e-6 * np.linalg.norm(end - start, axis=1), bends, np.nan)
