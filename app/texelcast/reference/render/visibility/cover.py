"""Stage 3: finds the samples that lie inside each triangle, by walking its rows."""

import itertools
from collections.abc import Iterator

import numpy as np

from ....plan.render.flags import Flag
from ....plan.tiles import Tile
from ....scene.lens.optics import Optics
from ....values.arrays import CHUNK, Array, ranks
from ..primitives.capsules import gradient_of_hit, load_capsule, meet_capsule
from ..primitives.cuts import heights_of, is_cut_at
from ..ray import Ray
from ..rays import TileRays
from ..screen import NO_TRIANGLE, bounds_of
from ..shading.surface import surface_at
from ..state import PassState
from .coverage.alpha_test import fails_alpha_test, is_beyond_cap
from .coverage.arcs import samples_in_cone
from .coverage.capsule_box import pixels_of_nonlinear_capsule, pixels_of_straight_capsule
from .coverage.cones import cone_of
from .coverage.outline import pixels_of_cone
from .coverage.spans import Edges, edges_of, span_of
from .order import FROM_BEHIND, Fragments
from .planes import NonlinearPlanes, inverse_depth_at
from .setup import setup


def _expanded(first: Array, end: Array) -> Iterator[tuple[Array, Array]]:
    """Every whole number of each range [first, end) with the index of its range, about CHUNK at a time."""
    counts = np.maximum(end - first, 0)
    cuts = np.searchsorted(np.cumsum(counts), np.arange(0, counts.sum(), CHUNK), side="right")
    for start, stop in itertools.pairwise([*np.unique(cuts), len(counts)]):
        owner = np.repeat(np.arange(start, stop), counts[start:stop])
        yield owner, first[owner] + ranks(counts[start:stop])


class Cover:
    def __init__(self, state: PassState) -> None:
        self.state = state
        self.corners, self.planes, self.kept = setup(state)
        are_capsules = [Flag.CAPSULES in draw.flags for draw in state.render_pass.draws.draws]
        self._is_capsule = np.repeat(are_capsules, np.diff(state.starts)).astype(bool)
        self.kept |= self._is_capsule
        self.planes.from_behind[self._is_capsule] = False
        if state.render_pass.backs_only:
            self.kept &= self.planes.from_behind

    def fragments(self, triangles: Array, ray: Ray) -> Fragments:
        inverse_depth, gradient = inverse_depth_at(self.planes, triangles, ray)
        from_behind = self.planes.from_behind[triangles]
        rank = triangles + FROM_BEHIND * from_behind
        is_line_or_point = triangles >= self.state.first_line_or_point
        is_met = np.ones(len(triangles), bool)
        transforms = self.state.render_pass.transforms
        capsules = np.flatnonzero(self._is_capsule[triangles] & (triangles != NO_TRIANGLE))
        for places, t in self.state.load_triangles(triangles[capsules]):
            own = capsules[places]
            capsule = load_capsule(t, transforms)
            hit = meet_capsule(capsule, ray.at(own), transforms)
            inverse_depth[own] = -hit.z if transforms.parallel else 1 / np.where(hit.found, hit.z, 1)
            gradient[own] = gradient_of_hit(capsule, hit, ray.at(own), transforms)
            is_met[own] = hit.found
        return Fragments(triangles, inverse_depth, gradient, from_behind, rank, is_line_or_point, is_met)

    def shows(self, me: Fragments, ray: Ray, opaque_only: bool) -> Array:
        transforms = self.state.render_pass.transforms
        inverse_depth = me.inverse_depth / (ray.direction[:, 2] if transforms.clips_by_z else 1)
        farthest, nearest = transforms.inverse_depth_range
        allowed = me.is_met & (farthest <= inverse_depth) & (inverse_depth <= nearest)
        has_tests = self.state.render_pass.draws.flags & (Flag.LINE_OR_POINT | Flag.ALPHA_TEST | Flag.TRANSLUCENT)
        if has_tests or transforms.cuts.size:
            for places, t in self.state.load_triangles(me.triangle):
                allowed[places] &= not (opaque_only and t.has(Flag.TRANSLUCENT))
                if t.has(Flag.LINE_OR_POINT):
                    allowed[places] &= ~is_beyond_cap(t, ray.at(places), transforms)
                if len(t.cuts) and not t.has(Flag.CAPSULES):
                    allowed[places] &= ~is_cut_at(heights_of(t), surface_at(t, ray.at(places), transforms).weights)
                if t.has(Flag.ALPHA_TEST):
                    allowed[places] &= ~fails_alpha_test(self.state, t, surface_at(t, ray.at(places), transforms))
        return allowed

    def samples_in(self, triangles: Array, tile: Tile, rays: TileRays, offset: Array) -> Iterator[tuple[Array, Array]]:
        """Pairs of a triangle and a pixel in which it holds the point at that offset, or for a capsule, may do."""
        yield from self._samples_near_capsules(triangles[self._is_capsule[triangles]], tile, offset)
        triangles = triangles[~self._is_capsule[triangles]]
        if isinstance(self.planes, NonlinearPlanes):
            yield from self._samples_in_cones(triangles, self.planes.radius[triangles], tile, rays, offset)
            return
        low, high = bounds_of(self.corners[triangles], tile)
        edges = edges_of(self.corners[triangles], self.planes.gradient[triangles])
        for owner, y in _expanded(*(np.ceil(bound[:, 1] - offset[1]).astype(int) for bound in (low, high))):
            span = span_of(Edges(*(field[owner] for field in edges)), y + offset[1]).clip(
                low[owner, :1], high[owner, :1]
            )
            for row, x in _expanded(*np.ceil(span.T - offset[0]).astype(int)):
                yield triangles[owner[row]], np.column_stack([x, y[row]])

    def _samples_in_cones(
        self, triangles: Array, radius: Array, tile: Tile, rays: TileRays, offset: Array
    ) -> Iterator[tuple[Array, Array]]:
        optics = self.state.render_pass.transforms.optics
        assert optics
        cones = cone_of(self.corners[triangles])
        boxes = pixels_of_cone(optics, self.corners[triangles], radius)
        for which, pixels in _pixels_in_boxes(*boxes, optics, tile, offset):
            ray = rays.ray_at(pixels + offset)
            inside = samples_in_cone(cones[which], ray) | (radius[which] > 0) & ~np.isnan(ray.direction[:, 0])
            yield triangles[which[inside]], pixels[inside]

    def _samples_near_capsules(self, capsules: Array, tile: Tile, offset: Array) -> Iterator[tuple[Array, Array]]:
        render_pass = self.state.render_pass
        optics = render_pass.transforms.optics
        for places, t in self.state.load_triangles(capsules):
            capsule = load_capsule(t, render_pass.transforms)
            boxes = (
                pixels_of_nonlinear_capsule(capsule, optics)
                if optics
                else pixels_of_straight_capsule(capsule, render_pass)
            )
            for which, pixels in _pixels_in_boxes(*boxes, optics, tile, offset):
                yield capsules[places[which]], pixels


def _pixels_in_boxes(
    low: Array, high: Array, optics: Optics | None, tile: Tile, offset: Array
) -> Iterator[tuple[Array, Array]]:
    """Pairs of a box's index and a pixel of the tile whose point at that offset lies in it."""
    if optics and optics.period and not optics.goes_round:
        turns = np.floor(low[:, 0] / optics.period) * optics.period
        low[:, 0] -= turns
        high[:, 0] -= turns
        low[high[:, 0] > optics.period, 0] = 0
    low, high = (np.ceil(np.nan_to_num(bound) - offset).clip(-1e6, 1e6).astype(int) for bound in (low, high))
    width = optics.size[0] if optics else tile.x + tile.width
    goes_round = optics and optics.goes_round
    left = low[:, 0] if goes_round else low[:, 0].clip(0)
    right = np.minimum(high[:, 0], low[:, 0] + width if goes_round else width)
    for owner, y in _expanded(low[:, 1].clip(tile.y), high[:, 1].clip(max=tile.y + tile.height)):
        for row, x in _expanded(left[owner], right[owner]):
            pixels = np.column_stack([x % width, y[row]])
            in_tile = (pixels[:, 0] >= tile.x) & (pixels[:, 0] < tile.x + tile.width)
            yield owner[row[in_tile]], pixels[in_tile]
