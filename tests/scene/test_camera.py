import pickle

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc

from ..helpers import difference

K = np.array([(410, 0, 170.3), (0, 380, 101.7), (0, 0, 1)])
TURN, SHIFT, SIZE = np.array([0.3, -0.5, 0.2]), np.array([0.1, -0.2, 3]), (320, 240)


def test_the_worked_cube():
    corners = [(-20, 20, 20), (20, -20, 20), (-20, 20, 60), (20, -20, 60)]
    expected = [(120, 60), (200, 140), (146.67, 86.67), (173.33, 113.33)]
    assert_allclose(tc.Camera(focal=40).project(corners, (320, 200))[:, :2], expected, atol=0.005)
    assert_allclose(
        tc.Camera(focal=1, projection="parallel").project(corners, (320, 200))[:, :2], [(140, 80), (180, 120)] * 2
    )


@pytest.mark.parametrize("R", [TURN, TURN[:, None], cv2.Rodrigues(TURN)[0]])
def test_each_pixel_of_a_render_is_where_opencv_projects_its_point(backend, R):
    mesh, camera = tc.shapes.torus(1, 0.4), tc.Camera.from_opencv(K, R, SHIFT)
    frame = tc.render(tc.Node(mesh), camera, SIZE, ("barycentrics", "triangle_id", "depth"), backend=backend)
    hit = frame.triangle_id >= 0
    points = np.einsum("nc,nck->nk", frame.barycentrics[hit], mesh.vertices[mesh.triangles[frame.triangle_id[hit]]])
    pixels = cv2.projectPoints(points, TURN, SHIFT, K, None)[0][:, 0]
    assert hit.sum() > 10_000
    assert_allclose(pixels, np.argwhere(hit)[:, ::-1], atol=0.01)
    assert_allclose(camera.project(points, SIZE), np.column_stack([pixels + 0.5, frame.depth[hit]]), atol=1e-4)


def test_skew_and_the_way_back_to_opencv(random):
    skewed, R = K + np.array([(0, 25, 0), (0, 0, 0), (0, 0, 0)]), cv2.Rodrigues(TURN)[0]
    camera, points = pickle.loads(pickle.dumps(tc.Camera.from_opencv(skewed, R, SHIFT))), random.uniform(-1, 1, (50, 3))
    seen = (points @ R.T + SHIFT) @ skewed.T
    assert_allclose(camera.project(points, SIZE)[:, :2] - 0.5, seen[:, :2] / seen[:, 2:])
    for got, given in zip(camera.to_opencv(SIZE), (skewed, R, SHIFT), strict=True):
        assert_allclose(got, given, atol=1e-12)


def test_look_at_and_opengl_poses_are_right_handed():
    pose = tc.transform.translation((5, 0, 0)) @ tc.transform.rotation((0, 90, 0))
    for camera in (tc.Camera.look_at((5, 0, 0), (0, 0, 0), 90), tc.Camera.from_opengl(pose, 90)):
        assert_allclose(camera.project([(0, 1, -2)], (100, 100)), [(70, 40, 5)])
        assert_allclose(camera.position, (5, 0, 0))
        assert_allclose(np.linalg.det(camera.to_opencv(SIZE)[1]), 1)
    assert_allclose(tc.Camera.look_at((0, 5, 0), (0, 0, 0), 90).project([(1, 0, -1)], (100, 100)), [(60, 40, 5)])


@pytest.mark.parametrize("projection", ["perspective", "parallel"])
@pytest.mark.parametrize(("scale", "offset"), [(1e-3, 0), (1e6, 0), (1, 1e8), (1e-3, 1e5)])
@pytest.mark.parametrize("size", [(160, 90), (60, 160)])
def test_fitting_frames_any_model_alike(projection, scale, offset, size):
    def picture(scale, offset):
        mesh = tc.shapes.torus()
        node = tc.Node(mesh.replace(vertices=mesh.vertices * scale + offset))
        return tc.render(node, tc.Camera.fit(node, size, projection=projection), size).color.astype(int)

    usual = picture(1, 0)
    assert (np.abs(picture(scale, offset) - usual).max(axis=2) > 1).mean() < 0.002
    covered = np.argwhere(usual[..., 3])[:, ::-1]
    assert 0.86 < (np.ptp(covered, axis=0) / size).max() < 0.94
    assert_allclose(covered.min(axis=0) + covered.max(axis=0) + 1, size, atol=3)


def test_the_default_camera_holds_still_while_the_scene_moves():
    scene = tc.Scene([tc.Node(spin=(0, 0, 90), children=[tc.Node(tc.shapes.cube(), translation=(3, 0, 0))])])
    one, other = (tc.render(scene.at(time), size=(32, 32)) for time in (0, 1.7))
    assert_allclose(one.camera.view, other.camera.view)
    assert one.color.any() and other.color.any() and not (one.color & other.color).any()


def test_a_turntable_goes_round_and_never_cuts_the_model():
    node = tc.Node(tc.shapes.cube(), scale=(3, 1, 0.2), translation=(9, 0, 0))
    cameras = tc.turntable(node, 8, (40, 60), azimuth=0, elevation=0)
    offsets = np.array([camera.position for camera in cameras]) - (9, 0, 0)
    assert_allclose(np.degrees(np.arctan2(offsets[:, 0], offsets[:, 2])) % 360, np.arange(0, 360, 45), atol=1e-6)
    for frame in tc.render_views(node, cameras, size=(40, 60)):
        assert frame.color.any() and not frame.color[:, [0, -1]].any()


@pytest.mark.parametrize("turn", [(0, 0, 0), (0, 180, 0), (90, 0, 0), (-90, 0, 0), (0, -90, 0), (20, 150, 0)])
@pytest.mark.parametrize("scale", [1, (-1, 1, 1)])
def test_a_flat_thing_is_seen_from_its_front(turn, scale):
    node = tc.Node(tc.shapes.quad(), tc.Material(double_sided=False), scale, turn)
    assert tc.render(node, size=(20, 20), outputs="depth").depth.astype(bool).mean() > 0.4


def test_a_scene_on_wide_ground_is_seen_obliquely():
    scene = tc.Scene([tc.Node(tc.shapes.quad(500, 500), rotation=(-90, 0, 0)), tc.Node(tc.shapes.cube())])
    assert_allclose(tc.Camera.fit(scene).view[2, 1], -np.sin(np.radians(25)))


@pytest.mark.parametrize(("up", "turn"), [("z", (90, 0, 0)), ("-y", (180, 0, 0)), ("x", (0, 0, -90))])
@pytest.mark.parametrize("projection", ["perspective", "parallel"])
def test_a_model_with_another_up_axis_looks_as_it_would_upright(up, turn, projection):
    def views(scene):
        cameras = [tc.Camera.fit(scene, (40, 40), projection=projection, elevation=angle) for angle in (None, 90)]
        return list(tc.render_views(scene, cameras + tc.turntable(scene, 3, (40, 40)), size=(40, 40), outputs=outputs))

    mesh, outputs = tc.shapes.pyramid(1, 2), ("color", "position")
    lying = tc.Scene([tc.Node(mesh, rotation=turn)], up=up)
    for turned, upright in zip(views(lying), views(tc.Scene([tc.Node(mesh)])), strict=True):
        assert difference(turned.color, upright.color).mean() < 0.1
    assert_allclose(turned.position, tc.transform.apply(tc.transform.rotation(turn), upright.position), atol=1e-4)
