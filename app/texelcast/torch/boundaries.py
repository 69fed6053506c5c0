"""Where one surface gives way to another between two pixels' centres, and how that place moves with the vertices.

Boundaries are few, so they are worked out on the CPU, in float64.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..plan.walk import NO_EDGE, Ends, WalkJob
from ..render.renderer import Renderer, engine_of
from ..values.arrays import Array
from .rays import Rays
from .topology import Topology
from .walking import Pairs, doubtful_pairs, touch, walks_between

_LEAST_GAP = 3e-7  # as a share of the depth. Below it, surfaces are coplanar to within float32's rounding.
_XYW = [0, 1, 3]


class Crossings(NamedTuple):
    """At each of k, the surface of the pixel `own` reaches so far towards the centre of `other`."""

    own: Array
    other: Array
    reach: Array  # from 0 to 1
    is_blended: bool  # if not, they only have gradients
    vertices: Array  # (m, k): those that the reach depends on
    jacobians: Array  # (4, m, k): its derivatives by their x, y, z and w
    by_rays: Array  # (2, 3, k): its derivatives by the directions of the two pixels


class _Depth(NamedTuple):
    """The z/w of triangles along rays."""

    value: Array
    plane: Array  # (3, k), whose product with a ray is the value
    vertices: Array
    jacobians: Array


class Boundaries:
    """In one image of ids, whose vertices are (v, 4)."""

    def __init__(self, ids: Array, positions: Array, topology: Topology, rays: Rays) -> None:
        self.ids = ids
        self.positions = positions
        self.topology = topology
        self.rays = rays

    @cached_property
    def _floats(self) -> Array:
        """The vertices as the device takes them."""
        points = np.ascontiguousarray(self.positions, np.float32)
        if np.isfinite(points).all():
            return points
        return np.where(np.isfinite(points).all(axis=1, keepdims=True), points, np.float32(np.nan))

    @cached_property
    def _pairs(self) -> Pairs:
        return doubtful_pairs(self.ids, self._floats, self.topology, self.rays.wraps)

    def walks(self) -> WalkJob:
        return walks_between(self._pairs, self.ids, self._floats, self.topology, self.rays)

    def crossings(self, walked: Ends) -> list[Crossings]:
        """From the ends of its `walks`."""
        pairs = self._pairs
        topology = self.topology
        ends = np.reshape(walked, (3, 2, -1))
        forth, joined = Ends(*ends[:, 0]), touch(topology, ends[1, 0], self.ids.take(pairs.second))
        back = Ends(*np.where(joined, -1, ends[:, 1]))
        edges = np.where(joined, forth.seam, forth.edge)  # colours may jump at a seam too
        found = [self._at_silhouettes(*self._nearer_ends(pairs, edges, back.edge))]
        meet = np.flatnonzero((forth.triangle >= 0) & (back.triangle >= 0))
        if len(meet := meet[~touch(topology, back.triangle[meet], self.ids.take(pairs.first[meet]))]):
            found.append(self._at_intersections(pairs.only(meet), forth.triangle[meet], back.triangle[meet]))
        return found

    def _nearer_ends(self, pairs: Pairs, forth: Array, back: Array) -> tuple[Pairs, Array]:
        """The pairs between which a surface ends, with that surface's pixel first, and the edge where it does."""
        kept = np.flatnonzero((forth != NO_EDGE) | (back != NO_EDGE))
        pairs, forth, back = pairs.only(kept), forth[kept], back[kept]
        is_second, pixels = back != NO_EDGE, np.array(pairs[:2])
        if len(both := np.flatnonzero(is_second & (forth != NO_EDGE))):
            first, second = self._depth(self.ids.take(each := pixels[:, both].ravel()), each).value.reshape(2, -1)
            is_second[both] = second < first
        own, other = np.where(is_second, pixels[::-1], pixels)
        return Pairs(own, other, pairs.axis), np.where(is_second, back, forth)

    def _at_silhouettes(self, pairs: Pairs, edges: Array) -> Crossings:
        vertices = self.topology.ends(edges)
        start, end = self._points(vertices)[_XYW].swapaxes(0, 1)
        plane, own, other = _cross(start, end), self.rays.directions(pairs.first), self.rays.directions(pairs.second)
        here, there = (plane * own).sum(axis=0), (plane * other).sum(axis=0)
        by_plane, jacobians = (here * other - there * own) / (here - there) ** 2, np.zeros((4, 2, len(edges)))
        jacobians[_XYW, 0], jacobians[_XYW, 1] = _cross(end, by_plane), _cross(by_plane, start)
        by_rays = plane * (np.array([-there, here]) / (here - there) ** 2)[:, None]
        found = Crossings(pairs.first, pairs.second, here / (here - there), True, vertices, jacobians, by_rays)
        return _kept(found, self._is_steep(plane, pairs))

    def _at_intersections(self, pairs: Pairs, under_second: Array, under_first: Array) -> Crossings:
        """Each surface goes on beneath the other pixel. They meet where the gap between them changes its sign."""
        first, second = (self._depth(self.ids.take(pixels), pixels) for pixels in pairs[:2])
        depths = first, self._depth(under_first, pairs.first), second, self._depth(under_second, pairs.second)
        here, there = depths[1].value - first.value, depths[3].value - second.value
        rates = np.array([-there, there, here, -here]) / (here + there) ** 2
        jacobians = np.concatenate([rate * depth.jacobians for rate, depth in zip(rates, depths, strict=True)], axis=1)
        vertices = np.concatenate([depth.vertices for depth in depths])
        is_clear = (here >= 0) & (there >= 0) & (here + there > _LEAST_GAP * np.abs(first.value))
        by_rays = (rates[:, None] * [depth.plane for depth in depths]).reshape(2, 2, 3, -1).sum(axis=1)
        found = Crossings(pairs.first, pairs.second, here / (here + there), False, vertices, jacobians, by_rays)
        return _kept(found, is_clear & self._is_steep(second.plane - first.plane, pairs))

    def _is_steep(self, plane: Array, pairs: Pairs) -> Array:
        """Whether the line is these pairs' to use. One that is nearer to vertical belongs to the pairs in a row."""
        along_row, along_column = np.abs((self.rays.jacobians(pairs.first) * plane).sum(axis=1))
        return (along_row >= along_column) == (pairs.axis == 0)

    def _points(self, vertices: Array) -> Array:
        """(4, m, k)."""
        return self.positions.take(vertices, axis=0).transpose(2, 0, 1).astype(float, order="C")

    def _depth(self, triangles: Array, pixels: Array) -> _Depth:
        """A ray is a weighted sum of the corners' (x, y, w), and the same sum of their z is the depth."""
        points = self._points(vertices := self.topology.corners.take(triangles, axis=1))
        places, z = points[_XYW], points[2]
        sides = _cross(places[:, [1, 2, 0]], places[:, [2, 0, 1]])
        volume = (sides[:, 0] * places[:, 0]).sum(axis=0)
        sides /= np.where(volume == 0, np.inf, volume)
        weights, plane = (sides * self.rays.directions(pixels)[:, None]).sum(axis=0), (sides * z).sum(axis=1)
        return _Depth((weights * z).sum(axis=0), plane, vertices, np.insert(-plane, 2, 1, axis=0)[:, None] * weights)


@np.errstate(all="ignore")
def crossings_in(images: list[Boundaries], renderer: Renderer | None) -> list[list[Crossings]]:
    """For images of one mesh, whose walks are all made at once."""
    jobs = [image.walks() for image in images]
    with engine_of(renderer, "gpu") as engine:
        walked = engine.walk(jobs)
    return [image.crossings(ends) for image, ends in zip(images, walked, strict=True)]


def _cross(a: Array, b: Array) -> Array:
    return np.array([a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))])


def _kept(found: Crossings, wanted: Array) -> Crossings:
    kept = np.flatnonzero(wanted & np.isfinite(found.reach + found.jacobians.sum(axis=(0, 1))))
    own, other, reach, *rest = (each.take(kept, axis=-1) for each in (*found[:3], *found[4:]))
    return Crossings(own, other, reach, found.is_blended, *rest)
