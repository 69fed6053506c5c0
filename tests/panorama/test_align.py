"""Cameras that are found from photographs of a known world."""

import sys
from pathlib import Path

import click
import numpy as np
import pytest
from PIL import Image

import texelcast as tc
from texelcast.cli import texelcast
from texelcast.files.images.photo_sphere import span_in
from texelcast.scene.lens.turning import angles_of, turned

from ..benchmarks.measure import psnr
from .scenes import SPHERE, cameras_at, misalignment, photo, round_picture, world

pytestmark = pytest.mark.once

ROW = [(25, 9, 0), (-30, 10, 0), (0, 12, 0)]


def command(line):
    texelcast(line.split(), standalone_mode=False)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.heavy
def test_a_full_circle_in_any_order_is_closed_and_level(random):
    angles = [(yaw, 15 + 5 * np.sin(yaw), 0) for yaw in random.permutation(np.arange(0, 360, 36))]
    true = cameras_at(angles, distortion=(-0.12, 0.02, 0, 0))
    found = tc.align(map(photo, true))
    assert misalignment(found, true) < 0.05
    assert found[0].focal == pytest.approx(300, rel=0.003) and found[0].distortion[0] == pytest.approx(-0.12, abs=0.02)
    np.testing.assert_allclose([angles_of(each.view)[1:] for each in found], np.array(angles)[:, 1:], atol=0.1)
    assert tc.stitch(map(photo, true), found).shape[1] == pytest.approx(2 * np.pi * 300, rel=0.004)


@pytest.mark.heavy
def test_many_in_two_rows():
    true = cameras_at([(yaw + pitch, pitch, 3) for yaw in range(0, 360, 36) for pitch in (-12, 14)])
    assert misalignment(tc.align(map(photo, true)), true) < 0.05


def test_a_zoom_a_portrait_and_a_stranger():
    true = [*cameras_at(ROW), *cameras_at([(12, 0, 0)], 420), *cameras_at([(-20, 0, 0)], size=(240, 320))]
    with pytest.warns(tc.TexelcastWarning, match=r"1 of 6 images fit nowhere.*images\[0\]"):
        stranger, *found = tc.align([photo(true[0], seed=1), *map(photo, true)])
    assert stranger is None and misalignment(found, true) < 0.05 and found[3].focal == pytest.approx(420, rel=0.005)


def test_exif_gives_the_focal_length_that_a_long_lens_leaves_open(tmp_path):
    true = cameras_at([(0, 0, 0), (2.5, 0, 0)], focal=400 * 300 / np.hypot(36, 24))
    exif = Image.Exif()
    exif.get_ifd(0x8769)[0xA405] = 300
    for name, yaw in (("a.jpg", 0), ("b.jpg", 120)):
        Image.fromarray(world()[400:640, yaw : yaw + 320]).save(tmp_path / name, exif=exif, quality=95)
    found = tc.align([tmp_path / "a.jpg", Image.open(tmp_path / "b.jpg")])
    assert found[0].focal == pytest.approx(true[0].focal, rel=0.1) and found[0].name.endswith("a.jpg")


def test_what_cannot_be_aligned_is_refused(monkeypatch):
    one, other = map(photo, cameras_at([(0, 0, 0), (180, 0, 0)]))
    for images, message in (
        ([one, other], "no two of the images overlap"),
        ([one], "at least two"),
        ([0 * one] * 2, "no two"),
    ):
        with pytest.raises(tc.TexelcastError, match=message):
            tc.align(images)
    monkeypatch.setitem(sys.modules, "cv2", None)
    with pytest.raises(tc.TexelcastError, match=r"pip install .opencv-python-headless"):
        tc.align([one, other])


@pytest.mark.heavy
def test_the_command_crops_and_its_cameras_serve_again(folder):
    for name, camera in zip("abc", cameras_at([(25, 0, 0), (-25, 0, 0), (0, 0, 0)]), strict=True):
        tc.write_image(f"{name}.png", photo(camera))
    command("stitch a.png b.png c.png -o first.png --save-cameras kept.json")
    command("stitch c.png a.png b.png -o again.png --cameras kept.json --crop")
    first, span = tc.read_image("first.png"), span_in(Path("first.png").read_bytes())
    assert first.shape[:2] == pytest.approx((228, 556), abs=2) and span[0][1] == pytest.approx(53.1, abs=0.2)
    truth = tc.reproject(world(), SPHERE, SPHERE.replace(span=span), first.shape[1::-1])
    assert psnr(first[30:-30, 5:-5], truth[30:-30, 5:-5]) > 30 and psnr(tc.read_image("again.png"), first) > 45
    with pytest.warns(tc.TexelcastWarning, match="--crop would make it 55"):
        command("stitch a.png b.png c.png -o whole.png --cameras kept.json --keep-exposure")
    command("stitch a.png b.png -o two.png --to cylindrical")
    assert tc.read_image("two.png").shape[:2] == pytest.approx((240, 556), abs=3)


def fisheyes(fov=194, rear=(181, -0.8, 1.5), side=320):
    lens = tc.Camera(lens="fisheye", fov=fov, size=(side, side))
    return lens, turned(lens, *rear)


def test_two_fisheyes_get_their_field_of_view_and_their_turn():
    true = fisheyes()
    found = tc.align([np.hstack([round_picture(each) for each in true])])
    assert np.degrees(320 / found[0].focal) == pytest.approx(194, abs=0.3)
    seen = np.isfinite(true[1].rays()[..., 0]) & (np.hypot(*np.indices((320, 320)) - 159.5) < 160)
    assert np.degrees(np.linalg.norm(found[1].rays() - true[1].rays(), axis=2)[seen]).mean() < 0.3


@pytest.mark.parametrize("layout", ["on their sides above a bar", "small and off centre"])
@pytest.mark.heavy
def test_the_circles_are_found(folder, layout):
    true = fisheyes(rear=(180, 0, 0))
    front, rear = map(round_picture, true)
    frame = np.zeros((360, 640 if "bar" in layout else 720, 3), np.uint8)
    if "bar" in layout:
        frame[:320] = np.hstack([np.rot90(front), np.rot90(rear, -1)])
    else:
        frame[30:350, 10:330], frame[15:335, 395:715] = front, rear
    tc.write_image("frame.png", frame)
    command("stitch frame.png --size 256x128 -o first.png --save-cameras kept.json")
    command("stitch frame.png --size 256x128 -o again.png --cameras kept.json")
    assert psnr(tc.read_image("first.png"), tc.stitch([front, rear], true, SPHERE, (256, 128))) > 33
    assert psnr(tc.read_image("again.png"), tc.read_image("first.png")) > 45
    assert psnr(tc.stitch([frame], tc.read_cameras("kept.json"), size=(256, 128)), tc.read_image("first.png")) > 35


def test_fisheyes_that_do_not_fit_and_a_picture_that_has_none(folder):
    front, rear = fisheyes()
    tc.write_image("odd.png", np.hstack([round_picture(front), round_picture(turned(rear, 70, 20))]))
    with pytest.warns(tc.TexelcastWarning, match="disagree"):
        command("stitch odd.png --fov 194 --size 64x32 -o a.png")
    tc.write_image("plain.png", world()[:200, :400])
    with pytest.raises(click.UsageError, match="shows no circles"):
        command("stitch plain.png -o a.png")
