"""Labels: where they stand, and when they hide."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc

from .subjects import CAMERAS, EYE

pytestmark = pytest.mark.once

SIZE = (160, 120)
CUBE = tc.Node(tc.shapes.cube(2), tc.Material(color="blue"))


def red_pixels(*nodes, camera=EYE, **options):
    options = {"samples": 1, "lighting": "none", "backend": "reference"} | options
    color = tc.render(tc.Scene(nodes), camera, SIZE, **options).color.astype(int)
    return np.argwhere((color[..., 0] - color[..., 1] > 100) & (color[..., 3] > 127))[:, ::-1]


def label(position, text="HH", **options):
    return tc.Label(text, position, color="red", **options)


@pytest.mark.parametrize("lens", ["pinhole", "parallel", "fisheye", "panorama"])
def test_it_is_centred_on_its_point_and_keeps_its_size(lens):
    for position in ((0.3, 0.2, 0), (-0.5, 0, -6)):
        pixels = red_pixels(label(position, size=20), camera=CAMERAS[lens])
        middle = (pixels.min(axis=0) + pixels.max(axis=0) + 1) / 2
        assert np.abs(middle - CAMERAS[lens].project(position, SIZE)[:2]).max() < 2
        assert np.ptp(pixels[:, 1]) + 1 == pytest.approx(0.714 * 20, abs=1)  # the height of Open Sans's capitals


@pytest.mark.heavy
def test_it_shows_just_where_its_point_is_visible(backend):
    points = np.array(list(np.ndindex(3, 3, 3))) - 1.0
    camera = tc.Camera.look_at((4, 3, 6), (0, 0, 0))
    shown = [len(red_pixels(CUBE, label(point), camera=camera, backend=backend)) > 0 for point in points]
    assert shown == tc.visible(CUBE, camera, points, backend="reference").tolist() == (points.max(axis=1) == 1).tolist()


def test_behind_the_camera_or_cut_away_it_hides():
    assert not len(red_pixels(label(2 * EYE.position)))
    assert not len(red_pixels(label((0, 0, 1)), clip=((0, 0, 0), (0, 0, 1))))
    assert not len(red_pixels(tc.Node(children=[label((0, 0, 1))], clip=((0, 0, 0), (0, 0, 1)))))
    assert len(red_pixels(CUBE, label((0, 0, 0)), clip=((0, 0, 0), (0, 0, 1))))


def test_a_sphere_or_a_tube_hides_no_label_inside_it():
    shapes = tc.Node(
        tc.Mesh([(-1, 0, 0), (1, -1, 0), (1, 1, 0)], lines=[[1, 2]], points=[0], radius=0.6), CUBE.material
    )
    shown = [len(red_pixels(shapes, label(at))) > 0 for at in ((-1, 0, 0), (1, 0.2, 0), (-1, 0, -0.7), (1, 0, -0.7))]
    assert shown == [True, True, False, False]


def test_an_offset_draws_a_line_to_the_point_and_text_stays_in_the_picture():
    point = EYE.project((0, 0, 0), SIZE)[:2].astype(int)
    pixels = red_pixels(label((0, 0, 0), offset=(20, -20))).tolist()
    assert all((point + step * np.array([1, -1])).tolist() in pixels for step in (0, 10))
    whole, moved = (red_pixels(label((x, 0, 0), "a long label")) for x in (0, 2.6))
    assert len(whole) == len(moved)
    assert moved[:, 0].max() > 150


def test_it_follows_its_parent_and_its_attributes_and_changes_no_other_output(tmp_path):
    tag = label((0, 0, 1))
    parent = tc.Node(children=[tag], rotation=(0, 90, 0))
    assert_array_equal(red_pixels(pickle.loads(pickle.dumps(parent))), red_pixels(label((1, 0, 0))))
    tag.text = "I"
    tag.position = (0, 1, 0)
    assert_array_equal(red_pixels(parent), red_pixels(label((0, 1, 0), "I")))
    frame = tc.render(tc.Scene([CUBE, tag]), EYE, SIZE, ("color", "depth"), backend="reference")
    assert list(frame.outputs) == ["color", "depth"]
    assert frame.nodes == [CUBE]
    with pytest.warns(tc.TexelcastWarning, match="not the scene's labels"):
        tc.save(tmp_path / "a.glb", tc.Scene([CUBE, tag]))


@pytest.mark.parametrize("given", [{"text": 3}, {"position": (1, 2)}, {"size": 0}, {"color": "rot"}, {"offset": 3}])
def test_a_bad_argument_is_named(given):
    with pytest.raises(tc.TexelcastError, match=next(iter(given))):
        tc.Label(**{"text": "a"} | given)
