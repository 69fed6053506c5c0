"""Follows a ray from each point towards the eye, to see whether a face is in the way."""

import numpy as np

from ...plan.bake import TraceJob
from ...plan.render.flags import Flag
from ...scene.transform import apply
from ...values.arrays import Array
from ..mapping.hit import Hit
from ..render.draw import Triangles
from ..render.primitives.capsules import LocalRay, chord_of, grown, load_capsule, with_cuts_moved
from ..render.primitives.cuts import heights_of, is_cut_at
from ..render.shading.surface import Surface, corner_uv
from ..render.state import PassState
from ..render.visibility.coverage.alpha_test import fails_alpha_test
from .bvh import crossing_of, faces_within, is_on_face, meets_box


def meets_capsule(job: TraceJob, rays: Array, t: Triangles) -> Array:
    capsule = load_capsule(t, job.render_pass.transforms)
    origin = (apply(job.to_rays, job.starts[rays]) - capsule.start) @ capsule.from_rays.T
    way = job.ways[rays] @ (capsule.from_rays @ job.to_rays[:, :3]).T
    margin = job.margins[rays] * np.linalg.norm(way, axis=1) / np.linalg.norm(job.ways[rays], axis=1)
    shrunk = with_cuts_moved(grown(capsule, -margin[:, None]), -margin[:, None])
    enters, leaves = chord_of(shrunk, LocalRay(origin, way, 0 * margin))[0].T
    return (enters > 0) & (enters <= np.minimum(leaves, 1))


def meets_face(state: PassState, job: TraceJob, rays: Array, faces: Array) -> Array:
    own_faces = job.bvh.faces[faces]
    crossing = crossing_of(job.starts[rays], job.ways[rays], own_faces)
    facing = crossing.facing
    weights = np.column_stack([1 - crossing.uv.sum(axis=1), crossing.uv])
    margin = job.margins[rays] + 4e-7 * np.linalg.norm(own_faces[:, 0] - job.starts[rays], axis=1)
    is_own = np.abs(crossing.along * facing) <= margin * np.linalg.norm(np.cross(*own_faces.swapaxes(0, 1)[1:]), axis=1)
    met = is_on_face(crossing, 1e-5) & (crossing.along <= 1) & ~is_own & (facing * job.bvh.fronts[faces] >= 0)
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
    def is_met(rays: Array, boxes: Array) -> Array:
        return meets_box(job.starts[rays], job.ways[rays], boxes)

    blocked = np.zeros(len(job.starts), bool)
    for rays, faces in faces_within(job.bvh, len(blocked), is_met):
        blocked[rays[meets_face(state, job, rays, faces)]] = True
    return blocked
