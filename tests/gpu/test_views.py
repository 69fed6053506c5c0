"""`render_views` draws several frames in one go, which no caller may be able to tell."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.gpu.backend import GpuBackend

from ..helpers import noise

SIZE = (48, 36)


@pytest.fixture
def scene():
    return tc.Scene([tc.Node(tc.shapes.torus(1, 0.4, 12, 8), tc.Material(noise(8, 8)))])


@pytest.fixture
def goes(monkeypatch):
    """How many passes each call of the backend took."""
    found, draw = [], GpuBackend.draw
    monkeypatch.setattr(
        GpuBackend, "draw", lambda self, passes, tile: found.append(len(passes)) or draw(self, passes, tile)
    )
    return found


@pytest.mark.parametrize("options", [{}, {"wireframe": "overlay"}, {"lighting": tc.PointLight((0, 3, 0), intensity=9)}])
def test_views_are_the_frames_that_render_gives(scene, options):
    cameras = [
        camera.replace(size=SIZE if number % 9 else (30, 20)) for number, camera in enumerate(tc.turntable(scene, 20))
    ]
    options = options | {"outputs": ["color", "depth"]}
    for camera, frame in zip(cameras, list(tc.render_views(scene, cameras, **options)), strict=True):
        alone = tc.render(scene, camera, **options)
        assert frame.camera is camera
        assert_array_equal(frame.color, alone.color)
        assert_array_equal(frame.depth, alone.depth)


def test_ever_more_views_are_drawn_in_one_go(scene, goes):
    assert len(list(tc.render_views(scene, tc.turntable(scene, 50), size=SIZE))) == 50
    assert goes == [1, 2, 4, 8, 16, 16, 3]


@pytest.mark.parametrize(
    "change",
    [
        lambda scene, cameras, lights: setattr(scene.children[0], "rotation", (40, 0, 0)),
        lambda scene, cameras, lights: setattr(scene.children[0], "material", tc.Material(color="red")),
        lambda scene, cameras, lights: setattr(scene, "background", "blue"),
        lambda scene, cameras, lights: scene.options.update(exposure=-2),
        lambda scene, cameras, lights: scene.children.append(tc.Node(tc.shapes.cube())),
        lambda scene, cameras, lights: cameras.reverse(),
        lambda scene, cameras, lights: lights.append(tc.AmbientLight("green")),
    ],
)
def test_a_change_between_frames_shows_in_the_next(scene, change):
    cameras, lights = list(tc.turntable(scene, 12)), ["headlight"]
    for number, frame in enumerate(tc.render_views(scene, cameras, size=SIZE, lighting=lights)):
        assert_array_equal(frame.color, tc.render(scene, cameras[number], SIZE, lighting=lights).color)
        if number == 4:
            change(scene, cameras, lights)


def test_a_background_that_changes_in_place_is_never_drawn_ahead(scene, goes):
    background = np.zeros((36, 48, 3), np.uint8)
    for number, frame in enumerate(tc.render_views(scene, tc.turntable(scene, 5), background=background)):
        assert frame.color[0, 0, 0] == number
        background += 1
    assert goes == [1] * 5


def test_a_bad_camera_raises_only_in_its_turn(scene):
    frames = tc.render_views(scene, [*tc.turntable(scene, 5), "front"], size=SIZE)
    assert len([next(frames) for _ in range(5)]) == 5
    with pytest.raises(tc.TexelcastError, match="camera"):
        next(frames)


def test_a_child_that_is_no_node_is_named(scene):
    scene.children.append(tc.shapes.cube())
    with pytest.raises(tc.TexelcastError, match="must be a Node, not Mesh"):
        next(tc.render_views(scene, [tc.Camera()]))
