"""Hugin's projects, Photo Sphere's tags, and ST maps."""

from pathlib import Path

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import texelcast as tc
from texelcast.cli import texelcast
from texelcast.files.images.photo_sphere import photo_sphere_in

from ..benchmarks.measure import psnr
from ..helpers import difference, noise
from .scenes import SPHERE, world

pytestmark = pytest.mark.once

PROJECT = """# hugin project file
p f2 w3600 h1800 v360 n"TIFF_m c:LZW"
i w640 h480 f0 v70 Ra0 Eev0 r10 p20 y30 TrX0 a0 b-0.02 c0 d8 e-5 g0 t0 Vm5 n"a b.jpg"
i w640 h480 f0 v=0 r-5 p-10 y-100 a=0 b=0 c=0 d=0 e=0 n"c.jpg"
i w800 h800 f21 v180 r0 p5 y170 a0 b0 c0 d0 e0 S0,800,0,800 n"d.jpg"
"""
BY_HUGIN = [(1815.53, 582.828), (530.395, 917.169), (2595.322, 500.686)]
"""Where Hugin 2022's pano_trafo puts the pixel (100, 150) of each image."""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(line):
    texelcast(line.split(), standalone_mode=False)


def test_a_project_puts_pixels_where_hugin_does():
    Path("a.pto").write_text(PROJECT)
    cameras = tc.read_cameras("a.pto")
    places = [tc.WarpMap.reproject(each.size, each, SPHERE, (3600, 1800)).to_output((100.5, 150.5)) for each in cameras]
    assert_allclose(np.subtract(places, 0.5), BY_HUGIN, atol=0.05)
    assert [each.name for each in cameras] == ["a b.jpg", "c.jpg", "d.jpg"]
    Path("a.pto").write_text(PROJECT.replace("TrX0", "TrX0.2"))
    with pytest.warns(tc.TexelcastWarning, match="TrX"):
        tc.read_cameras("a.pto")
    Path("a.pto").write_text(PROJECT.replace("v=0", "v=7"))
    with pytest.raises(tc.TexelcastError, match=r"image 1.*v=7"):
        tc.read_cameras("a.pto")


def tagged(size, area, **tags):
    names = ("CroppedAreaImageWidth", "CroppedAreaImageHeight", "CroppedAreaLeft", "CroppedAreaTop")
    tags |= {f"{name}Pixels": value for name, value in zip(names, area, strict=True)}
    tags |= {"FullPanoWidthPixels": 144, "FullPanoHeightPixels": 72}
    fields = " ".join(f'GPano:{name}="{value}"' for name, value in tags.items())
    xmp = f'<x xmlns:GPano="http://ns.google.com/photos/1.0/panorama/" {fields}/>'
    Image.new("RGB", size, "grey").save("in.jpg", xmp=xmp.encode())


def shown():
    command("reproject in.jpg --to equirectangular --size 360x180 -o out.png")
    y, x = np.nonzero(tc.read_image("out.png")[..., 3] > 127)
    return x.min() - 180, x.max() - 179, 89 - y.max(), 90 - y.min()


def test_the_pose_follows_a_turn():
    tagged((144, 72), (144, 72, 0, 0), PoseHeadingDegrees=207, PosePitchDegrees=20)
    for turn, pose in (("", (207, 20, 0)), ("--pitch -20", (207, 0, 0)), ("--yaw 90", (297, 0, 20))):
        command(f"reproject in.jpg --to equirectangular --size 36x18 {turn} -o out.jpg")
        assert photo_sphere_in(Path("out.jpg").read_bytes()).pose == pose


def test_a_cylinder_is_read_and_written_as_one():
    tagged((64, 32), (64, 32, 40, -16), ProjectionType="cylindrical")
    assert shown() == (-80, 80, -35, 35)
    command("reproject in.jpg --to cylindrical --to-span -40,60,-10,30 --size 2000x864 -o out.jpg")
    span, lens, _ = photo_sphere_in(Path("out.jpg").read_bytes(), (2000, 864))
    assert lens == "cylindrical" and np.allclose(span, ((-40, 60), (-10, 30)), atol=0.1)


def test_tags_that_do_not_fit_are_named():
    tagged((72, 20), (144, 72, 0, 0))
    with pytest.warns(tc.TexelcastWarning, match="144x72, whose shape it does not have"):
        assert shown() == (-180, 180, -50, 50)
    tagged((144, 72), (144, 72, 0, 0), ProjectionType="cubemap")
    with pytest.warns(tc.TexelcastWarning, match="cubemap"):
        command("reproject in.jpg --size 8 -o out.png")


def test_a_view_goes_back_with_the_angles_that_cut_it_out():
    whole = cv2.resize(cv2.GaussianBlur(world(), (0, 0), 6), (512, 256), interpolation=cv2.INTER_AREA)
    tc.write_image("whole.png", whole)
    tc.write_image("dark.png", 0 * whole)
    turn = "--yaw 100 --pitch 20 --roll 15"
    command(f"reproject whole.png --to pinhole --to-fov 70 {turn} --size 200x200 -o view.png")
    for name in ("whole", "dark"):
        command(f"reproject view.png --fov 70 --to equirectangular {turn} --back --onto {name}.png -o {name}2.png")
    assert psnr(tc.read_image("whole2.png"), whole) > 45
    assert difference(tc.read_image("dark2.png"), whole)[80:120, 380:420].max() < 6


@pytest.mark.parametrize("suffix", ["exr", "tif"])
def test_an_st_map_is_opencvs_map_and_goes_beyond_the_source(suffix):
    K, distortion = np.array([[40.0, 0, 23], [0, 41, 13], [0, 0, 1]]), (-0.25, 0.08, 0, 0)
    lens = tc.Camera.from_opencv(K, distortion=distortion, size=(48, 27))
    straight = lens.undistorted("all")
    geometry = tc.WarpMap.reproject(lens.size, lens, straight, (96, 54))
    geometry.write_st_map(f"map.{suffix}")
    x, y = cv2.initUndistortRectifyMap(
        K, np.array(distortion), None, straight.to_opencv((96, 54))[0], (96, 54), cv2.CV_32F
    )
    written = tc.read_image(f"map.{suffix}")
    assert written.min() < 0 and np.isnan(geometry.coordinates()).any()
    assert_allclose(written, np.dstack([(x + 0.5) / 48, 1 - (y + 0.5) / 27, 0 * x]), atol=1e-4)
    image, again = noise(27, 48), tc.WarpMap.from_st_map((48, 27), f"map.{suffix}")
    assert difference(again.apply(image), geometry.apply(image)).mean() < 0.1


def test_an_st_map_says_where_it_has_no_point():
    tc.WarpMap.reproject((8, 8), tc.Camera(), SPHERE, (16, 8)).write_st_map("map.exr")
    assert tc.read_image("map.exr")[4, 0].tolist() == [-1, -1, 0, 0]
    assert np.isnan(tc.WarpMap.from_st_map((8, 8), "map.exr").coordinates(outside=True)[4, 0]).all()
    with pytest.raises(tc.TexelcastError, match="needs floats"):
        tc.WarpMap.warp((8, 8), [(0, 0), (8, 1), (8, 8), (0, 8)]).write_st_map("map.png")
