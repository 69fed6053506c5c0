"""Finds what lies between two neighbouring pixels, by walking over the mesh from the one's centre towards the other's.

A small triangle seldom owns the silhouette beside it, but the walk gets there, however many triangles it crosses.
All is in homogeneous (x, y, w), so it holds under any lens, and for triangles that reach behind the eye.
"""

from typing import Any, NamedTuple

import numpy as np

from ..values.arrays import Array
from .rays import Rays
from .topology import NO_EDGE, Topology, next_edge, paired

MOST_STEPS = 1024
_GRAIN = 2.0**-20  # of the coordinates' size. Places that are closer differ only by rounding.
_UNRELATED = np.sqrt([2, 3, 5])  # so that one number tells a place


class Pairs(NamedTuple):
    first: Array  # pixels
    second: Array
    axis: Array  # 0 if they lie in a row, 1 if in a column

    def only(self, which: Array) -> "Pairs":
        return Pairs(*(each[which] for each in self))


class Ends(NamedTuple):
    """How each walk ended: at a silhouette, or in a triangle over the other pixel's centre. −1 stands for none."""

    edge: Array
    triangle: Array
    seam: Array  # the first edge on the way whose two triangles meet there without sharing their vertices


def cross(a: Array, b: Array) -> list[Array]:
    return [a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))]


def dot(a: Array | list[Array], b: Array) -> Array:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


class Walker:
    """Over one image of ids, whose vertices are (3, v) float64."""

    def __init__(self, ids: Array, points: Array, topology: Topology, rays: Rays) -> None:
        self._image, self.ids, self.points, self.topology, self.rays = ids, ids.ravel(), points, topology, rays
        a, b, c = (points.take(corner, axis=1) for corner in topology.corners)
        self._facing = np.sign(np.nan_to_num(dot(cross(a, b), c))).astype(np.int8)
        self._weld()

    def _weld(self) -> None:
        """Joins the open edges that lie on each other. Vertices at one place then go by the number of one of them."""
        edges, vertices = self.topology.open_edges, self.topology.rows.ravel()
        ends = vertices[np.stack([edges, next_edge(edges)])]
        places = self.points.take(ends.ravel(), axis=1)
        grain = _GRAIN * 2.0 ** np.frexp(np.nanmax(np.abs(places), initial=0))[1]
        _, first, place = np.unique(
            dot(_UNRELATED, np.rint(places / grain)),
            return_index=True,
            return_inverse=True,
            equal_nan=False,
        )
        self._names = np.arange(self.points.shape[1])
        self._names[ends.ravel()] = ends.ravel()[first][place]
        self._twins = self.topology.twins.copy()
        self._twins[edges] = np.append(edges, NO_EDGE)[paired(*self._names[ends])]

    def doubtful_pairs(self) -> Pairs:
        """Those with different ids, less the many whose triangles touch, far from any silhouette."""
        ids, width = self._image, self.rays.size[0]
        beside = ids != np.roll(ids, -1, axis=1)
        beside[:, -1] &= self.rays.wraps
        in_row, in_column = np.flatnonzero(beside), np.flatnonzero(ids[:-1] != ids[1:])
        right = in_row + 1 - (width * (in_row % width == width - 1) if self.rays.wraps else 0)
        axis = np.repeat(np.arange(2, dtype=np.int8), (len(in_row), len(in_column)))
        pairs = Pairs(np.concatenate([in_row, in_column]), np.concatenate([right, in_column + width]), axis)
        beyond = np.append(self._facing, np.int8(2)).take(self.topology.neighbours)
        is_inner = np.append((beyond == self._facing).all(axis=0), False)
        one, other = self.ids.take(pairs.first), self.ids.take(pairs.second)
        return pairs.only(np.flatnonzero(~(is_inner.take(one) & is_inner.take(other) & self.touch(one, other))))

    def touch(self, one: Array, other: Array) -> Array:
        """Whether the triangles share a vertex."""
        mine, theirs = (self.topology.corners.take(each, axis=1) for each in (one, other))
        return (mine[:, None] == theirs).any(axis=(0, 1)) & (one >= 0) & (other >= 0)

    def walk(self, start: Array, goal: Array) -> Ends:
        """Each step leaves a triangle by the edge that has one end to the right of the way, and one to the left."""
        ends = Ends(*np.full((3, len(start)), -1))
        which = np.flatnonzero(self.ids[start] >= 0)
        target = self.rays.directions(goal[which])
        leftward = np.array(cross(self.rays.directions(start[which]), target))
        edge, right, left, sound = self._first_exit(self.ids[start[which]], leftward)
        vertices, twins = self.topology.rows.ravel(), self._twins
        for _ in range(MOST_STEPS):
            inward = cross(self.points.take(right, axis=1), self.points.take(left, axis=1))
            arrived = sound & (dot(inward, target) >= 0)
            twin = twins[edge]
            after = next_edge(twin)
            before = next_edge(twin, 2)  # the edge that starts at the vertex across from the twin
            apex = self.points.take(vertices[before], axis=1)
            goes_on = (twin != NO_EDGE) & (dot(inward, apex) <= 0)
            stops = sound & ~arrived & ~goes_on
            ends.triangle[which[arrived]], ends.edge[which[stops]] = edge[arrived] // 3, edge[stops]
            is_seam = sound & ~arrived & (self.topology.twins[edge] == NO_EDGE) & (ends.seam[which] == NO_EDGE)
            ends.seam[which[is_seam]] = edge[is_seam]

            is_left = dot(leftward, apex) > 0
            edge = np.where(self._names[vertices[twin]] == self._names[np.where(is_left, right, left)], before, after)
            right, left = np.where(is_left, right, vertices[before]), np.where(is_left, vertices[before], left)
            if not len(rest := np.flatnonzero(sound & ~arrived & goes_on)):
                break
            which, edge, right, left, sound, target, leftward = (
                each.take(rest, axis=-1) for each in (which, edge, right, left, sound, target, leftward)
            )
        return ends

    def _first_exit(self, triangles: Array, leftward: Array) -> tuple[Any, Any, Any, Any]:
        """The edge, its right and left ends, and whether there is one."""
        is_left = np.array(
            [
                dot(leftward, self.points.take(corner, axis=1)) > 0
                for corner in self.topology.corners.take(triangles, axis=1)
            ]
        )
        anticlockwise = self._facing[triangles] > 0
        exits = (is_left != anticlockwise) & (np.roll(is_left, -1, axis=0) == anticlockwise)
        side, vertices = exits[1] + 2 * exits[2], self.topology.rows.ravel()
        start, end = vertices[3 * triangles + side], vertices[3 * triangles + (side + 1) % 3]
        right, left = np.where(anticlockwise, start, end), np.where(anticlockwise, end, start)
        return 3 * triangles + side, right, left, exits.any(axis=0)
