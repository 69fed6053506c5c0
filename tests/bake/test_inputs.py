"""Masks, floats, bands and poses all reach a bake."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.values.color import to_linear

from ..helpers import difference, noise

WALL = tc.Node(tc.shapes.quad(2, 2))
CAMERA = tc.Camera.look_at((0, 0, 3), (0, 0, 0), size=(64, 64))
GREEN = np.full((64, 64, 3), (10, 200, 30), np.uint8)
KEEP = np.broadcast_to(np.arange(64) < 32, (64, 64))
SPOILED = np.where(KEEP[..., None], GREEN, np.uint8([255, 0, 0]))


@pytest.mark.parametrize("way", ["masked array", "booleans", "ones", "smaller", "alpha", "file", "camera"])
def test_a_mask_keeps_pixels_out(tmp_path, backend, way):
    tc.write_image(tmp_path / "m.png", 255 * np.uint8(KEEP))
    masks = {"booleans": KEEP, "ones": np.uint8(KEEP), "smaller": KEEP[::2, ::2], "file": tmp_path / "m.png"}
    masks["alpha"] = np.dstack([0 * GREEN, 255 * np.uint8(KEEP)])
    photo = np.ma.MaskedArray(SPOILED, SPOILED == 255) if way == "masked array" else SPOILED
    camera = CAMERA.replace(mask_path=tmp_path / "m.png") if way == "camera" else CAMERA
    baked = tc.bake(WALL, [photo], [camera], (16, 16), masks=[masks[way]] if way in masks else None, backend=backend)
    assert difference(baked.texture, GREEN[0, 0]).max() <= 1
    assert baked.seen[:, :7].all() and not baked.seen[:, 9:].any()


@pytest.mark.parametrize("values", [np.float32(SPOILED), SPOILED[..., 0].astype(int)])
def test_masks_serve_data_and_labels(values):
    baked = tc.bake(WALL, [values, values], [CAMERA] * 2, (16, 16), masks=(each for each in (KEEP, KEEP)))
    assert_allclose(baked.texture, np.broadcast_to(values[0, 0], baked.texture.shape), rtol=1e-4)


def test_the_masks_are_blamed_when_they_are_at_fault(backend):
    with pytest.warns(tc.TexelcastWarning, match="masked wherever they show the model"):
        assert tc.bake(WALL, GREEN, CAMERA, (8, 8), masks=np.zeros((64, 64)), backend=backend).share == 0
    with pytest.raises(tc.TexelcastError, match=r"masks\[0\] has the size"):
        tc.bake(WALL, GREEN, CAMERA, masks=KEEP[:9])


def test_pictures_in_floats(tmp_path):
    photo = noise(8, 8).repeat(8, axis=0).repeat(8, axis=1)
    expected = tc.bake(WALL, photo, CAMERA, (16, 16), blend="mean").texture
    with pytest.warns(tc.TexelcastWarning, match='gets no colours.*content="color"'):
        tc.bake(WALL, photo / 255, CAMERA, (16, 16))
    tc.write_image(tmp_path / "a.exr", np.float32(to_linear(photo / 255)))
    for given, content in ((photo / 255, "color"), (to_linear(photo / 255), "light"), (tmp_path / "a.exr", "color")):
        baked = tc.bake(WALL, given, CAMERA, (16, 16), content=content, blend="mean")
        assert difference(255 * baked.texture, expected).max() < 1
        assert_array_equal(baked.node.material.texture, baked.texture)


@pytest.mark.parametrize("options", [{"alpha": False}, {"content": "data"}])
@pytest.mark.parametrize("bands", [(9, 60_000), (1000, 2000, 3000, 0)])
def test_every_band_is_kept(bands, options):
    baked = tc.bake(WALL, np.full((64, 64, len(bands)), bands, np.uint16), CAMERA, (8, 8), **options)
    assert_allclose(baked.texture, np.broadcast_to(bands, (8, 8, len(bands))), rtol=1e-5)


@pytest.mark.once
@pytest.mark.parametrize("options", [{"transmission": 1}, {"color": (1, 1, 1, 0.2)}, {"wireframe": True}])
def test_what_casts_no_shadow_takes_texels_too(options):
    baked = tc.bake(tc.Node(WALL.mesh, tc.Material(**options)), GREEN, CAMERA, (8, 8), blend="mean")
    assert baked.share == 1 and difference(baked.texture, GREEN[0, 0]).max() <= 1
