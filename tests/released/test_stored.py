"""What a released version stored or drew goes on loading, and looks the same."""

import os
import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

import texelcast as tc

from ..helpers import ROOT, difference, run
from . import subjects

FOLDER = ROOT / "tests/fixtures/release-1"


@pytest.fixture(scope="module")
def stored():
    if os.name != "posix":
        pytest.skip("the pickle holds a PosixPath, which Python cannot make on Windows")
    return pickle.loads((FOLDER / "objects.pickle").read_bytes())


def assert_looks_like(pixels, name):
    assert difference(pixels, tc.read_image(FOLDER / f"{name}.png")).max() <= 2, name


def test_the_pictures_are_as_they_were(backend):
    for name, pixels in subjects.pictures(backend=backend).items():
        assert_looks_like(pixels, name)


def test_a_scene_keeps_its_keyframes_and_its_moving_camera(stored):
    assert stored["scene"].duration == 18
    assert_looks_like(tc.render(stored["scene"].at(1.2), size=subjects.SIZE).color, "keyframed")
    assert_looks_like(tc.render(pickle.loads(pickle.dumps(stored["scene"])).at(1.2), size=(96, 72)).color, "keyframed")


def test_materials_cameras_and_lights(stored):
    scene = stored["still-life"]
    assert {node.material.filter for node in scene.children} == {"area"}
    frame = tc.render(scene, stored["camera"], subjects.SIZE, lighting=stored["lights"], filter="anisotropic")
    assert_looks_like(frame.color, "lit")


def test_a_frame_keeps_its_arrays_nodes_and_camera(stored):
    frame = stored["frame"]
    assert_looks_like(frame.picture(), "blended")
    again = tc.render(tc.Scene(frame.nodes), frame.camera, frame.size, ("depth", "object_id"))
    assert_array_equal(again.object_id, frame.object_id)
    assert difference(again.depth, frame.depth).max() < 1e-5


def test_warp_maps(stored):
    projective, grid = stored["warp-maps"]
    assert_looks_like(projective.apply(subjects.waves(200, 150)), "warped")
    assert_looks_like(grid.apply(subjects.waves()), "gridded")


def test_functions_classes_and_results(stored):
    assert len(stored["names"]) == 26
    assert stored["names"] == {name: getattr(tc, name) for name in stored["names"]}
    result, stack, renderer, error = stored["others"]
    assert (result.rendered, stack.matrix.trace(), str(error)) == ([Path("a.obj")], 4, "why")
    with renderer:
        assert renderer.render(subjects.panes(), size=(4, 4)).color.any()


@pytest.mark.parametrize("module", ["warp_map", "scene.warping", "scene.polygons"])
def test_an_old_name_opens_before_texelcast_is_imported(module):
    assert run("-c", f"__import__('texelcast.{module}')").returncode == 0


def test_a_camera_file():
    assert_looks_like(
        tc.render(subjects.panes(), tc.read_cameras(FOLDER / "camera.json")[0], subjects.SIZE).color, "camera"
    )
