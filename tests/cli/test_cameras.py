from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc


@pytest.fixture
def cameras(command):
    views = tc.turntable(tc.load("model.obj"), 3, (40, 30))
    cameras = [each.replace(size=(40 + n, 30), name=f"images/{'abc'[n]}.jpg") for n, each in enumerate(views)]
    tc.write_cameras("sparse", cameras)
    return cameras


def drawn(camera):
    return tc.render(tc.load("model.obj"), camera).color


@pytest.mark.parametrize("pick", ["1", "b", "images/b.jpg"])
def test_one_camera_is_picked_and_gives_the_size(command, cameras, pick):
    command(f"render model.obj --camera sparse --pick {pick} -o a.png")
    assert_array_equal(tc.read_image("a.png"), drawn(cameras[1]))


def test_all_cameras_are_drawn(command, cameras):
    command("render model.obj --camera sparse -o out/{name}.png")
    command("render model.obj --camera sparse --pick all -o more/v.png")
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.png", "b.png", "c.png"]
    assert_array_equal(tc.read_image("more/v_0002.png"), drawn(cameras[2]))
    with pytest.warns(tc.TexelcastWarning, match="choose with --pick"):
        command("render model.obj --camera sparse -o a.png")
    assert "3 cameras" in command("render model.obj --camera sparse --pick 9 -o a.png", fails=True)


def test_a_lens_is_chosen_and_recorded(command):
    command("render model.obj --eye 0,0,2 --lens fisheye --fov 200 --distortion -0.01,0,0,0 --size 32 -o a.npz")
    (camera,) = tc.read_cameras("a.npz")
    assert (camera.lens, camera.distortion, camera.size) == ("fisheye", (-0.01, 0, 0, 0), (32, 32))
    assert_array_equal(np.load("a.npz")["color"], drawn(camera))


def test_depth_as_sixteen_bits(command):
    command("render model.obj --size 32 --outputs depth -o a.tiff")
    command("render model.obj --size 32 --outputs depth --depth-scale 1000 -o a.png")
    assert_array_equal(tc.read_image("a.png"), np.rint(1000 * tc.read_image("a.tiff").astype(float)))
    with pytest.warns(tc.TexelcastWarning, match="do not fit"):
        command("render model.obj --size 32 --outputs depth --depth-scale 1e6 -o a.png")
