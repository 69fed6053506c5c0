"""A panorama with a span is a crop of the whole one."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import texelcast as tc
from texelcast.cli import texelcast
from texelcast.files.images.photo_sphere import span_in

from ..helpers import difference, noise

WHOLE = tc.Camera(lens="equirectangular", size=(120, 60))
CROPS = {
    ((-180, 180), (-30, 15)): np.s_[25:40, :],
    ((-150, 60), (-90, 30)): np.s_[20:, 10:80],
    ((90, 180), (0, 90)): np.s_[:30, 90:],
}


def cropped(span):
    return WHOLE.replace(span=span, size=np.empty((60, 120))[CROPS[span]].shape[::-1])


@pytest.mark.parametrize("span", CROPS)
def test_rendering(span, backend):
    dots = tc.Mesh.from_points(np.random.default_rng(0).normal(0, 0.3, (20, 3)))
    room = tc.Scene(
        [
            tc.Node(tc.shapes.cube(4), rotation=(20, 30, 0), translation=(0.3, 0.2, 0.1)),
            tc.Node(dots, tc.Material(point_size=1)),
        ]
    )
    whole, part = (
        tc.render(room, each, outputs="distance", backend=backend).distance for each in (WHOLE, cropped(span))
    )
    assert_allclose(part, whole[CROPS[span]], rtol=1e-4)
    assert_allclose(cropped(span).rays(), WHOLE.rays()[CROPS[span]], atol=1e-9)


@pytest.mark.parametrize("span", CROPS)
def test_warping_to_it_and_from_it(span, backend):
    image, wanted = noise(60, 120), np.zeros((60, 120, 3))
    part = wanted[CROPS[span]] = image[CROPS[span]]
    assert difference(tc.reproject(image, WHOLE, cropped(span), backend=backend), part).max() <= 1
    assert difference(tc.reproject(part, cropped(span), WHOLE, backend=backend), wanted).max() <= 1


def test_a_band_has_no_seam(backend):
    band, behind = cropped(next(iter(CROPS))), tc.Camera.look_at((0, 0, 0), (0, 0, -1), 20, size=(9, 9))
    assert (tc.reproject(np.full((15, 120), 200, np.uint8), band, behind, backend=backend) == 200).all()


@pytest.mark.once
@pytest.mark.parametrize("suffix", ["png", "jpg", "tiff", "webp"])
def test_the_xmp_goes_out_and_comes_back(tmp_path, monkeypatch, suffix):
    monkeypatch.chdir(tmp_path)
    tc.write_image("whole.png", np.full((60, 120, 3), 200, np.uint8))
    for line in (f"whole.png --to-span -150,60,-90,30 -o part.{suffix}", f"part.{suffix} -o again.png"):
        texelcast(["reproject", "--to", "equirectangular", *line.split()], standalone_mode=False)
    with Image.open(f"part.{suffix}") as part:
        assert (
            part.size == (70, 40) and b'CroppedAreaLeftPixels="10" GPano:CroppedAreaTopPixels="20"' in part.info["xmp"]
        )
    alpha = tc.read_image("again.png")[..., 3]
    assert (alpha[20:, 10:80] == 255).all() and (alpha > 0).sum() == 70 * 40


@pytest.mark.once
def test_xmp_as_elements_and_across_the_seam():
    sizes = {"FullPanoWidth": 360, "FullPanoHeight": 180, "CroppedAreaLeft": 300, "CroppedAreaTop": 60}
    sizes |= {"CroppedAreaImageWidth": 100, "CroppedAreaImageHeight": 40}
    text = "".join(f"<GPano:{name}Pixels>{value}</GPano:{name}Pixels>" for name, value in sizes.items())
    assert span_in(f"xmlns:GPano='http://ns.google.com/photos/1.0/panorama/'>{text}".encode()) == ((-50, 50), (-10, 30))


@pytest.mark.once
def test_it_is_stored_with_renders_and_refused_where_it_would_be_lost(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    span = ((-150, 60), (-90, 30))
    (tmp_path / "band.json").write_text(
        '{"lens": "equirectangular", "span": [[-150, 60], [-90, 30]], "size": [70, 40], "eye": [0, 0, 3]}'
    )
    tc.save("cube.glb", tc.Node(tc.shapes.cube()))
    for name in ("a.npz", "a.png"):
        texelcast(["render", "cube.glb", "--camera", "band.json", "-o", name], standalone_mode=False)
    assert tc.read_cameras("a.npz")[0].span == span == span_in((tmp_path / "a.png").read_bytes())
    with pytest.raises(tc.TexelcastError, match="only a part of the sphere"):
        tc.write_cameras("transforms.json", cropped(span))
    assert cropped(span).replace(lens="fisheye").span is None
    with pytest.raises(tc.TexelcastError, match="each rising"):
        WHOLE.replace(span=((60, -150), (-90, 30)))
