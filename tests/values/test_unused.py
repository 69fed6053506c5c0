"""What is given and not used is named."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc

from ..helpers import LENSES, noise

CUBE = tc.Node(tc.shapes.cube())


def warns(match):
    return pytest.warns(tc.TexelcastWarning, match=match)


def test_a_background_of_another_shape_than_the_cameras():
    camera = tc.Camera.fit(CUBE).replace(size=(40, 30))
    tc.render(CUBE, camera, background=noise(15, 20))
    with warns(r"\(30, 40\).*\(40, 30\).*stretched"):
        tc.render(CUBE, camera, background=noise(40, 30))


@pytest.mark.parametrize("given", [{"fov": 45}, {"focal": 99}, {"center": (3, 4), "size": (20, 10)}, {"skew": 1}])
def test_a_panorama_has_no_use_for_intrinsics(given):
    with warns(f"{next(iter(given))} has no effect"):
        camera = tc.Camera(lens="equirectangular", **given)
    pickle.loads(pickle.dumps(camera.replace(name="a copy, which says nothing more")))
    with warns(f"{next(iter(given))} has no effect"):
        LENSES["panorama"].replace(**given)


def test_the_usual_ways_to_a_panorama_are_quiet():
    tc.Camera(99, center=(3, 4)).replace(lens="equirectangular")
    tc.Camera.look_at((0, 0, 1), (0, 0, 0), lens="equirectangular")
    tc.Camera.from_opencv(*LENSES["panorama"].to_opencv(), lens="equirectangular")


def test_another_lens_drops_the_distortion():
    camera = tc.Camera(distortion=(0.1, 0, 0, 0))
    with warns("distortion is dropped"):
        assert camera.replace(lens="fisheye").distortion is None
    assert camera.replace(lens="fisheye", distortion=camera.distortion).distortion == (0.1, 0, 0, 0)


def test_positions_in_map_coordinates():
    place = np.array([500_000.123, 0, 5_000_000.456])
    node = tc.Node(tc.shapes.quad().replace(vertices=tc.shapes.quad().vertices + place))
    camera = tc.Camera.look_at(np.add(place, (0, 0, 2)), place)
    with warns(r"rounds by up to 0.25.*unproject"):
        frame = tc.render(node, camera, (40, 30), ("position", "depth"))
    assert_allclose(camera.unproject(frame.depth)[15, 20, 2], place[2], rtol=0, atol=1e-5)
    with warns("interpolate"):
        tc.render_uv(node, (16, 16), "position")
    tc.render(tc.Node(node.mesh, scale=1e-3), size=(2, 2), outputs="position")


def test_materials_and_lights_that_cannot_show():
    with warns("emissive_texture has no effect"):
        tc.Material(emissive_texture=noise(2, 2)).replace(color="red")
    with warns("not drawn on lines or points"):
        tc.render(tc.Node(tc.Mesh.from_points(np.eye(3)), tc.Material(noise(2, 2))), size=(4, 4))
    with warns("tile_size have no effect"):
        tc.render(tc.Node(CUBE.mesh, tc.Material(noise(2, 2), tile_size=3)), size=(4, 4))
    with warns("only the last"):
        tc.render(CUBE, size=(4, 4), lighting=[tc.EnvironmentLight(noise(2, 4)) for _ in range(2)])
    with warns("shadow_size has no effect"):
        tc.render(CUBE, size=(4, 4), shadow_size=64)
