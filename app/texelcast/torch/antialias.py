"""Gives silhouettes a gradient, by blending the two pixels between whose centres one passes.

The blend is that of Laine and others, "Modular Primitives for High-Performance Differentiable Rendering" (2020). As in
Pidhorskyi and others, "Rasterized Edge Gradients" (2024), the line where two surfaces cross moves too.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..values.arrays import Array
from .rays import Rays
from .tensors import as_numpy
from .topology import NO_EDGE, Topology, next_edge
from .walking import Pairs, Walker

_LEAST_GAP = 3e-7  # as a share of the depth. Below it, surfaces are coplanar to within float32's rounding.


class Crossings(NamedTuple):
    """The surface of the pixel `own` reaches so far towards the centre of `other`."""

    own: Array
    other: Array
    reach: Tensor  # from 0 to 1
    is_blended: Array  # if not, it only has a gradient


def antialias(color: Tensor, ids: Array, positions: Tensor, topology: Topology, rays: Rays, boost: float = 1) -> Tensor:
    """Takes colours (n, h, w, c), ids (n, h, w), and vertices (1 or n, v, 4) whose z/w grows with depth."""
    if not (len(topology) and color.numel()):
        return color.clone()
    found = []
    for number, (image, vertices) in enumerate(zip(ids, positions.cpu().expand(len(ids), -1, -1), strict=True)):
        with np.errstate(all="ignore"):
            crossings = _Boundaries(image, vertices, topology, rays).crossings()
        first = number * image.size
        found += [each._replace(own=each.own + first, other=each.other + first) for each in crossings]
    own, other, reaches, blends = zip(*found, strict=True)
    pixels, reach = torch.from_numpy(np.concatenate([*own, *other])).to(color.device), torch.cat(reaches)
    still = reach.detach()
    share = (still.clamp(0, 1) - 0.5) * torch.from_numpy(np.concatenate(blends)) + boost * (reach - still)
    flat, count = color.flatten(0, 2), len(reach)
    mine, theirs = flat.index_select(0, pixels).view(2, count, flat.shape[1])
    target = torch.where((still > 0.5).to(color.device), pixels[count:], pixels[:count])
    return flat.index_add(0, target, share.to(color.dtype).to(color.device)[:, None] * (mine - theirs)).view(
        color.shape
    )


class _Boundaries:
    """They are few, so they are worked out on the CPU, in float64."""

    def __init__(self, ids: Array, vertices: Tensor, topology: Topology, rays: Rays) -> None:
        self.vertices, self.rows, self.rays = vertices, topology.rows, rays
        points = np.ascontiguousarray(as_numpy(vertices).T, float)
        points[:, ~np.isfinite(points.sum(axis=0))] = np.nan  # which no walk goes on to
        self.walker = Walker(ids, points[[0, 1, 3]], topology, rays)

    def crossings(self) -> list[Crossings]:
        walker, ids = self.walker, self.walker.ids
        pairs = walker.doubtful_pairs()
        forth = walker.walk(pairs.first, pairs.second)
        joined = walker.touch(forth.triangle, ids[pairs.second])
        apart, seams = np.flatnonzero(~joined), np.flatnonzero(joined & (forth.seam != NO_EDGE))
        at_seams = self._at_silhouettes(pairs.only(seams), forth.seam[seams])  # where colours may jump too
        pairs, edge, under_second = pairs.only(apart), forth.edge[apart], forth.triangle[apart]
        back = walker.walk(pairs.second, pairs.first)

        is_second = back.edge != NO_EDGE
        both = np.flatnonzero(is_second & (edge != NO_EDGE))
        with torch.no_grad():
            first, second = (self._depth(ids[each], each) for each in pairs.only(both)[:2])
        is_second[both] = as_numpy(second < first)
        edge = np.where(is_second, back.edge, edge)
        turned = Pairs(
            np.where(is_second, pairs.second, pairs.first), np.where(is_second, pairs.first, pairs.second), pairs.axis
        )
        ends = edge != NO_EDGE
        meet = (under_second >= 0) & (back.triangle >= 0) & ~walker.touch(back.triangle, ids[pairs.first])
        return [
            at_seams,
            self._at_silhouettes(turned.only(ends), edge[ends]),
            self._at_intersections(pairs.only(meet), under_second[meet], back.triangle[meet]),
        ]

    def _at_silhouettes(self, pairs: Pairs, edges: Array) -> Crossings:
        ends = self.rows.ravel()[np.stack([edges, next_edge(edges)])]
        points = self._points(ends)[0]
        plane = torch.linalg.cross(points[0], points[1])
        here, there = (self._along(plane, pixels) for pixels in pairs[:2])
        return self._kept(pairs, here, here - there, self._is_steep(plane, pairs), is_blended=True)

    def _at_intersections(self, pairs: Pairs, under_second: Array, under_first: Array) -> Crossings:
        """Each surface goes on beneath the other pixel. They meet where the gap between them changes its sign."""
        first, second = (self._depth_plane(self.walker.ids[pixels]) for pixels in pairs[:2])
        depth = self._along(first, pairs.first)
        here = self._depth(under_first, pairs.first) - depth
        there = self._depth(under_second, pairs.second) - self._along(second, pairs.second)
        is_clear = as_numpy((here >= 0) & (there >= 0) & (here + there > _LEAST_GAP * depth.abs()))
        return self._kept(pairs, here, here + there, is_clear & self._is_steep(second - first, pairs), is_blended=False)

    def _kept(self, pairs: Pairs, part: Tensor, whole: Tensor, wanted: Array, is_blended: bool) -> Crossings:
        kept = np.flatnonzero(wanted & as_numpy((part / whole).isfinite()))
        part, whole = (each.index_select(0, torch.from_numpy(kept)) for each in (part, whole))
        return Crossings(pairs.first[kept], pairs.second[kept], part / whole, np.full(len(kept), is_blended))

    def _is_steep(self, plane: Tensor, pairs: Pairs) -> Array:
        """Whether the line is these pairs' to use. One that is nearer to vertical belongs to the pairs in a row."""
        along_row, along_column = np.abs((self.rays.slopes(pairs.first) * as_numpy(plane).T).sum(axis=1))
        return (along_row >= along_column) == (pairs.axis == 0)

    def _points(self, index: Array) -> tuple[Tensor, Tensor]:
        """(..., 3) of x, y and w, and (..., 1) of z."""
        taken = self.vertices.index_select(0, torch.from_numpy(index.ravel())).double().view(*index.shape, 4)
        return torch.cat([taken[..., :2], taken[..., 3:]], dim=-1), taken[..., 2:3]

    def _depth_plane(self, triangles: Array) -> Tensor:
        """(k, 3), whose product with a ray is z/w."""
        points, z = self._points(self.rows[triangles].T)
        sides = torch.linalg.cross(points.roll(-1, 0), points.roll(-2, 0))
        volume = (sides[0] * points[0]).sum(1, keepdim=True)
        return (sides * z).sum(0) / torch.where(volume == 0, torch.inf, volume)

    def _depth(self, triangles: Array, pixels: Array) -> Tensor:
        return self._along(self._depth_plane(triangles), pixels)

    def _along(self, plane: Tensor, pixels: Array) -> Tensor:
        return (plane * torch.from_numpy(self.rays.directions(pixels).T)).sum(1)
