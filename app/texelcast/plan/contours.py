"""Where a plane passes through faces, and the flat region that the contours of a solid enclose."""

from typing import NamedTuple

import numpy as np

from ..scene.transform import axes_along
from ..values.arrays import Array
from .shells import edge_keys


class Crossings(NamedTuple):
    """A segment for each triangle that a plane passes through. Seen from above, a solid lies to its left."""

    triangles: Array  # their numbers
    ends: Array  # (n, 2, 3)
    edges: Array  # (n, 2): the key of the edge that each end lies on

    def among(self, chosen: Array) -> "Crossings":
        return Crossings(*(field[chosen] for field in self))


def crossings_of(vertices: Array, triangles: Array, plane: Array, tolerance: float) -> Crossings:
    """A vertex that is no higher above the plane than the tolerance counts as below it."""
    heights = vertices @ plane[:3] + plane[3]
    is_above = (heights > tolerance)[triangles]
    crossing = np.flatnonzero((is_above[:, 0] != is_above[:, 1]) | (is_above[:, 0] != is_above[:, 2]))
    rises = np.diff(is_above[crossing][:, [0, 1, 2, 0]].astype(int))
    sides = np.column_stack([rises.argmin(axis=1), rises.argmax(axis=1)])
    starts = triangles[crossing[:, None], sides]
    ends = triangles[crossing[:, None], (sides + 1) % 3]
    shares = (heights[starts] / (heights[starts] - heights[ends])).clip(0, 1)[..., None]
    points = vertices[starts] + shares * (vertices[ends].astype(float) - vertices[starts])
    points -= (points @ plane[:3] + plane[3])[..., None] * plane[:3]
    return Crossings(crossing, points, edge_keys(starts, ends))


def regions_of(crossings: Crossings, normal: Array) -> list[tuple[Array, Array]]:
    """For each piece of a solid's section, its segments, and triangles that fill it and face along the normal.

    A triangle's corners are numbers in that list of segments, and stand for their starts.
    """
    import mapbox_earcut

    if not len(crossings.ends):
        return []
    right = axes_along(normal)[0]
    flat = (crossings.ends[:, 0] - crossings.ends[0, 0]) @ np.column_stack([right, np.cross(normal, right)])
    loops = _loops(crossings.edges)
    areas = np.array([_area(flat[loop]) for loop in loops])
    outer = sorted(np.flatnonzero(areas > 0), key=areas.__getitem__)
    boxes = np.reshape([(flat[loops[each]].min(axis=0), flat[loops[each]].max(axis=0)) for each in outer], (-1, 2, 2))
    rings = {each: [loops[each]] for each in outer}
    for hole in np.flatnonzero(areas < 0):
        point = flat[loops[hole][:2]].mean(axis=0)
        near = np.flatnonzero(((boxes[:, 0] <= point) & (point <= boxes[:, 1])).all(axis=1))
        around = (outer[each] for each in near if areas[outer[each]] > -areas[hole])
        if (smallest := next((each for each in around if _encloses(flat[loops[each]], point)), None)) is not None:
            rings[smallest].append(loops[hole])

    regions = []
    for own in rings.values():
        segments = np.concatenate(own)
        ends = np.cumsum(list(map(len, own)), dtype=np.uint32)
        triangles = mapbox_earcut.triangulate_float64(flat[segments], ends).reshape(-1, 3).astype(np.int32)
        is_backwards = _area(flat[segments][triangles]) < 0
        regions.append((segments, np.where(is_backwards[:, None], triangles[:, ::-1], triangles)))
    return regions


def _loops(edges: Array) -> list[Array]:
    """In a closed part, as many segments start on each edge as end there."""
    following = np.empty(len(edges), int)
    following[np.argsort(edges[:, 1], kind="stable")] = np.argsort(edges[:, 0], kind="stable")
    waiting = dict(enumerate(following.tolist()))
    loops = []
    for segment in range(len(edges)):
        loop = []
        while segment in waiting:
            loop.append(segment)
            segment = waiting.pop(segment)
        loops += [np.array(loop)] if loop else []
    return loops


def _area(corners: Array) -> Array:
    """Of polygons (..., n, 2), doubled. It is above 0 if they run anticlockwise."""
    x, y = np.moveaxis(corners - corners[..., :1, :], -1, 0)
    return (x * np.roll(y, -1, axis=-1) - y * np.roll(x, -1, axis=-1)).sum(axis=-1)


def _encloses(corners: Array, point: Array) -> bool:
    x, y = (corners - point).T
    next_x = np.roll(x, -1)
    next_y = np.roll(y, -1)
    return bool((((y > 0) != (next_y > 0)) & ((x * next_y > next_x * y) == (next_y > y))).sum() % 2)
