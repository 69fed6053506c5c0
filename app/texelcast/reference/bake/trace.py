"""Follows a ray from each point towards the eye, to see whether a face is in the way."""

import numpy as np

from ...plan.bake import LEAF, TraceJob
from ...plan.render.flags import Flag
from ...scene.transform import apply
from ...values.arrays import Array, chunks
from ..mapping.hit import Hit, dot
from ..render.draw import Triangles
from ..render.primitives.capsules import LocalRay, chord_of, grown, load_capsule, with_cuts_moved
from ..render.primitives.cuts import heights_of, is_cut_at
from ..render.shading.surface import Surface, corner_uv
from ..render.state import PassState
from ..render.visibility.coverage.alpha_test import fails_alpha_test


def meets_box(job: TraceJob, rays: Array, boxes: Array) -> Array:
    corners, way = job.boxes[boxes], job.ways[rays, None]
    along = (corners - job.starts[rays, None]) / np.where(np.abs(way) < 1e-20, 1e-20, way)
    enter, leave = along.min(axis=1).max(axis=1).clip(0), along.max(axis=1).min(axis=1).clip(None, 1)
    return (corners[:, 0, 0] <= corners[:, 1, 0]) & (enter <= leave)


def meets_capsule(job: TraceJob, rays: Array, t: Triangles) -> Array:
    capsule = load_capsule(t, job.render_pass.transforms)
    origin = (apply(job.to_rays, job.starts[rays]) - capsule.start) @ capsule.from_rays.T
    way = job.ways[rays] @ (capsule.from_rays @ job.to_rays[:, :3]).T
    margin = job.margins[rays] * np.linalg.norm(way, axis=1) / np.linalg.norm(job.ways[rays], axis=1)
    shrunk = with_cuts_moved(grown(capsule, -margin[:, None]), -margin[:, None])
    enters, leaves = chord_of(shrunk, LocalRay(origin, way, 0 * margin))[0].T
    return (enters > 0) & (enters <= np.minimum(leaves, 1))


def meets_face(state: PassState, job: TraceJob, rays: Array, faces: Array) -> Array:
    (A, AB, AC), way = job.faces[faces].swapaxes(0, 1), job.ways[rays]
    N, to_corner = np.cross(AB, AC), A - job.starts[rays]
    facing, gap, twist = dot(N, way), dot(N, to_corner), np.cross(to_corner, way)
    u, v, along = dot(AC, twist) / facing, -dot(AB, twist) / facing, gap / facing
    weights = np.column_stack([1 - u - v, u, v])
    met = (weights.min(axis=1) >= -1e-5) & (along > 0) & (along <= 1) & (facing * job.fronts[faces] >= 0)
    met &= np.abs(gap) > (job.margins[rays] + 4e-7 * np.linalg.norm(to_corner, axis=1)) * np.linalg.norm(N, axis=1)
    draws, local = job.sources[faces].T
    for places, t in state.load_triangles(state.starts[draws] + local):
        if t.has(Flag.CAPSULES):
            met[places] = meets_capsule(job, rays[places], t)
            weights[places] = (0.5, 0, 0.5)
        else:
            met[places] &= ~is_cut_at(heights_of(t), weights[places])
        if t.has(Flag.ALPHA_TEST):
            own = np.where(met[places, None], weights[places], 0)
            winding = -np.sign(facing[places])
            inside = Hit(own[:, 1:], np.zeros((len(own), 2, 2)), winding, winding)
            hit = inside._replace(uv=np.einsum("nc,nck->nk", own, corner_uv(t, winding)))
            met[places] &= ~fails_alpha_test(state, t, Surface(own, winding, winding, winding, inside, hit))
    return met


@np.errstate(all="ignore")
def trace(state: PassState, job: TraceJob) -> Array:
    """All rays go down the tree together, a level at a time."""
    blocked, leaves = np.zeros(len(job.starts), bool), len(job.boxes) // 2
    for part in chunks(len(blocked), 4096):
        rays = np.arange(part.start, part.stop)
        boxes = np.ones(len(rays), int)
        for level in range(leaves.bit_length()):
            met, ways = meets_box(job, rays, boxes), LEAF if 1 << level == leaves else 2
            rays, boxes = rays[met].repeat(ways), (ways * boxes[met, None] + np.arange(ways)).ravel()
        blocked[rays[meets_face(state, job, rays, boxes - LEAF * leaves)]] = True
    return blocked
