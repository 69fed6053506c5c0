"""Proportions, fits, horizons, and corners as people give them."""

import itertools

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import texelcast as tc

from ..helpers import noise
from .test_warp import QUAD

pytestmark = pytest.mark.once
PHOTO, FOCAL = (1600, 1200), 1500


def receipt(turn):
    """The corners of a 1:3 rectangle in a photograph."""
    corners = tc.transform.apply(tc.transform.rotation(turn), [(-1, 3, 0), (1, 3, 0), (1, -3, 0), (-1, -3, 0)])
    return tc.Camera(FOCAL).project(corners + np.array([0.3, 0, 9]), PHOTO)[:, :2]


def aspect_of(corners, **options):
    return np.divide(*tc.WarpMap.rectify(PHOTO, corners, **options).size)


@pytest.mark.parametrize("turn", [(50, 20, 0), (-40, -25, 10), (20, 50, 70), (0, 0, 30)])
def test_the_corners_tell_the_true_aspect(turn):
    assert aspect_of(receipt(turn), aspect="true") == pytest.approx(1 / 3, rel=0.01)


def test_the_focal_length_tells_what_the_corners_cannot(tmp_path):
    corners = receipt((50, 0, 0))
    assert aspect_of(corners) > 0.5 and aspect_of(corners, aspect=0.25) == pytest.approx(0.25, rel=0.002)
    assert aspect_of(corners, aspect="true", focal=FOCAL) == pytest.approx(1 / 3, rel=0.01)
    with pytest.warns(tc.TexelcastWarning, match="give focal"):
        aspect_of(corners, aspect="true")
    exif = Image.Exif()
    exif[0x8769] = {0xA405: round(FOCAL / 2000 * 43.27)}
    Image.new("L", PHOTO).save(tmp_path / "a.jpg", exif=exif)
    with Image.open(tmp_path / "a.jpg") as photo:
        height, width = tc.rectify(photo, corners, aspect="true").shape
    assert width / height == pytest.approx(1 / 3, rel=0.015)  # EXIF has whole millimetres


def test_a_fit_is_opencvs(random):
    source = random.uniform(0, 100, (30, 2))
    points = tc.WarpMap.warp((100, 100), QUAD, (99, 99)).to_output(source) + random.normal(0, 0.5, (30, 2))
    geometry = tc.WarpMap.from_points((100, 100), source, points, (96, 72))
    assert_allclose(geometry.matrix, cv2.findHomography(source - 0.5, points - 0.5)[0], rtol=1e-3, atol=1e-6)
    assert_allclose(geometry.residuals, np.linalg.norm(geometry.to_output(source) - points, axis=1))
    affine = tc.WarpMap.from_points((100, 100), source, points, fit="affine")
    rows = np.linalg.lstsq(np.column_stack([source, np.ones(30)]), points)[0]
    assert_allclose(affine.to_output(source) + affine.offset, source @ rows[:2] + rows[2], atol=1e-9)
    for bad, message in ((source[:3], "at least 4"), (source[:, [0, 0]], "on one line")):
        with pytest.raises(tc.TexelcastError, match=message):
            tc.WarpMap.from_points((100, 100), bad, points[: len(bad)])


def test_a_matrix_fits_its_canvas():
    image = noise(20, 30)
    geometry = tc.WarpMap.warp_perspective((30, 20), [(0, -1, 5), (1, 0, -40)])
    assert (geometry.size, geometry.offset) == ((20, 30), (-14, -40))
    assert_array_equal(geometry.apply(image), np.rot90(image, -1))
    assert_array_equal(cv2.warpPerspective(image, geometry.matrix, geometry.size), np.rot90(image, -1))
    with pytest.raises(tc.TexelcastError, match="give a size"):
        tc.warp_perspective(image, [(1, 0, 0), (0, 1, 0), (0, -0.1, 1)])


@pytest.mark.parametrize("mirrored", [True, False])
def test_a_birds_eye_view_shows_the_road(mirrored):
    image = np.repeat(np.uint8([50, 200]), 120)[:, None].repeat(320, axis=1)
    ground = np.float32([(90, 110), (110, 110), (110, 70), (90, 70)])[[0, 1, 2, 3] if mirrored else [1, 0, 3, 2]]
    matrix = cv2.getPerspectiveTransform(np.float32([(130, 150), (190, 150), (280, 230), (40, 230)]), ground)
    theirs = cv2.warpPerspective(image, matrix, (200, 200), flags=cv2.INTER_NEAREST)
    road, sky = (tc.warp_perspective(image, matrix, (200, 200), "nearest", side=side) for side in (None, (9, 9)))
    assert np.mean(road != theirs * (theirs == 200)) < 0.002 and np.mean(sky != theirs * (theirs == 50)) < 0.002
    with pytest.warns(tc.TexelcastWarning, match="give side"):
        assert len(np.unique(tc.warp_perspective(image, matrix, (200, 110), "nearest"))) == 2


def test_corners_in_any_order():
    image = noise(72, 96)
    for order in itertools.permutations(QUAD):
        assert_array_equal(tc.rectify(image, np.array(order)[:, None], sort_corners=True), tc.rectify(image, QUAD))


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: tc.warp(np.zeros((3, 224, 224), np.uint8), QUAD), "transpose"),
        (lambda: tc.rectify(noise(72, 96), QUAD / 100), "multiply them"),
        (lambda: tc.warp(noise(72, 96), QUAD / 100), "multiply them"),
        (lambda: tc.rectify(noise(72, 96), QUAD + 100), "wholly outside"),
        (lambda: tc.warp(noise(9, 9), [(-9, 5), (5, -9), (-9, -20), (-20, -9)], onto=noise(20, 20)), "wholly outside"),
    ],
)
def test_nonsense_is_not_silent(call, remedy):
    with pytest.warns(tc.TexelcastWarning, match=remedy):
        call()
