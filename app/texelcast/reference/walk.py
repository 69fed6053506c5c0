"""The twin of walk.comp. All the walks take their steps together."""

import numpy as np

from ..plan.walk import MOST_STEPS, NO_EDGE, Ends, WalkJob, next_edge
from ..values.arrays import Array


def start_of(job: WalkJob, edges: Array, axes: Array) -> Array:
    return np.einsum("kij,kj->ki", axes, job.points[job.faces[edges // 3, 0, edges % 3]][:, [0, 1, 3]])


@np.errstate(invalid="ignore")
def walk(job: WalkJob) -> Ends:
    ends, leftward = Ends(*np.full((3, len(job.triangles)), -1)), np.cross(job.starts, job.goals)
    axes, each = np.stack([job.goals, np.cross(leftward, job.goals), leftward], axis=1), np.arange(len(leftward))
    corners = np.array([start_of(job, 3 * job.triangles + side, axes) for side in range(3)])
    starts_right = (np.cross(corners[0], corners[1]) * corners[2]).sum(axis=1) > 0
    can_start = (corners[..., 2] > 0) != starts_right
    exits = can_start & ~np.roll(can_start, -1, axis=0)
    going, side = (job.triangles >= 0) & exits.any(axis=0), exits.argmax(axis=0)
    edge = 3 * job.triangles + side
    right, left = corners[(side + ~starts_right) % 3, each], corners[(side + starts_right) % 3, each]

    for _ in range(MOST_STEPS):
        inward = np.cross(right, left)
        arrived = going & (inward[:, 0] >= 0)
        ends.triangle[arrived], going = edge[arrived] // 3, going & ~arrived
        link = job.faces[edge // 3, 1, edge % 3]
        is_seam = going & (link < 0) & (ends.seam == NO_EDGE)
        ends.seam[is_seam], link[link < 0] = edge[is_seam], job.welds[~link[link < 0]]
        twin = np.maximum(link, 0) >> 1
        apex = start_of(job, before := next_edge(twin, 2), axes)
        stops = going & ((link == NO_EDGE) | ~np.isfinite(apex).all(axis=1) | ((inward * apex).sum(axis=1) > 0))
        ends.edge[stops], going = edge[stops], going & ~stops
        if not going.any():
            break

        is_left = apex[:, 2] > 0
        takes_before = (starts_right == (link & 1 == 1)) == is_left
        edge, starts_right = np.where(takes_before, before, next_edge(twin)), takes_before != is_left
        right, left = np.where(is_left[:, None], right, apex), np.where(is_left[:, None], apex, left)
    return ends
