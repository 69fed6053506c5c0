"""Splats as an object: their arguments, and what they share with a cloud."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.scene.splats.harmonics import harmonics_at

from ..figures.test_splats import STILL, real_harmonics, thicket

GOOD = {"vertices": np.eye(3), "scales": 0.1, "rotations": STILL, "opacities": 1}


def test_the_harmonics_are_scipys(random):
    for direction in random.normal(size=(5, 3)):
        direction /= np.linalg.norm(direction)
        assert_allclose(harmonics_at(direction[None], 25)[0], real_harmonics(direction, 25), atol=1e-12)


def test_colours_and_harmonics_are_two_forms_of_one_thing():
    splats = tc.Splats(**GOOD, colors=[(255, 0, 51, 51)] * 3, harmonics=np.ones((3, 3, 3)))
    assert_allclose(splats.harmonics[0], [(1.77245, -1.77245, -1.06347), *np.ones((3, 3))], atol=1e-5)
    assert_allclose([*splats.colors[0], splats.opacities[0]], (1, 0, 0.2, 1, 0.2))
    assert_allclose(tc.Splats(**GOOD, harmonics=splats.harmonics).colors, splats.colors, atol=1e-6)
    assert_allclose(splats.replace(colors="black").harmonics[0, :2, 0], (-1.77245, 1), atol=1e-5)
    assert_allclose(splats.replace(harmonics=None).colors, splats.colors, atol=1e-6)
    assert (tc.Splats(**GOOD).colors == 1).all()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"scales": -3}, "not their logarithms"),
        ({"scales": np.ones((2, 3))}, r"scales must have shape \(3, 3\)"),
        ({"opacities": [0, 1, 4]}, "after any sigmoid, so not 4"),
        ({"rotations": [STILL, STILL, (0, 0, 0, 0)]}, r"rotations\[2\]"),
        ({"harmonics": np.ones((3, 5, 3))}, "not 5"),
        ({"harmonics": np.ones((3, 4, 3)), "colors": "red"}, "hold the colours"),
        ({"vertices": np.broadcast_to(0.0, (20_000_000, 3))}, "over the limit"),
    ],
)
def test_bad_arguments_are_named(change, cause):
    with pytest.raises(tc.TexelcastError, match=cause):
        tc.Splats(**GOOD | change)


def test_they_are_copied_whole_and_serve_as_a_cloud():
    splats = thicket().replace(antialiased=True)
    twin = pickle.loads(pickle.dumps(splats))
    for name in ("vertices", "scales", "rotations", "opacities", "harmonics", "colors", "antialiased"):
        assert_array_equal(getattr(twin, name), getattr(splats, name))
    assert type(splats.replace(vertices=splats.vertices + 1)) is tc.Splats
    spheres = splats.replace(radius=0.1)
    assert type(spheres) is tc.Mesh and len(spheres.points) == len(splats.points) == 150
    with pytest.raises(tc.TexelcastError, match="cannot be changed"):
        splats.scales = 1


def test_a_fitted_camera_is_not_misled_by_strays(random):
    splats = thicket(400)
    strays = splats.vertices.copy()
    strays[:20] = random.normal(0, 500, (20, 3))
    near, far = (tc.Camera.fit(tc.Node(each)) for each in (splats, splats.replace(vertices=strays)))
    assert np.linalg.norm(far.position - near.position) < 0.1 * np.linalg.norm(near.position)
    assert np.abs(tc.Node(splats.replace(vertices=strays)).bounds()).max() > 500
    lone = tc.render(tc.Node(tc.Splats([(1, 2, 3)], 1e-3, STILL, 1)), size=(40, 40), backend="reference").color[..., 3]
    assert 0.05 < (lone > 128).mean() < 0.5
