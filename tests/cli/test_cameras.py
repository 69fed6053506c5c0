from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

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


@pytest.mark.parametrize("place", ["--eye 0,0,2", "--azimuth 30"])
def test_a_span_is_those_rows_of_the_whole_panorama(command, place):
    panorama = f"render model.obj {place} --lens equirectangular --outputs distance"
    command(f"{panorama} --size 72x36 -o whole.npz")
    command(f"{panorama} --size 72x8 --span -180,180,-25,15 -o band.npz")
    assert tc.read_cameras("band.npz")[0].span == ((-180, 180), (-25, 15))
    band = np.load("band.npz")["distance"]
    assert band.any()
    assert_allclose(band, np.load("whole.npz")["distance"][15:23], rtol=1e-5)
    assert "--lens equirectangular" in command(f"render model.obj {place} --span 0,9,0,9 -o a.png", fails=True)


def test_depth_as_sixteen_bits(command):
    command("render model.obj --size 32 --outputs depth -o a.tiff")
    command("render model.obj --size 32 --outputs depth --depth-scale 1000 -o a.png")
    assert_array_equal(tc.read_image("a.png"), np.rint(1000 * tc.read_image("a.tiff").astype(float)))
    with pytest.warns(tc.TexelcastWarning, match="do not fit"):
        command("render model.obj --size 32 --outputs depth --depth-scale 1e6 -o a.png")


def test_undistort(command):
    printed = command("undistort photo.png --fov 60 --distortion -0.1,0,0,0 -o a.png")
    camera = tc.Camera(fov=60, distortion=(-0.1, 0, 0, 0), size=(48, 32))
    assert_array_equal(tc.read_image("a.png"), tc.reproject(tc.read_image("photo.png"), camera, camera.undistorted()))
    assert f"{camera.undistorted().focal[0]:.2f}"[:-1] in printed
    assert "--camera" in command("undistort photo.png -o a.png", fails=True)


@pytest.mark.parametrize(
    ("turn", "ahead", "top"),
    [
        ("--yaw 90", (1, 0, 0), (0, 1, 0)),
        ("--yaw 90 --pitch 90", (0, 1, 0), (-1, 0, 0)),
        ("--roll 90", (0, 0, 1), (1, 0, 0)),
    ],
)
def test_reproject_turns_as_a_head_does(command, turn, ahead, top):
    tc.write_image("sphere.tiff", np.float32(tc.Camera(lens="equirectangular").rays((400, 200))))
    command(f"reproject sphere.tiff --to fisheye --size 101 {turn} -o a.tiff")
    assert np.allclose(tc.read_image("a.tiff")[[50, 0], 50], [ahead, top], atol=0.03)


def test_rectify_takes_papers_and_notices_the_order(command):
    corners = "4,2 44,5 46,30 1,28"
    assert "45x32" in command(f"rectify photo.png --corners '{corners}' --aspect A4 -o a.png")
    for order, effect in (("44,5 4,2 1,28 46,30", "mirrors"), ("4,2 1,28 46,30 44,5", "transposes")):
        assert effect in command(f"rectify photo.png --corners '{order}' -o b.png")
        command(f"rectify photo.png --corners '{order}' --sort-corners --aspect 297:210 -o b.png")
        assert_array_equal(tc.read_image("b.png"), tc.read_image("a.png"))


def test_bake_takes_a_batch_or_cameras_and_photos(command):
    tc.save("ring.glb", tc.Node(tc.shapes.torus(), tc.Material(color="#c84", unlit=True)))
    command("batch ring.glb -o views --size 64 --elevation-range -80,80")
    assert "8 photos saw 9" in command("bake views --size 32 -o a.glb")
    assert (tc.load("a.glb").children[0].material.texture == (204, 136, 68)).all()
    (folder,) = Path("views").glob("ring-*")
    (folder / "view_0003.png").unlink()
    with pytest.warns(tc.TexelcastWarning, match="1 of 8 photos were not found"):
        command(f"bake ring.glb --cameras {folder}/sparse/0 --photos {folder} --size 32 -o a.png")
    assert tc.read_image("a.png").shape == (32, 32, 3)


def test_a_stretched_panorama_gets_the_size_for_square_pixels(command):
    line = "render model.obj --lens equirectangular --backend reference -o a.png"
    with pytest.warns(tc.TexelcastWarning, match="--size 40x20 gives it square pixels"):
        command(f"{line} --size 40x30")
    command(f"{line} --size 40x20")
