"""Cuts a surface into charts: connected faces that all face one way, so that projecting them that way flattens them."""

from dataclasses import dataclass

import numpy as np

from ...plan.normals import face_normals
from ...values.arrays import Array, chunks, components, unit, weld
from ..surface_samples import scattered, squares_around

DIRECTIONS = unit(np.array([each for each in np.ndindex(3, 3, 3) if each != (1, 1, 1)], np.float32) - 1)
STEEPEST, STEEPEST_SCRAP = 0.62, 0.12
"""The least cosine between a face and its chart's direction. A scrap may be squeezed more, to spare a seam."""
SCRAP = 4e-4
"""Of the whole area."""
LONGEST = 0.3
"""The side of the largest chart, where the whole area is 1. Larger ones would pack badly."""
FILLERS, FILLER = 0.3, 0.05
"""This share of the area, in the smallest and most ragged charts, is cut to this length, to fill the gaps."""
ROUNDS = 12


@dataclass(frozen=True)
class Surface:
    """Scaled to the area 1."""

    corners: Array  # (faces, 3, 3)
    normals: Array
    areas: Array
    joints: Array  # (2, n): pairs of edges that lie together, each as 3 · face + its first corner

    @staticmethod
    def of(vertices: Array, triangles: Array, mirrors: Array) -> "Surface":
        normals = face_normals(vertices, triangles) * mirrors[:, None]
        areas = np.linalg.norm(normals, axis=1) / 2
        whole = areas.sum() or 1
        starts = weld(vertices)[1][triangles]
        ends = np.roll(starts, -1, axis=1)
        keys = (np.minimum(starts, ends) * len(vertices) + np.maximum(starts, ends)).ravel()
        order = np.argsort(keys, kind="stable")
        same = np.flatnonzero(np.diff(keys[order]) == 0)
        joints = np.array([order[same], order[same + 1]], np.int32)
        opposed = starts.flat[joints[0]] == ends.flat[joints[1]]  # or else one would lie on the other
        places = ((vertices - vertices.mean(axis=0)) / np.sqrt(whole)).astype(np.float32)
        return Surface(places[triangles], unit(normals).astype(np.float32), areas / whole, joints[:, opposed])

    def connected(self, kinds: Array) -> Array:
        """Numbers the connected regions of faces that are of one kind."""
        pairs = self.joints // 3
        return components(len(kinds), *pairs[:, kinds[pairs[0]] == kinds[pairs[1]]])

    def rims(self, charts: Array) -> Array:
        """The edges that have no neighbour in their own chart."""
        is_rim = np.ones(3 * len(charts), bool)
        is_rim[self.joints[:, np.equal(*charts[self.joints // 3])]] = False
        is_closed = np.bincount(charts, is_rim.reshape(-1, 3).any(axis=1)) == 0  # of faces that have no area
        is_rim |= is_closed[charts].repeat(3)
        return np.flatnonzero(is_rim)


def grouped(surface: Surface) -> tuple[Array, Array]:
    """Each face's chart, and each chart's direction.

    Regions start by the nearest direction, and each then joins a larger neighbour whose direction it can take.
    """
    nearest = np.concatenate([(surface.normals[part] @ DIRECTIONS.T).argmax(1) for part in chunks(len(surface.areas))])
    regions = surface.connected(nearest)
    count, direction = regions.max() + 1, np.zeros(regions.max() + 1, int)
    direction[regions], areas = nearest, np.bincount(regions, surface.areas)
    cosines = np.array([_least(regions, surface.normals @ each + (surface.areas == 0), count) for each in DIRECTIONS]).T
    pairs, owner = regions[surface.joints // 3], np.arange(count)
    for _ in range(ROUNDS):
        keys = np.unique(pairs[:, pairs[0] != pairs[1]].T @ np.array([count, 1]))
        pairs = np.array(np.divmod(keys, count))
        guest, host = np.hstack([pairs, pairs[::-1]])
        fit = cosines[guest, direction[host]]
        is_smaller = (areas[guest] < areas[host]) | ((areas[guest] == areas[host]) & (guest < host))
        may = np.flatnonzero(is_smaller & (fit > np.where(areas[guest] < SCRAP, STEEPEST_SCRAP, STEEPEST)))
        may = may[np.argsort(fit[may] * areas[host[may]] ** 0.1)]
        choice = np.arange(count)
        choice[guest[may]] = host[may]  # the last, and so the best, stays
        for _ in range(3):  # where the host moves on too, the guest follows if it can, or else waits
            onward = choice[choice]
            choice = np.where(cosines[range(count), direction[onward]] > STEEPEST, onward, choice)
        moving = np.flatnonzero((choice != np.arange(count)) & (choice[choice] == choice))
        if not len(moving):
            break
        merged = np.arange(count)
        merged[moving] = choice[moving]
        np.minimum.at(cosines, choice[moving], cosines[moving])
        areas, pairs, owner = np.bincount(merged, areas, count), merged[pairs], merged[owner]
    charts = surface.connected(chosen := direction[owner[regions]])
    return charts, DIRECTIONS[_least(charts, chosen.astype(float), charts.max() + 1).astype(int)]


def _least(groups: Array, values: Array, count: int) -> Array:
    least = np.full(count, np.inf, values.dtype)
    np.minimum.at(least, groups, values)
    return least


def flattened(surface: Surface, own: Array, directions: Array) -> Array:
    """(faces, 3, 3): each corner across and down its chart, and its height above it. Each chart keeps its area."""
    count, weighted = own.max() + 1, surface.normals * surface.areas[:, None]
    mean = unit(np.column_stack([np.bincount(own, each) for each in weighted.T])).astype(np.float32)
    by_mean, by_given = (
        _least(own, np.einsum("nk,nk->n", surface.normals, each) + (surface.areas == 0), count)
        for each in (mean[own], directions[own])
    )
    normals = np.where(((by_mean > 0.8 * by_given) & mean.any(axis=1))[:, None], mean, directions)
    shown = np.bincount(own, np.einsum("nk,nk->n", weighted, normals[own]))
    scales = np.sqrt(np.bincount(own, surface.areas) / shown.clip(1e-30)).clip(1, 3)
    frames = np.concatenate([squares_around(normals)[:, ::-1], normals[:, None]], axis=1) * scales[:, None, None]
    return surface.corners @ frames.astype(np.float32).swapaxes(1, 2)[own]


def separated(surface: Surface, charts: Array, flat: Array, side: int) -> Array:
    """Cuts up the charts that would pack badly in a texture of that side, or that lie over themselves like a ramp."""
    middles = flat[..., :2].mean(axis=1)
    charts = _cut(surface, charts, middles, np.full(charts.max() + 1, LONGEST))
    areas = np.bincount(charts, surface.areas)
    boxes = np.prod([_span(charts, along)[1] for along in middles.T], axis=0)
    order, lengths = np.argsort(areas / np.maximum(boxes, areas + 1e-30) * areas**0.25), np.full(len(areas), np.inf)
    lengths[order[np.cumsum(areas[order]) < FILLERS]] = max(FILLER, 40 / side)  # below 40 texels it is all gaps
    charts = _cut(surface, charts, middles, lengths)

    faces, weights = scattered(surface.areas, count := int(np.clip(len(charts), 50_000, 500_000)))
    cell, (ab, ac) = 1.5 / np.sqrt(count), (flat[faces, 1:] - flat[faces, :1]).swapaxes(0, 1)
    points, tilt = np.einsum("nc,nck->nk", weights, flat[faces]), np.cross(ab, ac)
    cells, within = np.divmod(points[:, :2], cell)
    heights = points[:, 2] + ((within - cell / 2) * tilt[:, :2]).sum(axis=1) / np.where(tilt[:, 2], tilt[:, 2], np.inf)
    places = np.unique(cells[:, 0] + 1j * cells[:, 1], return_inverse=True)[1]
    for _ in range(ROUNDS):
        spots = np.unique(charts[faces].astype(np.int64) * count + places, return_inverse=True)[1]
        bottoms = _least(spots, heights, spots.max() + 1)[spots]
        if not len(above := np.flatnonzero(heights > bottoms + 4 * cell)):
            break
        levels = np.full(charts.max() + 1, np.inf)
        levels[charts[faces[above]]] = (heights[above] + bottoms[above]) / 2
        charts = surface.connected(2 * charts + (flat[..., 2].mean(axis=1) > levels[charts]))
    return charts


def _span(charts: Array, along: Array) -> tuple[Array, Array]:
    low = _least(charts, along, charts.max() + 1)
    return low, -_least(charts, -along, charts.max() + 1) - low


def _cut(surface: Surface, charts: Array, middles: Array, longest: Array) -> Array:
    """Cuts each chart into equal pieces that are no longer than its own limit."""
    kinds = charts.astype(np.int64)
    for along in middles.T:
        low, length = _span(charts, along)
        pieces = np.ceil(length / longest).clip(1, 4096) / (1.001 * length + 1e-9)
        kinds = kinds << 12 | ((along - low[charts]) * pieces[charts]).astype(int)
    return surface.connected(kinds)
