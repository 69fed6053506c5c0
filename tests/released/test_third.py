"""What the third release stored goes on loading, and looks the same."""

import pickle

import pytest
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.files.images.photo_sphere import span_in

from ..helpers import ROOT, difference
from . import third

FOLDER = ROOT / "tests/fixtures/release-3"


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((FOLDER / "objects.pickle").read_bytes())


def assert_looks_like(pixels, name):
    assert difference(pixels, tc.read_image(FOLDER / f"{name}.png")).max() <= 2, name


def test_layered_materials_and_a_camera_with_a_span(stored):
    assert stored["cameras"][1].span == third.SPAN
    for name, pixels in third.pictures(stored).items():
        assert_looks_like(pixels, name)


def test_the_program_that_made_them_draws_the_same():
    for name, pixels in third.pictures(third.objects()).items():
        assert_looks_like(pixels, name)


def test_each_texture_keeps_its_wrap_and_its_filter(stored):
    glass, varnish, velvet = (node.material for node in stored["layered"].children)
    assert (glass.transmission_wrap, glass.thickness_wrap, glass.ior) == ("mirror", None, 1.7)
    assert (varnish.wrap, varnish.clearcoat_roughness_filter) == (("clamp", "repeat"), "bilinear")
    assert (velvet.sheen_color_filter, velvet.sheen_color_texture.shape) == ("nearest", (4, 8, 3))


def test_pickled_names(stored):
    assert stored["names"] == {name: getattr(tc, name) for name in stored["names"]}


def test_a_saved_model_with_glass():
    scene = tc.load(FOLDER / third.MODEL)
    assert max(node.material.transmission for node in scene.walk() if node.mesh) == pytest.approx(0.9)
    assert_looks_like(third.picture(scene, third.cameras()[0]), third.MODEL)


def test_a_panoramas_xmp():
    assert_allclose(span_in((FOLDER / third.PANORAMA).read_bytes()), third.SPAN, atol=0.7)  # it counts whole pixels
