"""Stitching, against a sky whose colour is a known function of the direction."""

import functools

import numpy as np
import pytest

import texelcast as tc
from texelcast.cli import texelcast
from texelcast.cli.lenses import CUBE_FACES
from texelcast.panorama import stitching
from texelcast.scene.lens.turning import turned
from texelcast.values.color import to_srgb

from ..counting import counting
from ..helpers import difference, noise

SPHERE = tc.Camera(lens="equirectangular", size=(128, 64))
CUBE = [turned(tc.Camera(fov=90, size=(64, 64)), *angles) for angles in CUBE_FACES.values()]


def fisheyes(fov):
    return [turned(tc.Camera(lens="fisheye", fov=fov, size=(200, 200)), yaw) for yaw in (0, 180)]


def photo(camera, gain=1):
    """A fisheye's is black beyond its circle."""
    light = (0.3 + 0.2 * np.nan_to_num(camera.rays())) * gain
    if camera.lens == "fisheye":
        light *= np.clip(100 - np.hypot(*(np.indices((200, 200)) - 99.5)), 0, 1)[..., None]
    return np.rint(255 * to_srgb(light)).astype(np.uint8)


@pytest.mark.parametrize("cameras", [CUBE, fisheyes(180), fisheyes(200)], ids=["cube", "touching", "overlapping"])
def test_there_is_no_seam_and_no_black_ring(cameras):
    whole = tc.stitch(map(photo, cameras), cameras, SPHERE)
    assert whole.dtype == np.uint8 and difference(whole, photo(SPHERE)).max() <= 3
    flat = [np.where(photo(each)[..., 0], 200, 0).astype(np.uint8) for each in cameras]
    assert (tc.stitch(flat, cameras, SPHERE) == 200).all()


@pytest.mark.once
@pytest.mark.heavy
@pytest.mark.parametrize("cameras", [CUBE, fisheyes(180), fisheyes(200)], ids=["cube", "touching", "overlapping"])
def test_the_reference_stitches_alike(cameras):
    assert difference(tc.stitch(map(photo, cameras), cameras, SPHERE, backend="reference"), photo(SPHERE)).max() <= 3
    flat = [np.where(photo(each)[..., 0], 200, 0).astype(np.uint8) for each in cameras]
    assert (tc.stitch(flat, cameras, SPHERE, backend="reference") == 200).all()


def test_exposure_and_white_balance_are_levelled_to_their_average():
    gain, cameras = np.array([1.5, 1.2, 0.8]), fisheyes(200)
    images = [photo(cameras[0], gain), photo(cameras[1], 1 / gain)]
    assert difference(tc.stitch(images, cameras, SPHERE), photo(SPHERE)).max() <= 3
    unlevelled = tc.stitch(images, cameras, SPHERE, level=False)
    assert difference(unlevelled, photo(SPHERE)).max() > 20 > np.abs(np.diff(unlevelled[32].astype(int), axis=0)).max()


def test_alpha_masks_an_image_and_marks_what_none_sees():
    clear, solid = (np.full((64, 64, 4), color, np.uint8) for color in ((255, 0, 0, 0), (0, 99, 0, 255)))
    whole = tc.stitch([clear, solid], [CUBE[0]] * 2, SPHERE)
    assert whole[32, 64].tolist() == [0, 99, 0, 255] and not whole[32, 0].any()
    with pytest.raises(tc.TexelcastError, match="a camera for each image, not 6 for 1"):
        tc.stitch([solid], CUBE, SPHERE)


def test_a_camera_s_mask_keeps_a_tripod_out(tmp_path):
    cameras, spoilt = [CUBE[0], turned(CUBE[0], 10)], photo(CUBE[0])
    spoilt[20:40, 30:44] = 255, 0, 0
    tc.write_image(tmp_path / "mask.png", 255 * np.uint8(spoilt[..., 1] > 0))
    whole = tc.stitch(
        [spoilt, photo(cameras[1])], [CUBE[0].replace(mask_path=tmp_path / "mask.png"), cameras[1]], CUBE[0]
    )
    assert difference(whole, photo(CUBE[0])).max() <= 3


def test_what_only_one_of_three_shows_is_left_out():
    cameras, target = [turned(CUBE[0], yaw) for yaw in (0, -12, 12)], CUBE[0].replace(fov=50)
    images = [photo(each) for each in cameras]
    images[0][26:38, 26:38] = 255, 0, 0
    assert difference(tc.stitch(images, cameras, target), photo(target)).max() <= 3
    assert difference(tc.stitch(images, cameras, target, level=False), photo(target)).max() > 30


@pytest.mark.once
def test_the_commands_go_to_a_cube_and_back_and_take_two_fisheyes_in_one_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tc.write_image("sky.png", photo(SPHERE.replace(size=(256, 128))))
    tc.write_image("both.png", np.hstack([photo(each) for each in fisheyes(195)]))
    texelcast(["reproject", "sky.png", "--to", "cube", "-o", "face.png"], standalone_mode=False)
    assert (
        np.argmax(tc.read_image("face_up.png")[32, 32]) == 1 and np.argmax(tc.read_image("face_right.png")[32, 32]) == 0
    )
    for words in (sorted(f"face_{face}.png" for face in CUBE_FACES), ["both.png", "--fov", "195"]):
        texelcast(["stitch", *words, "--size", "128x64", "-o", "whole.png"], standalone_mode=False)
        assert difference(tc.read_image("whole.png"), photo(SPHERE)).max() <= 3


def test_tiles_change_nothing_and_only_the_blend_is_read_back(monkeypatch):
    cameras = [tc.Camera.look_at((0, 0, 0), target, fov=80) for target in ((0, 0, -1), (1, 0, -1), (0, 1, 1))]
    photos = [noise(40, 40)[..., :3] // (2 + number) for number in range(3)]
    panorama = functools.partial(tc.stitch, photos, cameras, tc.Camera(lens="equirectangular"), (192, 96), level=False)
    with counting() as counts:
        whole = panorama()
    assert counts["bytes read"] < 192 * 96 * 20 + 100
    monkeypatch.setattr(stitching, "TILE_SIDE", 32)
    with counting() as counts:
        assert np.abs(panorama().astype(int) - whole).max() <= 1
    assert 0 < counts["blend"] < 3 * 18
