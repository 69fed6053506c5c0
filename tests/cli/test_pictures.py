"""What `warp` and `rectify` keep of a file."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import texelcast as tc

from ..helpers import difference, noise

SHIFT = "--corners '0.5,0 48.5,0 48.5,32 0.5,32'"
SLANT = "--corners '4,2 44,5 46,30 1,28'"


def test_linear_light_is_followed_through_exr(command):
    tc.write_image("grey.png", np.full((32, 48, 3), 128, np.uint8))
    tc.write_image("black.exr", np.zeros((32, 48, 3), np.float32))
    command(f"rectify grey.png {SLANT} -o grey.exr")
    command(f"rectify grey.exr {SLANT} --size 9 --wrap clamp --linear-light -o back.png")
    assert_array_equal(tc.read_image("back.png"), np.full((9, 9, 3), 128, np.uint8), strict=True)
    command(f"warp grey.png {SLANT} --onto black.exr -o over.exr")
    assert_allclose(tc.read_image("over.exr")[16, 24], 0.216, atol=1e-3)
    command(f"warp grey.exr {SLANT} --onto photo.png -o over.png")
    assert tc.read_image("over.png")[16, 24].tolist() == [128] * 3
    command(f"warp grey.exr {SLANT} --fill gray -o filled.exr")
    assert_allclose(tc.read_image("filled.exr"), 0.216, atol=1e-3)


@pytest.mark.parametrize(
    ("kind", "flag", "mean"), [("unspecified", "", 2000), ("unassalpha", "--no-alpha", 2000), ("unassalpha", "", 1200)]
)
def test_a_last_channel_is_alpha_only_if_the_file_says_so(command, kind, flag, mean):
    tifffile.imwrite(
        "a.tif", np.uint16([[(1000, 1000, 1000, 900), (3000, 3000, 3000, 100)]]), photometric="rgb", extrasamples=[kind]
    )
    command(f"warp a.tif --corners '0,0 1,0 1,1 0,1' {flag} -o b.tif")
    with tifffile.TiffFile("b.tif") as file:
        assert file.asarray().ravel().tolist() == [mean, mean, mean, 500]
        assert file.pages.first.extrasamples == (2 if mean == 1200 else 0,)


@pytest.mark.parametrize(("mode", "compression"), [("1", "group4"), ("L", "tiff_lzw"), ("RGB", "jpeg")])
@pytest.mark.parametrize("line", [f"rectify a.tif {SLANT}", "warp a.tif --corners '0,0 24,0 24,16 0,16' --fill 0"])
def test_a_scan_keeps_its_depth_resolution_and_compression(command, mode, compression, line):
    page = np.full((32, 48), 255, np.uint8)
    page[:, 20:] = 0
    Image.fromarray(page).convert(mode).save("a.tif", compression=compression, dpi=(300, 200))
    for suffix in ("tif", "png"):
        command(f"{line} -o b.{suffix}")
        with Image.open(f"b.{suffix}") as image:
            assert image.mode == mode and np.allclose(np.float64(image.info["dpi"]), (300, 200), atol=0.1)
            assert image.info.get("compression", compression) == compression
            assert difference(np.asarray(image.convert("L"))[8, [2, -2]], (255, 0)).max() < 9


def test_a_mask_keeps_its_palette_and_its_indices(command):
    labels = noise(32, 48, 1)[..., 0] % 5
    mask = Image.fromarray(labels)
    mask.putpalette([0, 0, 0, 9, 9, 9, 9, 9, 9, 200, 0, 0, 0, 200, 0])
    mask.save("mask.png")
    command(f"warp mask.png {SLANT} --size 48x32 --filter nearest -o b.png")
    with Image.open("b.png") as image:
        assert (image.mode, image.getpalette()) == ("P", mask.getpalette())
        assert_array_equal(image, tc.warp(labels, [(4, 2), (44, 5), (46, 30), (1, 28)], (48, 32), filter="nearest"))


@pytest.mark.parametrize("suffix", ["jpg", "png", "webp", "tif"])
def test_exif_that_still_holds_is_kept(command, suffix):
    exif = Image.Exif()
    exif.update({271: "Acme", 274: 6, 0x8769: {0x9003: "2020:01:02 03:04:05", 0xA002: 48}})
    Image.fromarray(noise(48, 32)).save("a.jpg", exif=exif)
    command(f"rectify a.jpg {SLANT} -o b.{suffix}")
    with Image.open(f"b.{suffix}") as image:
        kept = image.getexif()
        assert kept[271] == "Acme" and 274 not in kept
        assert suffix == "tif" or kept.get_ifd(0x8769) == {0x9003: "2020:01:02 03:04:05"}


def test_pages_quality_and_grey(command):
    Image.new("L", (48, 32), 90).save("a.gif", save_all=True, append_images=[Image.new("L", (48, 32), 9)])
    with pytest.warns(tc.TexelcastWarning, match="2 pages or frames"):
        command(f"rectify a.gif {SLANT} -o b.png")
    for quality in (20, 95):
        command(f"rectify photo.png {SLANT} --quality {quality} -o {quality}.jpg")
    assert Path("20.jpg").stat().st_size < 0.6 * Path("95.jpg").stat().st_size
    tc.write_image("grey.png", np.full((32, 48), 90, np.uint8))
    command(f"warp grey.png {SHIFT} -o b.png")
    assert tc.read_image("b.png")[0, :2].tolist() == [[90, 128], [90, 255]]
