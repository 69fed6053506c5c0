import numpy as np
import pytest
from numpy.testing import assert_allclose

from texelcast.reference.mapping.bilinear import bilinear, outside, patch_jacobian, patch_of, patch_point
from texelcast.reference.mapping.frame import frame_at, frame_through
from texelcast.reference.mapping.parallel import parallel
from texelcast.reference.mapping.plane import plane
from texelcast.reference.mapping.projective import projective, projective_face

from . import cases

RAY = np.array([-5, -4, 100.0])
FRAME = frame_at(*np.array([(-1, 1, 4), (0.6, 0, 0.8), (0, -1, 0), (0.8, 0, -0.6)]))
OWN_UV = np.array([(0, 0), (1, 0), (0, 1.0)])


def numeric_jacobian(mapping, points, step=1e-4):
    moves = np.eye(points.shape[1])[:2] * step
    return np.stack([(mapping(points + move).uv - mapping(points - move).uv) / (2 * step) for move in moves], axis=-1)


def test_worked_projective():
    hit = projective(projective_face(*np.array([(-1, 1, 4), (2, 1, 8), (-1, -1, 4.0)])), RAY)
    assert_allclose([*hit.uv, hit.z], [0.25, 0.6, 5])


def test_worked_plane():
    hit = plane(FRAME, RAY)
    assert_allclose([*hit.uv, hit.z], [1.25, 1.2, 5])


def test_worked_parallel():
    hit = parallel(FRAME, np.array([-0.25, -0.2]))
    assert_allclose([*hit.uv, hit.z], [1.25, 1.2, 5])


def test_worked_bilinear():
    quad = patch_of(np.array([(10, 10), (110, 30), (90, 80), (20, 100.0)]))
    assert_allclose(bilinear(quad, np.array([36.5, 63])).uv, [0.25, 0.6])


@pytest.mark.parametrize("name", ["projective", "plane", "parallel"])
def test_round_trip_and_jacobian_of_triangles(random, name):
    A, B, C, uv, points = cases.triangles(random)
    face, frame = projective_face(A, B, C), frame_through(A, B, C, *OWN_UV)
    mapping, pixels = {
        "projective": (lambda r: projective(face, r), cases.rays_to(points)),
        "plane": (lambda r: plane(frame, r), cases.rays_to(points)),
        "parallel": (lambda p: parallel(frame, p), points[:, :2]),
    }[name]
    hit = mapping(pixels)
    assert hit.found.all()
    assert_allclose(hit.uv, uv, atol=1e-10)
    assert_allclose(hit.z, points[:, 2])
    assert_allclose(hit.jacobian, numeric_jacobian(mapping, pixels), rtol=1e-5, atol=1e-8)


@pytest.mark.parametrize("kind", cases.QUAD_KINDS)
def test_round_trip_and_jacobian_of_quads(random, kind):
    corners, uv, points = cases.quads(random, kind)
    hit = bilinear(patch_of(corners), points)
    assert hit.found.all()
    assert_allclose(hit.uv, uv, atol=1e-12)
    assert_allclose(hit.jacobian, numeric_jacobian(lambda p: bilinear(patch_of(corners), p), points), atol=1e-9)


def test_edge_on_and_behind_are_misses():
    edge_on, ray = np.array([(0, -1, 2), (0, 1, 2), (0, 0, 5.0)]), np.array([0, 3, 100.0])
    behind = np.array([(-1, -1, -2), (1, -1, -2), (0, 1, -2.0)])
    for corners in (edge_on, behind):
        assert not projective(projective_face(*corners), ray).found
        assert not plane(frame_through(*corners, *OWN_UV), ray).found
    assert not parallel(frame_through(*edge_on, *OWN_UV), np.zeros(2)).found


def test_a_fold_shows_the_layer_that_winds_with_the_quad(random):
    dart = patch_of(np.array([(0, 0), (100, 0), (20, 20), (0, 100.0)]))
    points = patch_point(dart, random.random((500, 2)))
    hit = bilinear(dart, points)
    assert (outside(hit.uv) < 1e-9).all()
    assert_allclose(patch_point(dart, hit.uv), points, atol=1e-8)
    assert (np.linalg.det(patch_jacobian(dart, hit.uv)) > 0).all()
    assert not bilinear(dart, np.array([90, 90.0])).found
