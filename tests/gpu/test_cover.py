"""Which face is nearest at each sample."""

import numpy as np
import pytest
import scipy.spatial
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from trimesh.ray.ray_pyembree import RayMeshIntersector

import texelcast as tc

from ..helpers import FLAT, flat, interior, rectangle


def test_a_pixel_centre_on_an_edge_belongs_to_the_right_and_below(backend):
    covered = flat(rectangle(2.5, 3.5, 6.5, 9.5), outputs="face_id", backend=backend).face_id == 0
    expected = np.zeros((16, 16), bool)
    expected[3:9, 2:6] = True
    assert_array_equal(covered, expected)


@pytest.mark.parametrize("on_centres", [True, False])
@pytest.mark.parametrize("samples", [1, 4, 16])
def test_shared_edges_leave_no_gaps_and_no_double_hits(backend, random, on_centres, samples):
    """Half-clear faces give away both: a gap is clear, and a double hit is darker."""
    points = np.vstack([random.uniform(-5, 69, (700, 2)), [(-9, -9), (80, -9), (80, 80), (-9, 80)]])
    points = np.unique(np.floor(points) + 0.5, axis=0) if on_centres else points
    z = np.ones(len(points)) if on_centres else random.uniform(1, 3, len(points))
    faces = scipy.spatial.Delaunay(points).simplices
    faces[::2] = faces[::2, ::-1]
    node = tc.Node(tc.Mesh(np.column_stack([points * z[:, None], z]), faces), tc.Material(color=(1, 1, 1, 0.4)))
    camera = FLAT.replace(projection="perspective")
    assert (tc.render(node, camera, (64, 64), samples=samples, backend=backend).color[..., 3] == 102).all()


def test_no_gaps_among_faces_that_pass_behind_the_eye(backend, random):
    room = tc.shapes.sphere(3, 7, 4)
    for target in random.normal(size=(8, 3)):
        camera = tc.Camera.look_at((0.9, 0.4, -1.1), target, fov=150)
        frame = tc.render(tc.Node(room, tc.Material(color=(1, 1, 1, 0.4))), camera, (160, 120), backend=backend)
        assert (frame.color[..., 3] == 102).all()


def test_a_floor_under_the_eye_is_clipped_and_has_exact_depth(backend):
    floor = tc.Node(tc.shapes.quad(2000, 2000), rotation=(90, 0, 0), translation=(0, -1, 0))
    depth = tc.render(floor, tc.Camera(focal=50), (64, 64), "depth", backend=backend).depth
    assert not depth[:32].any()
    assert_allclose(depth[32:], np.tile(50 / (np.arange(32) + 0.5)[:, None], 64), rtol=1e-4)


@pytest.mark.parametrize("projection", ["perspective", "parallel"])
def test_near_and_far_cut_faces(backend, projection):
    ramp = tc.Node(tc.shapes.quad(20, 20), rotation=(0, 60, 0), translation=(0, 0, 5))
    camera = tc.Camera(focal=60 if projection == "perspective" else 10, projection=projection, near=0)
    whole, cut = (
        tc.render(ramp, each, (64, 8), "depth", backend=backend).depth
        for each in (camera, camera.replace(near=4, far=6))
    )
    assert whole.max() > 6 and 0 < whole[whole > 0].min() < 4
    assert_allclose(cut, np.where((whole >= 4) & (whole <= 6), whole, 0), rtol=1e-6)


def test_ties_go_to_the_earlier_face_and_depth_has_float32_precision(backend):
    def winners(*depths):
        nodes = [tc.Node(tc.shapes.quad(5000, 5000), translation=(0, 0, z)) for z in depths]
        return set(tc.render(tc.Scene(nodes), tc.Camera(focal=10), (9, 9), "object_id", backend=backend).object_id.flat)

    assert winners(1000, 1000, 1000) == {0}
    assert winners(1000.0005, 1000, 1000.0005) == {1}


@pytest.mark.parametrize("scale", [1, (-1, 1, 1)])
@pytest.mark.parametrize("projection", ["perspective", "parallel"])
def test_one_sided_faces_show_from_the_front_only(backend, scale, projection):
    node = tc.Node(tc.shapes.quad(), tc.Material(double_sided=False), scale)
    for z, visible in ((3, True), (-3, False)):
        camera = tc.Camera.look_at((0.5, 0.5, z), (0, 0, 0), projection=projection)
        assert tc.render(node, camera, (8, 8), backend=backend).color.any() == visible


def test_one_triangle_fills_4k():
    node = tc.Node(tc.Mesh([(-10, -10), (9000, -10), (-10, 9000)], [[0, 1, 2]]))
    frame = flat(node, size=(3840, 2160), outputs=("color", "face_id"))
    assert (frame.color == 255).all() and not frame.face_id.any()


@pytest.mark.parametrize("samples", [1, 4, 16])
def test_the_longest_rows_stay_within_the_loop_limit(samples):
    """Cut-outs that arrive from back to front make every sample take the slowest way."""
    leaf = np.full((4, 4, 4), 255, np.uint8)
    leaf[..., 3] = 200
    layers = [
        rectangle(0, -9000, 9000, 9000, z, texture=leaf, color=(1, float(z == 1), 0, 1), alpha_mode="cutout")
        for z in (3, 2, 1)
    ]
    assert (flat(*layers, size=(4100, 40), samples=samples).color == (255, 255, 0, 255)).all()


def test_random_triangles_around_the_eye_agree_between_backends(random):
    for camera in [tc.Camera(focal=40), tc.Camera(focal=8, projection="parallel", near=0)] * 15:
        vertices = random.normal(size=(60, 3)) * 10 ** random.uniform(-1, 1.5, (60, 1)) + (0, 0, 1)
        node = tc.Node(tc.Mesh(vertices, random.integers(0, 60, (12, 3))))
        ours, twin = (tc.render(node, camera, (97, 61), "face_id", backend=name) for name in ("gpu", "reference"))
        assert (ours.face_id != twin.face_id).sum() <= 1  # a centre may lie on an edge to within rounding


def test_a_million_tiny_triangles_each_get_their_pixels():
    grid = tc.Node(tc.shapes.grid(1000, 500, 1000, 500), scale=(1, -1, 1), translation=(500.2, 250.1, 1))
    assert_array_equal(flat(grid, size=(1000, 500), outputs="face_id").face_id.ravel(), np.arange(500_000))


@pytest.mark.parametrize("order", ["nearing", "receding", "shuffled"])
def test_200_000_faces_behind_one_pixel(random, order):
    depths = {"nearing": np.flip, "receding": np.copy, "shuffled": random.permutation}[order](
        np.linspace(1, 9, 200_000)
    )
    vertices = np.array([(-1, -1, 1), (1, -1, 1), (0, 1, 1)]) * depths[:, None, None]
    mesh = tc.Mesh(vertices.reshape(-1, 3), np.arange(600_000).reshape(-1, 3))
    frame = tc.render(tc.Node(mesh), tc.Camera(focal=5), (1, 1), ("color", "face_id", "depth"))
    assert (frame.face_id.item(), frame.depth.item(), frame.color[0, 0, 3]) == (depths.argmin(), 1, 255)


def test_nothing_to_draw_and_faces_with_no_area(backend):
    slivers = tc.Node(tc.Mesh([(0, 0, 1), (8, 8, 1), (16, 16, 1)], [[0, 1, 2], [1, 1, 2]]))
    for nodes in ((), (slivers,), (tc.Node(tc.Mesh(np.empty((0, 3)), [])),)):
        frame = flat(*nodes, outputs=("color", "depth", "uv", "face_id"), backend=backend)
        assert (
            not frame.color.any() and not frame.depth.any() and np.isnan(frame.uv).all() and (frame.face_id == -1).all()
        )


@pytest.mark.parametrize("projection", ["perspective", "parallel"])
def test_depth_and_ids_agree_with_a_ray_caster(backend, random, projection):
    parts = [trimesh.creation.icosphere(2), trimesh.creation.torus(1.2, 0.3, 16, 8), trimesh.creation.box((3, 0.4, 1))]
    model = trimesh.util.concatenate([part.apply_translation(random.normal(0, 0.4, 3)) for part in parts])
    size, camera = (320, 240), tc.Camera.look_at((2, 2.5, 3), (0, 0, 0), projection=projection)
    frame = tc.render(tc.load(model), camera, size, ("depth", "face_id"), backend=backend)

    (K, R, t), (y, x) = camera.to_opencv(size), np.indices(size[::-1]).reshape(2, -1)
    spread, forward = np.column_stack([x, y, np.ones_like(x)]) @ np.linalg.inv(K).T * (1, 1, 0), np.array([0, 0, 1])
    origins, directions = (spread, 0 * spread + forward) if projection == "parallel" else (0 * spread, spread + forward)
    points, rays, faces = RayMeshIntersector(model).intersects_location(
        (origins - t) @ R, directions @ R, multiple_hits=False
    )
    face_id, depth = np.full(x.size, -1), np.zeros(x.size)
    face_id[rays], depth[rays] = faces, (points @ R.T + t)[:, 2]
    agree = (frame.face_id.ravel() == face_id) & np.isclose(frame.depth.ravel(), depth, rtol=1e-5)
    assert agree[interior(face_id.reshape(240, 320)).ravel()].all()
    assert agree[face_id >= 0].mean() > 0.999


@pytest.mark.parametrize("far", [1e10, 1e20])
def test_something_very_far_off_takes_nothing_from_what_is_near(backend, far):
    def drawn(*nodes):
        camera = tc.Camera.look_at((0, 0.3, 2), (0, 0, 0))
        return tc.render(tc.Scene(nodes), camera, size=(32, 32), outputs="depth", backend=backend).depth

    ball = tc.shapes.sphere(0.5, 16, 8)
    alone = drawn(tc.Node(ball))
    with_stray = tc.Mesh([*ball.vertices, (far, far, far)], ball.triangles)
    assert (alone > 0).sum() == pytest.approx(305, rel=0.05)  # a disc with a radius of 9.86 pixels
    np.testing.assert_array_equal(drawn(tc.Node(with_stray)), alone)
    np.testing.assert_array_equal(drawn(tc.Node(ball), tc.Node(ball, translation=(0, 0, far))), alone)
