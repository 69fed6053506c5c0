"""What differs between two images is cut round, and their tones meet."""

import numpy as np
import pytest

import texelcast as tc
from texelcast.cli import texelcast
from texelcast.scene.lens.turning import turned
from texelcast.values.color import to_linear, to_srgb

from ..helpers import difference
from .scenes import cameras_at, photo

PAIR = cameras_at([(-14, 0, 0), (14, 0, 0)], 150, (160, 120))
TARGET = tc.Camera(150, size=(220, 90))


@pytest.mark.parametrize("x", [100, 120, 135])
def test_what_moved_is_whole_or_gone(backend, x):
    first, second = map(photo, PAIR)
    first[45:75, x - 10 : x + 10] = 255, 0, 255
    truth = photo(TARGET)
    inside = tc.reproject(first, PAIR[0], TARGET, filter="bilinear").astype(int) @ (1, -1, 1) == 510
    shares = (tc.stitch([first, second], PAIR, TARGET, backend=backend)[..., 1] / truth[..., 1])[inside]
    assert inside.sum() > 400 and (np.quantile(shares, 0.98) < 0.1 or np.quantile(shares, 0.02) > 0.85)
    ghost = tc.stitch([first, second], PAIR, TARGET, seams=False, backend=backend)[..., 1] / truth[..., 1]
    assert x != 120 or 0.5 < np.median(ghost[inside]) < 0.85


def test_vignetting_leaves_no_step():
    radii = np.hypot(*(np.indices((120, 160)) - np.array([[[30]], [[40]]]))) / 100
    flat = np.uint8(np.rint(255 * to_srgb(0.4 * (1 - 0.25 * radii**2))))
    assert np.abs(np.diff(tc.stitch([flat, flat], PAIR, TARGET)[..., 0].astype(int))).max() <= 2
    assert flat[-1, 40] - int(flat[-1, -1]) > 25


@pytest.mark.once
def test_the_result_is_as_sharp_as_a_photograph(random):
    image = np.uint8(random.integers(60, 200, (120, 160, 3)))
    shifted = turned(PAIR[0], 0.2)  # by half a pixel
    with_seams, blended = (tc.stitch([image, image], [PAIR[0], shifted], PAIR[0], seams=each) for each in (True, False))
    assert with_seams[20:-20, 20:-20].std() > 0.75 * image.std() > 0.9 * blended[20:-20, 20:-20].std()


@pytest.mark.once
def test_wrong_cameras_are_named():
    cameras = cameras_at([(-14, 0, 0), (14, 0, 0)])
    with pytest.warns(tc.TexelcastWarning, match=r"images\[1\] disagrees"):
        tc.stitch(map(photo, cameras), [cameras[0], turned(cameras[1], 0, 8)])


def test_light_may_be_brighter_than_white(backend):
    images = [np.float32(50 * to_linear(photo(each) / 255)) for each in PAIR]
    whole = tc.stitch(images, PAIR, TARGET, backend=backend)
    assert whole.dtype == np.float32 and np.median(np.abs(whole / (50 * to_linear(photo(TARGET) / 255)) - 1)) < 0.05


def test_a_masked_array_is_masked(backend):
    grey, red = (np.full((120, 160, 3), color, np.uint8) for color in (100, (255, 0, 0)))
    spoilt = np.ma.masked_array(grey.copy(), False)
    spoilt[40:60, 100:140] = np.ma.masked_array(red[40:60, 100:140], True)
    for level in (True, False):
        assert difference(tc.stitch([spoilt, grey], PAIR, TARGET, level=level, backend=backend), 100).max() <= 1


@pytest.mark.once
def test_a_rigs_folders_tell_its_cameras_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ways = ((0, 0, -1), (1, 0, 0), (0, 0, 1))
    cameras = [
        tc.Camera.look_at((0, 0, 0), way, 80, size=(32, 32)).replace(name=f"cam{n}/0001.png")
        for n, way in enumerate(ways)
    ]
    for camera, color in zip(cameras, 255 * np.eye(3), strict=True):
        tc.write_image(camera.name, np.full((32, 32, 3), color, np.uint8))
    tc.write_cameras("sparse", cameras)
    names = [cameras[number].name for number in (0, 2, 1)]
    texelcast(["stitch", *names, "--cameras", "sparse", "--size", "64x32", "-o", "a.png"], standalone_mode=False)
    assert tc.read_image("a.png")[16, [32, 48, 63]].tolist() == (255 * np.eye(3)).tolist()


@pytest.mark.once
@pytest.mark.parametrize(("angles", "size"), [([(170, 0, 0), (-170, 0, 0)], (199, 114)), ([(0, 90, 0)], (942, 88))])
def test_the_crop_holds_all_and_no_more(angles, size):
    """Worked: each image spans 56.1° by 43.6°, and its corners lie 33.7° from its middle."""
    cameras = cameras_at(angles, 150, (160, 120))
    whole = tc.stitch(
        [np.full((120, 160), 255, np.uint8)] * len(cameras), cameras, tc.Camera(lens="equirectangular"), crop=True
    )
    assert whole.shape[1::-1] == pytest.approx(size, abs=1) and whole.any(axis=0).all() and whole.any(axis=1).all()
