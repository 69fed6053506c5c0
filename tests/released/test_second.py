"""What the second release stored goes on loading, and looks the same."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc

from ..helpers import ROOT, difference
from . import second

FOLDER = ROOT / "tests/fixtures/release-2"
POINTS = [(0.3, 0.2, 0.1), (-0.6, 0.1, 0.4), (0.5, -0.4, -0.3)]


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((FOLDER / "objects.pickle").read_bytes())


def assert_looks_like(pixels, name):
    assert difference(pixels, tc.read_image(FOLDER / f"{name}.png")).max() <= 2, name


def test_lenses_lights_materials_skins_bakes_and_maps(stored):
    for name, pixels in second.pictures(stored).items():
        assert_looks_like(pixels, name)
    assert stored["names"] == {name: getattr(tc, name) for name in stored["names"]}


def test_a_baked_keeps_its_fields(stored):
    baked = stored["baked"]
    assert (baked.texture.shape, baked.seen.shape, baked.colors) == ((32, 32, 3), (32, 32), None)
    assert 0.2 < baked.share < 0.6


def test_a_frame_still_interpolates(stored):
    frame = stored["frame"]
    places = [tc.transform.apply(node.local_matrix(), node.mesh.vertices) for node in frame.nodes]
    again = tc.render(stored["shiny"], frame.camera, outputs="position")
    assert_allclose(frame.interpolate(places), again.position, atol=1e-4)


@pytest.mark.parametrize(("name", "numbers"), [("transforms.json", [0, 1, 2]), ("sparse", [0, 1]), ("view.npz", [1])])
def test_camera_files(name, numbers):
    for camera, number in zip(tc.read_cameras(FOLDER / name), numbers, strict=True):
        original = second.lenses()[number]
        assert (camera.lens, camera.size) == (original.lens, original.size)
        assert np.abs(camera.project(POINTS) - original.project(POINTS)).max() < 1e-6


@pytest.mark.parametrize("name", second.MODELS)
def test_saved_models(name):
    assert_looks_like(tc.render(tc.load(FOLDER / name), second.lenses()[0]).color, name)
