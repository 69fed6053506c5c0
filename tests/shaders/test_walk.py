"""Walks over a mesh, against what a render shows and which way the faces turn."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.plan.walk import NO_EDGE, WalkJob
from texelcast.render.renderer import engine_of

SIDE = 48
CAMERA = tc.Camera(60, size=(SIDE, SIDE), center=(SIDE / 2, SIDE / 2))
RAYS = np.dstack([*(np.indices((SIDE, SIDE))[::-1] + 0.5 - SIDE / 2) / 60, np.ones((SIDE, SIDE))]).reshape(-1, 3)


def ball(rings):
    """Closed, with some faces wound the other way, in the space of `RAYS`."""
    mesh = tc.shapes.sphere(1, 2 * rings, rings)
    vertices, numbers = np.unique(mesh.vertices.round(6) + 0.0, axis=0, return_inverse=True)
    rows = np.array([row for row in numbers[mesh.triangles] if len(set(row)) == 3])
    rows[::5] = rows[::5, ::-1]
    return vertices @ tc.Camera.look_at((1, 2, 3), (0, 0, 0)).view[:3, :3] + (0.05, 0.02, 3), rows


def links_of(rows):
    ends = [(row[side], row[(side + 1) % 3]) for row in rows.tolist() for side in range(3)]
    sharing = {}
    for edge, pair in enumerate(ends):
        sharing.setdefault(frozenset(pair), []).append(edge)
    twins = [sum(sharing[frozenset(pair)]) - edge for edge, pair in enumerate(ends)]
    return np.array([2 * twin + (ends[twin] == pair) for twin, pair in zip(twins, ends, strict=True)])


def job_of(vertices, rows, links, welds=()):
    """From each pixel to the next. Also returns the triangle that the next one shows."""
    ids = tc.render(tc.Node(tc.Mesh(vertices * (1, -1, 1), rows)), CAMERA, outputs="triangle_id").triangle_id.ravel()
    points = np.insert(vertices, 2, 0, axis=1).astype(np.float32)
    faces = np.stack([rows, links.reshape(-1, 3)], axis=1).astype(np.int32)
    return WalkJob(points, faces, np.array(welds, int), ids[:-1], RAYS[:-1], RAYS[1:]), ids[1:]


def walked(job, backend):
    with engine_of(None, backend) as engine:
        return engine.walk([job])[0]


@pytest.mark.parametrize("rings", [4, 70])
def test_a_walk_ends_under_the_next_pixel_or_at_the_silhouette(backend, rings):
    vertices, rows = ball(rings)
    job, shown = job_of(vertices, rows, links := links_of(rows))
    ends, leaves = walked(job, backend), (job.triangles >= 0) & (shown < 0)
    assert_array_equal(ends.triangle, np.where(job.triangles >= 0, shown, -1))
    assert_array_equal(ends.edge != NO_EDGE, leaves)
    assert leaves.sum() > 30 and (ends.seam == NO_EDGE).all()

    a, b, c = vertices[rows].swapaxes(0, 1)
    normals, edges = np.cross(b - a, c - a), ends.edge[leaves]
    is_front = (normals * a).sum(axis=1) * (normals * (a - vertices.mean(axis=0))).sum(axis=1) < 0
    assert is_front[edges // 3].all() and not is_front[links[edges] // 6].any()


@pytest.mark.parametrize("is_welded", [False, True])
def test_an_open_edge_ends_a_walk_unless_it_is_welded(is_welded):
    vertices, rows = ball(12)
    links = links_of(rows)
    is_left = vertices[rows, 0].mean(axis=1) < 0
    cut = np.flatnonzero(np.repeat(is_left, 3) != is_left[links // 6])
    welds, links[cut] = np.where(is_welded, links[cut], NO_EDGE), ~np.arange(len(cut))
    job, shown = job_of(vertices, rows, links, welds)
    ends, crosses = walked(job, "gpu"), (job.triangles >= 0) & (shown >= 0) & (is_left[job.triangles] != is_left[shown])
    assert_array_equal(ends, walked(job, "reference"))
    assert crosses.sum() > 30 and np.isin(ends.seam[crosses], cut).all()
    assert_array_equal(ends.triangle[crosses], shown[crosses] if is_welded else -1)
    assert_array_equal(ends.edge[crosses], NO_EDGE if is_welded else ends.seam[crosses])


def test_what_is_not_finite_ends_a_walk_or_keeps_it_from_beginning():
    vertices, rows = ball(12)
    job, _ = job_of(vertices, rows, links_of(rows))
    lost = rows[job.triangles[SIDE * (SIDE + 1) // 2], 0]
    job.points[lost], goals = np.nan, job.goals.copy()
    goals[::7] = np.nan
    is_broken = (rows == lost).any(axis=1)
    job = job._replace(triangles=np.where(is_broken[job.triangles], -1, job.triangles), goals=goals)
    ends = walked(job, "gpu")
    assert_array_equal(ends, walked(job, "reference"))
    assert (np.array(ends)[:, ::7] == -1).all() and not is_broken[ends.triangle[ends.triangle >= 0]].any()
    assert is_broken[links_of(rows)[ends.edge[ends.edge >= 0]] // 6].any()
