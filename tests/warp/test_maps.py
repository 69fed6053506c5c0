"""Free maps, and warps from one lens to another."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast import progress
from texelcast.gpu.storage import TexelBuffer
from texelcast.gpu.warp import locate, source
from texelcast.gpu.warp import warp as warp_stage

from ..benchmarks.measure import psnr
from ..benchmarks.subjects import checks, photo, text
from ..helpers import LENSES, difference, noise
from .test_warp import FILTERS

PANORAMA = tc.Camera(lens="equirectangular")
SMOOTH = {
    "waves": lambda x, y: (40 + 4 * x + 15 * np.sin(y / 13), 40 + 5 * y + 12 * np.cos(x / 11)),
    "polar": lambda x, y: (384 + (90 + 3 * y) * np.cos(x / 30), 384 + (90 + 3 * y) * np.sin(x / 30)),
    "bulge": lambda x, y: (20 + 3 * x + x * x / 30, 30 + 7 * y + x * y / 90),
}


def maps(function, width=96, height=72, factor=1):
    y, x = (np.indices((height * factor, width * factor)) + 0.5) / factor - 0.5
    return np.float32(function(x, y))


def test_bilinear_is_opencvs_up_to_the_border(backend):
    image, (x, y) = noise(300, 400), maps(SMOOTH["waves"]) - 50
    ours = tc.remap(image, x, y, "bilinear", fill=(9, 90, 200), backend=backend)
    assert difference(ours, cv2.remap(image, x, y, cv2.INTER_LINEAR, borderValue=(9, 90, 200))).max() <= 1
    assert_array_equal(tc.remap(image, np.dstack([x, y]), filter="bilinear", fill=(9, 90, 200), backend=backend), ours)
    fixed = cv2.convertMaps(x, y, cv2.CV_16SC2)
    theirs = cv2.remap(image, *fixed, cv2.INTER_LINEAR)
    assert difference(tc.remap(image, *fixed, "bilinear", backend=backend), theirs).max() <= 1


@pytest.mark.once
@pytest.mark.heavy
def test_area_is_close_to_supersampling():
    scores = []
    for image in (checks(768), text(768), photo(768)):
        for function in SMOOTH.values():
            x, y = np.floor(maps(function, factor=32) + 0.5).astype(int)
            truth = image[y, x].reshape(72, 32, 96, 32, 3).mean(axis=(1, 3))
            scores.append(psnr(tc.remap(image, *maps(function)), truth))
    assert np.mean(scores) > 45 and min(scores) > 38


def test_jumps_are_not_smeared_and_nan_gives_the_fill(backend, random):
    image, (y, x) = noise(40, 60), np.indices((40, 60), float)
    assert_array_equal(tc.remap(image, (x + 25) % 60, (y + 1) % 40, backend=backend), np.roll(image, (-1, -25), (0, 1)))
    blocks = image.reshape(10, 4, 15, 4, 3).mean(axis=(1, 3))
    x, y = (4 * x[:10, :15] + 1.5 + 28) % 60, 4 * y[:10, :15] + 1.5
    x[5, 3], y[2, 2] = np.nan, np.inf
    expected = np.roll(blocks, -7, axis=1)
    expected[5, 3] = expected[2, 2] = 77
    assert difference(tc.remap(image, x, y, fill=77, backend=backend), expected).max() <= 1
    large, (x, y) = noise(300, 300), random.integers(0, 300, (2, 50, 50))
    kept = tc.remap(large, x, y, backend=backend) == large[y, x]  # a few random steps line up by chance
    assert kept[3:-3, 3:-3].mean() > 0.95


@pytest.mark.parametrize(
    ("name", "wrap"), [*zip(FILTERS, ["fill", "repeat", "mirror", "clamp", "fill", "fill"], strict=True)]
)
def test_both_backends_agree(name, wrap):
    image, onto = noise(150, 200, 4), noise(72, 96, 4, seed=1)
    turned = LENSES["fisheye"].replace(view=tc.transform.rotation((20, 30, 10)))
    for geometry in (
        tc.WarpMap.remap((200, 150), *maps(SMOOTH["waves"]) / 2 - 25.3),
        tc.WarpMap.reproject((200, 150), LENSES["folding"], turned, (96, 72)),
        tc.WarpMap.reproject((200, 150), PANORAMA, turned, (96, 72)),
    ):
        ours, twin = (geometry.apply(image, name, onto, wrap=wrap, backend=each) for each in ("gpu", "reference"))
        assert np.mean(difference(ours, twin).max(axis=2) > 1) < 0.003


def test_a_kept_map_is_uploaded_once_and_tiles_make_no_difference(monkeypatch):
    image, geometry = noise(500, 500), tc.WarpMap.remap((500, 500), *maps(SMOOTH["waves"]))
    whole, uploads, write = geometry.apply(image), [], TexelBuffer.write
    monkeypatch.setattr(TexelBuffer, "write", lambda *arguments: uploads.append(arguments[2]) or write(*arguments))
    assert_array_equal(geometry.apply(image), whole)
    assert sum(each.nbytes for each in uploads) == 4 * 500 * 500  # the image alone
    monkeypatch.setattr(warp_stage, "TILE_SIDE", 64)
    monkeypatch.setattr(locate, "MOST_KEPT", 100)
    assert_array_equal(geometry.apply(image), whole)


@pytest.mark.once
def test_points_go_both_ways(random):
    points = random.uniform(5, 65, (50, 2))
    free = tc.WarpMap.remap((500, 500), *maps(SMOOTH["waves"]))
    assert_allclose(free.to_source(points), np.transpose(SMOOTH["waves"](*(points - 0.5).T)) + 0.5, atol=0.03)
    for geometry in (free, tc.WarpMap.reproject((240, 120), PANORAMA, LENSES["barrel"])):
        assert_allclose(geometry.to_output(geometry.to_source(points)), points, atol=0.02)
    assert np.isnan(free.to_output([(-500, 0)])).all()


@pytest.mark.parametrize("name", ["barrel", "rational", "fisheye"])
def test_undistorting_follows_opencvs_map(backend, name):
    camera = LENSES[name]
    (K, _, _), module = camera.to_opencv(), cv2.fisheye if name == "fisheye" else cv2
    theirs = module.initUndistortRectifyMap(K, np.array(camera.distortion), np.eye(3), K, camera.size, cv2.CV_32FC1)
    ours = tc.WarpMap.reproject(camera.size, camera, camera.undistorted("focal")).coordinates(backend=backend)
    assert_allclose(ours - 0.5, np.dstack(theirs), atol=0.005)


@pytest.mark.once
@pytest.mark.parametrize("name", ["barrel", "rational", "folding"])
def test_an_undistorted_camera_keeps_valid_pixels_or_all(name):
    camera = LENSES[name]
    white = np.full(camera.size[::-1], 255, np.uint8)
    tight = camera.undistorted()
    assert tc.reproject(white, camera, tight).min() == 255
    assert tc.reproject(white, camera, tight.replace(focal=np.multiply(tight.focal, 0.95))).min() == 0
    rays = camera.rays()
    pixels = camera.undistorted("all").project(rays[~np.isnan(rays[..., 0])])[:, :2]
    assert (pixels >= 0).all() and (pixels <= camera.size).all()
    assert (np.ptp(pixels, axis=0) / camera.size).max() > 0.95


@pytest.mark.parametrize("turn", [(0, 180, 0), (90, 0, 0), (-90, 20, 0)], ids=["seam", "pole", "other pole"])
def test_a_panorama_has_no_seam_and_no_pinch(backend, turn):
    """Each pixel holds its own direction."""
    view = tc.Camera(fov=80, view=tc.transform.rotation(turn), size=(65, 65))
    panorama = np.float32(PANORAMA.rays((1024, 512)))
    seen = tc.reproject(panorama, PANORAMA, view, backend=backend)
    assert_allclose(seen, view.rays(), atol=5e-3)
    back = tc.reproject(seen, view, PANORAMA, (256, 128), fill=np.nan, backend=backend)
    assert 0.05 < np.mean(~np.isnan(back)) < 0.3 and np.nanmax(np.abs(back - PANORAMA.rays((256, 128)))) < 0.03


def test_cameras_that_do_not_go_together():
    with pytest.warns(tc.TexelcastWarning, match="not at one place"):
        tc.WarpMap.reproject((8, 8), PANORAMA, tc.Camera.look_at((1, 0, 0), (0, 0, 0)))
    with pytest.warns(tc.TexelcastWarning, match="another shape"):
        tc.WarpMap.reproject((150, 200), LENSES["barrel"], PANORAMA)
    with pytest.raises(tc.TexelcastError, match="one shape"):
        tc.remap(noise(4, 4), np.zeros((3, 3)), np.zeros((3, 4)))


@pytest.mark.parametrize("filter", ["bicubic", "area", "anisotropic"])
@pytest.mark.parametrize("size", [(40, 30), (3, 2)])
def test_a_small_part_of_a_large_source_owes_nothing_to_the_last_image(filter, size):
    """Only the rows in use are uploaded, over those of the image before."""
    image, corners = noise(300, 200), [(20, 100), (150, 110), (140, 180), (30, 170)]
    tc.warp(255 - image, [(0, 0), (9, 0), (9, 9), (0, 9)], filter="bilinear")
    ours, twin = (tc.rectify(image, corners, size, filter=filter, backend=each) for each in ("gpu", "reference"))
    assert difference(ours, twin).max() <= 1


@pytest.mark.parametrize("channels", [1, 3, 4])
@pytest.mark.parametrize(("height", "width"), [(1, 1), (1, 2), (31, 1), (31, 7), (32, 7), (31, 8)])
def test_every_pixel_arrives_however_the_upload_is_cut_up(monkeypatch, channels, height, width):
    monkeypatch.setattr(source, "BAND_PIXELS", 3 * width)
    image = (noise(height, width, channels).reshape(height, width, -1) | 1)[:, ::-1]
    for top in range(0, height, 13):  # so that the first row in use is now odd and now even
        moved = tc.warp_perspective(image, [(1, 0, 0), (0, 1, -top)], (width, height - top), filter="nearest")
        assert_array_equal(moved, image[top:])


def test_a_long_warp_shows_its_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    with progress.showing_progress():
        tc.warp(noise(4, 4), [(0, 0), (5000, 0), (5000, 3), (0, 3)], filter="bilinear")
    assert "texelcast: warping" in capsys.readouterr().err
