"""Searches a model for the first front that a ray meets, for any face that it meets, or for the nearest point."""

import numpy as np

from ...plan.bvh import LEAF, OVERLAP, Bvh, Found, SearchJob
from ...values.arrays import Array
from ..mapping.hit import dot
from .bvh import crossing_of, faces_within, is_on_face, meets_box


def distance_to_box(points: Array, boxes: Array) -> Array:
    """Squared, as all distances here."""
    gaps = np.maximum(boxes[:, 0] - points, points - boxes[:, 1]).clip(0)
    return dot(gaps, gaps)


def nearest_on_side(offsets: Array, sides: Array) -> Array:
    return (dot(offsets, sides) / dot(sides, sides).clip(1e-30)).clip(0, 1)


def nearest_on_face(points: Array, faces: Array) -> Array:
    A, AB, AC = faces.astype(float).swapaxes(0, 1)
    offsets = points - A
    N = np.cross(AB, AC)
    foot = np.array([dot(np.cross(offsets, AC), N), dot(np.cross(AB, offsets), N)]) / dot(N, N).clip(1e-36)
    opposite = nearest_on_side(offsets - AB, AC - AB)
    zeros = np.zeros(len(points))
    u, v = np.stack(
        [
            foot * ((foot.min(axis=0) >= 0) & (foot.sum(axis=0) <= 1)),
            (nearest_on_side(offsets, AB), zeros),
            (zeros, nearest_on_side(offsets, AC)),
            (1 - opposite, opposite),
        ],
        axis=1,
    )
    distances = np.square(offsets - u[..., None] * AB - v[..., None] * AC).sum(axis=2)
    return np.dstack([u, v, distances])[distances.argmin(axis=0), range(len(points))]


def hit_on_face(starts: Array, ways: Array, faces: Array, fronts: Array) -> Array:
    crossing = crossing_of(starts, ways, faces)
    met = is_on_face(crossing, OVERLAP) & (crossing.facing * fronts <= 0) & (crossing.along < 1)
    return np.column_stack([crossing.uv, np.where(met, crossing.along, np.inf)])


def likely_leaf(bvh: Bvh, points: Array) -> Array:
    boxes = np.ones(len(points), int)
    for _ in range(bvh.leaves.bit_length() - 1):
        left, right = (distance_to_box(points, bvh.boxes[2 * boxes + side]) for side in (0, 1))
        boxes = 2 * boxes + (right < left)
    return boxes


@np.errstate(all="ignore")
def search(bvh: Bvh, job: SearchJob) -> Found:
    starts = job.starts.astype(float)
    if job.goal == "nearest":
        bounds = nearest_on_face(starts, bvh.faces[LEAF * (likely_leaf(bvh, starts) - bvh.leaves)])[:, 2]

    def is_met(queries: Array, boxes: Array) -> Array:
        if job.goal == "nearest":
            return distance_to_box(starts[queries], boxes) <= bounds[queries]
        return meets_box(starts[queries], job.ways[queries], boxes)

    found = Found(np.full(len(starts), -1), np.zeros((len(starts), 2), np.float32))
    for queries, faces in faces_within(bvh, len(starts), is_met):
        if job.goal == "nearest":
            hits = nearest_on_face(starts[queries], bvh.faces[faces])
        else:
            fronts = bvh.fronts[faces] * (job.goal == "first")
            hits = hit_on_face(starts[queries], job.ways[queries], bvh.faces[faces], fronts)
        order = np.lexsort((hits[:, 2], queries))
        best = order[(np.diff(queries[order], prepend=-1) > 0) & np.isfinite(hits[order, 2])]
        found.faces[queries[best]] = faces[best]
        found.uv[queries[best]] = hits[best, :2]
    return found
