"""What the second release stored goes on loading, and looks the same."""

import functools
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc

from ..helpers import ROOT, difference
from . import second

FOLDER = ROOT / "tests/fixtures/release-2"
CORRECTED = ("pinhole", "fisheye", "equirectangular", *second.MODELS)
POINTS = [(0.3, 0.2, 0.1), (-0.6, 0.1, 0.4), (0.5, -0.4, -0.3)]


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((FOLDER / "objects.pickle").read_bytes())


def assert_looks_like(name, shipped, twin):
    """Its shiny pictures were shaded with an earlier visibility term of glTF's, and with no sun in a panorama.

    Correcting that changed highlights by up to 9 levels, in under 0.6% of the pixels. The twin gives the right values.
    """
    change = difference(shipped, tc.read_image(FOLDER / f"{name}.png"))
    if name in CORRECTED:
        assert change.max() <= 10 and np.mean(change.max(axis=2) > 2) < 0.006, name
        assert np.mean(difference(shipped, twin()).max(axis=2) > 1) < 0.001, name
    else:
        assert change.max() <= 2, name


def test_lenses_lights_materials_skins_bakes_and_maps(stored):
    cameras = {camera.lens: camera for camera in stored["lenses"]}

    def twin(lens):
        return tc.render(stored["shiny"], cameras[lens], lighting=stored["lights"], backend="reference").color

    for name, pixels in second.pictures(stored).items():
        assert_looks_like(name, pixels, functools.partial(twin, name))


def test_pickled_names(stored):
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
    draw = functools.partial(tc.render, tc.load(FOLDER / name), second.lenses()[0])
    assert_looks_like(name, draw().color, lambda: draw(backend="reference").color)
