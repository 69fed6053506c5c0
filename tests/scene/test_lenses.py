"""Lenses against OpenCV's, and cameras in the forms that other programs give them."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.scene.lens.projecting import optics_of

from ..helpers import FLAT, LENSES, rectangle
from .test_camera import SHIFT, SIZE, TURN, K

R = cv2.Rodrigues(TURN)[0]
EXTRINSICS = np.vstack([np.column_stack([R, SHIFT]), (0, 0, 0, 1)])
COEFFICIENTS = np.array([-0.25, 0.06, 2e-3, -1e-3, -0.01, 0.05, 0.01, 2e-3, 1e-3, -5e-4, 2e-3, 3e-4, 0, 0])
POINTS = np.random.default_rng(0).uniform(-0.8, 0.8, (200, 3))


def opencv_pixels(matrix=K, distortion=None):
    return cv2.projectPoints(POINTS, TURN, SHIFT, matrix, distortion)[0][:, 0] + 0.5


def pixels(camera, size=SIZE):
    return camera.project(POINTS, size)[:, :2]


@pytest.mark.parametrize("count", [4, 5, 8, 12, 14])
@pytest.mark.parametrize("signs", [(1, 1, 1), (1, -1, 1)])
def test_pinholes_project_as_opencv_does(count, signs):
    camera = tc.Camera.from_opencv(K * signs, R, SHIFT, COEFFICIENTS[None, :count], size=SIZE)
    assert_allclose(pixels(camera), opencv_pixels(K * signs, COEFFICIENTS[:count]), atol=1e-6)


def test_fisheyes_project_as_opencv_does():
    k = np.array([-0.03, 0.01, -2e-3, 1e-4])
    expected = cv2.fisheye.projectPoints(3 * POINTS[None] * (1, 1, 0.2), TURN, SHIFT, K, k)[0][0] + 0.5
    camera = tc.Camera.from_opencv(K, R, SHIFT, k, "fisheye", SIZE)
    assert_allclose(camera.project(3 * POINTS * (1, 1, 0.2))[:, :2], expected, atol=1e-6)


def test_worked_directions():
    compass = [(0, 0, 1), (1, 0, 0), (-1, 0, -1), (0, 1, 1)]
    assert_allclose(LENSES["panorama"].project(compass)[:, :2], [(120, 60), (180, 60), (30, 60), (120, 30)])
    whole = tc.Camera(lens="fisheye", fov=360, size=(80, 80))
    assert_allclose(whole.project(compass)[:, :2], [(40, 40), (60, 40), (10, 40), (40, 30)], atol=1e-3)


@pytest.mark.parametrize("name", LENSES)
def test_rays_lead_back_to_their_pixels_and_jacobians_are_derivatives(name):
    camera = LENSES[name].replace(view=EXTRINSICS)
    rays = camera.rays()
    seen = ~np.isnan(rays[..., 0])
    assert seen.mean() > 0.45 and seen.all() == (name not in ("folding", "fisheye"))
    assert_allclose(camera.project(camera.position + rays[seen])[:, :2], np.argwhere(seen)[:, ::-1] + 0.5, atol=1e-3)
    optics, pixel = optics_of(camera, None), np.array([[70.3, 41.2]])
    steps = [optics.rays_through(pixel + step).direction[0] for step in 1e-4 * np.array([(0, 0), (1, 0), (0, 1)])]
    assert_allclose(optics.rays_through(pixel).jacobian[0].T, (steps[1:] - steps[0]) / 1e-4, atol=1e-7)


def test_a_point_beyond_the_fold_has_no_pixel():
    assert np.isnan(LENSES["folding"].project([(2, 0, 1), (1, 0, 1)])[:, 0]).tolist() == [True, False]


@pytest.mark.parametrize(
    "arguments",
    [
        (K, EXTRINSICS),
        (K.ravel().tolist(), EXTRINSICS[:3]),
        (np.pad(K, (0, 1)) + np.diag([0, 0, 0, 1]), R, SHIFT[:, None]),
        (K + np.tri(3, k=-1) * 1e-12, R, SHIFT),
    ],
)
def test_opencvs_matrices_in_any_form(arguments):
    assert_allclose(pixels(tc.Camera.from_opencv(*arguments)), opencv_pixels(), atol=1e-6)


def test_opengls_pose_with_intrinsics():
    pose = np.linalg.inv(np.diag([1, -1, -1, 1]) @ EXTRINSICS)
    assert_allclose(pixels(tc.Camera.from_opengl(pose[:3], K=K)), opencv_pixels(), atol=1e-6)


@pytest.mark.parametrize("stored", [np.asarray, lambda matrix: matrix.T.ravel().tolist(), np.transpose])
@pytest.mark.parametrize("parallel", [False, True])
def test_opengls_two_matrices(stored, parallel):
    view = np.diag([1, -1, -1, 1]) @ EXTRINSICS
    frustum = [(1.5, 0, 0.1, 0), (0, 2, -0.2, 0), (0, 0, -11 / 9, -20 / 9), (0, 0, -1, 0)]
    box = [(0.5, 0, 0, 0.1), (0, 0.7, 0, -0.2), (0, 0, -2 / 9, -11 / 9), (0, 0, 0, 1)]
    projection = np.array(box if parallel else frustum)
    clip = np.column_stack([POINTS, np.ones(200)]) @ (projection @ view).T
    camera = tc.Camera.from_matrices(stored(view), stored(projection))
    assert_allclose(pixels(camera), (clip[:, :2] / clip[:, 3:] * (0.5, -0.5) + 0.5) * SIZE, atol=1e-6)
    assert_allclose((camera.near, camera.far), (1, 10))


def test_a_camera_with_a_size_scales_as_its_photograph():
    camera = tc.Camera.from_opencv(K, R, SHIFT, COEFFICIENTS[:5], size=SIZE)
    assert_allclose(pixels(camera, (160, 60)), pixels(camera, None) * (0.5, 0.25))
    assert tc.render(tc.Node(tc.shapes.cube()), camera).size == SIZE
    assert tc.Camera(fov=50).replace(focal=300).fov is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"distortion": [0.1] * 14}, "tilted sensor"),
        ({"distortion": [0.1] * 3}, "4 or 5 or 8 or 12"),
        ({"distortion": [0.1] * 5, "lens": "fisheye"}, "fisheye lens takes 4"),
        ({"lens": "fisheye", "projection": "parallel", "height": 1}, "no lens"),
        ({"lens": "fish"}, "did you mean 'fisheye'"),
    ],
)
def test_a_lens_that_cannot_be_is_refused(arguments, message):
    with pytest.raises(tc.TexelcastError, match=message):
        tc.Camera(**arguments)


def test_a_parallel_camera_warns_of_what_it_cuts_off():
    with pytest.warns(tc.TexelcastWarning, match="negative near"):
        assert not tc.render(rectangle(2, 2, 6, 6, z=-1), FLAT, (8, 8)).color.any()
    assert tc.render(rectangle(2, 2, 6, 6, z=-1), FLAT.replace(near=-10), (8, 8)).color.any()
    assert not tc.render(rectangle(20, 2, 26, 6, z=-1), FLAT, (8, 8)).color.any()
