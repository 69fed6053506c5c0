"""The formats that are only read, and what files say about their pixels."""

import io
import zlib

import imagecodecs
import netpbmfile
import numpy as np
import pillow_heif
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import texelcast as tc
from texelcast.files.images.png import png_bytes
from texelcast.values.color import to_linear

from ...helpers import difference, noise
from .test_images import BLOCKS

DEEP = noise(5, 7, 3, np.uint16)
P3 = (0.68, 0.32, 1, 0.265, 0.69, 1, 0.15, 0.06, 1)


def saved(image, metadata, **options):
    image.save(stream := io.BytesIO(), metadata, **options)
    return stream.getvalue()


def heic(pixels, **options):
    pillow_heif.from_pillow(Image.fromarray(pixels)).save(stream := io.BytesIO(), quality=-1, chroma=444, **options)
    return stream.getvalue()


def netpbm(pixels, **options):
    netpbmfile.imwrite(stream := io.BytesIO(), pixels, **options)
    return stream.getvalue()


ENCODERS = {
    "heic": heic,
    "avif": lambda pixels: imagecodecs.avif_encode(pixels, level=100),
    "jxl": lambda pixels: imagecodecs.jpegxl_encode(pixels, lossless=True),
    "jp2": lambda pixels: imagecodecs.jpeg2k_encode(pixels, level=0),
    "ppm": netpbm,
    "qoi": imagecodecs.qoi_encode,
}


@pytest.mark.parametrize("name", ENCODERS)
def test_from_bytes_a_stream_or_a_file(tmp_path, name):
    (tmp_path / "a").write_bytes(data := ENCODERS[name](BLOCKS))
    for source in (data, io.BytesIO(data), tmp_path / "a"):
        assert difference(tc.read_image(source), BLOCKS).max() <= 2


@pytest.mark.parametrize("name", ["jxl", "jp2", "ppm"])
def test_sixteen_bits_are_kept(name):
    assert_array_equal(tc.read_image(ENCODERS[name](DEEP)), DEEP, strict=True)


def test_other_depths_are_stretched_to_the_whole_range():
    twelve = np.full((8, 8, 3), 4095, np.uint16)
    assert (tc.read_image(imagecodecs.avif_encode(twelve, level=100, bitspersample=12)) == 65535).all()
    assert tc.read_image(b"P2\n# a note\n2 1\n15\n0 5\n").tolist() == [[0, 85]]
    assert tc.read_image(b"P1 2 1\n0 1\n").tolist() == [[255, 0]]
    assert tc.read_image(b"Pf\n1 2\n-1\n" + np.float32([7, 9]).tobytes()).tolist() == [[9], [7]]


@pytest.mark.parametrize("width", [2, 40])
def test_radiance_is_linear_and_becomes_srgb_as_a_texture(tmp_path, width):
    light = np.full((3, width, 3), (0.5, 4, 0.25), np.float32)
    (tmp_path / "a.hdr").write_bytes(imagecodecs.rgbe_encode(light))
    assert_allclose(tc.read_image(tmp_path / "a.hdr"), light, atol=0.03)
    assert_allclose(tc.load(tmp_path / "a.hdr").children[0].material.texture[0, 0], (0.735, 1, 0.537), atol=0.02)


def test_a_phones_photo_comes_upright_and_in_srgb():
    exif = Image.Exif()
    exif[274] = 6
    assert difference(tc.read_image(heic(BLOCKS, exif=exif.tobytes())), np.rot90(BLOCKS, -1)).max() <= 2
    codes = {"save_nclx_profile": True, "color_primaries": 12, "transfer_characteristics": 13}
    assert (
        difference(tc.read_image(heic(np.full((8, 8, 3), (200, 80, 60), np.uint8), **codes)), (217, 69, 51)).max() <= 2
    )


def test_a_profile_is_judged_by_what_it_does():
    curve = to_linear(np.linspace(0, 1, 256)).astype(np.float32)
    p3 = imagecodecs.cms_profile("rgb", whitepoint=(0.3127, 0.329, 1), primaries=P3, transferfunction=curve)
    named = p3.replace("RGB built".encode("utf-16-be"), "sRGB buil".encode("utf-16-be"))
    assert named != p3
    pixel = Image.new("RGB", (1, 1), (200, 80, 60))
    assert difference(tc.read_image(saved(pixel, "PNG", icc_profile=named)), (217, 69, 51)).max() <= 1
    unnamed = imagecodecs.cms_profile("srgb").replace("sRGB".encode("utf-16-be"), "mine".encode("utf-16-be"))
    assert_array_equal(tc.read_image(png_with(png_bytes(DEEP), b"iCCP", b"a\0\0" + zlib.compress(unnamed), 33)), DEEP)


def png_with(data, kind, content, at=-12):
    return data[:at] + len(content).to_bytes(4) + kind + content + zlib.crc32(kind + content).to_bytes(4) + data[at:]


def test_a_pngs_orientation_may_follow_its_pixels_or_be_in_xmp():
    exif = Image.Exif()
    exif[274] = 6
    xmp = b'XML:com.adobe.xmp\0\0\0\0\0<rdf:Description tiff:Orientation="6"/>'
    for kind, content in ((b"eXIf", exif.tobytes()[6:]), (b"iTXt", xmp)):
        assert_array_equal(tc.read_image(png_with(png_bytes(BLOCKS), kind, content)), np.rot90(BLOCKS, -1))


def test_a_tiffs_other_pages_and_other_channels_are_pointed_out(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.zeros((3, 5, 5), np.uint8), photometric="minisblack")
    with pytest.warns(tc.TexelcastWarning, match="3 pages"):
        assert tc.read_image(tmp_path / "a.tif").shape == (5, 5)
    tifffile.imwrite(tmp_path / "a.tif", noise(5, 5, 4), photometric="rgb", extrasamples=["unspecified"])
    with pytest.warns(tc.TexelcastWarning, match="alpha=False"):
        tc.read_image(tmp_path / "a.tif")
    assert tc.load(tmp_path / "a.tif").children[0].material.texture.shape == (5, 5, 3)


def test_depth_keeps_its_values_in_exr(tmp_path):
    with pytest.warns(tc.TexelcastWarning, match="depth"):
        tc.write_image(tmp_path / "a.exr", np.uint16([[822]]))
    assert tc.read_image(tmp_path / "a.exr").item() == 822
