"""Searches in a BVH, beside trimesh's."""

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.plan.bvh import Bvh, SearchJob
from texelcast.render.renderer import engine_of
from texelcast.values.arrays import unit

from ..helpers import embree

RING = tc.shapes.torus(0.6, 0.25, 30, 11)
CORNERS = RING.vertices[RING.triangles]


def found_points(corners, job, backend):
    bvh = Bvh.over(corners, np.ones(len(corners)))
    with engine_of(None, backend) as engine, engine.searching(bvh) as search:
        faces, uv = search(job)
    weights = np.column_stack([1 - uv.sum(axis=1), uv])
    return np.where(faces[:, None] >= 0, np.einsum("nc,nck->nk", weights, corners[bvh.numbers[faces]]), np.nan)


def test_rays_meet_what_embrees_meet(backend, random):
    starts = unit(random.normal(size=(2000, 3)))
    ways = random.normal(0, 0.3, starts.shape) - starts
    reach = embree(tc.Node(RING), starts, unit(ways))
    meets = (reach > 0) & (reach < np.linalg.norm(ways, axis=1))
    first, some = (found_points(CORNERS, SearchJob(goal, starts, ways), backend) for goal in ("first", "any"))
    assert 0.3 < meets.mean() < 0.8 and np.mean(np.isfinite(some[:, 0]) == meets) > 0.998
    assert np.mean(np.abs(np.linalg.norm(first - starts, axis=1) - reach)[meets] < 1e-3) > 0.998


def test_the_nearest_point_is_trimeshs(backend, random):
    points = random.uniform(-1, 1, (100, 3))
    pairs = trimesh.triangles.closest_point(np.tile(CORNERS, (100, 1, 1)), points.repeat(len(CORNERS), axis=0))
    expected = np.linalg.norm(pairs.reshape(100, -1, 3) - points[:, None], axis=2).min(axis=1)
    ours = found_points(CORNERS, SearchJob("nearest", points, points), backend)
    assert_allclose(np.linalg.norm(ours - points, axis=1), expected, atol=1e-5)


@pytest.mark.parametrize("count", [1, 5, 20_000])
def test_a_search_among_points_goes_on_for_as_long_as_it_must(backend, random, count):
    """Seen from the middle of a sphere, all are about equally near."""
    cloud = unit(random.normal(size=(count, 3))).astype(np.float32)
    points = random.normal(0, 1e-3, (3, 3))
    ours = found_points(cloud[:, None].repeat(3, axis=1), SearchJob("nearest", points, points), backend)
    expected = np.linalg.norm(cloud - points[:, None], axis=2).min(axis=1)
    assert_allclose(np.linalg.norm(ours - points, axis=1), expected, atol=1e-6)
