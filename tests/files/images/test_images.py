import io
import sys
import weakref

import av
import imagecodecs
import numpy as np
import png
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

import texelcast as tc

from ...helpers import difference, noise, python

BLOCKS = noise(3, 4).repeat(16, axis=0).repeat(16, axis=1)


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize(
    ("channels", "bits"), [(1, 1), (1, 2), (1, 4), *((c, b) for c in (1, 2, 3, 4) for b in (8, 16))]
)
def test_png_of_every_type_and_depth(tmp_path, random, channels, bits, interlace):
    values = random.integers(0, 2**bits, (9, 11, channels))
    writer = png.Writer(11, 9, greyscale=channels < 3, alpha=channels in (2, 4), bitdepth=bits, interlace=interlace)
    with (tmp_path / "a.png").open("wb") as file:
        writer.write(file, values.reshape(9, -1).tolist())
    expected = values.astype(np.uint16) if bits == 16 else (values * 255 // (2**bits - 1)).astype(np.uint8)
    assert_array_equal(tc.read_image(tmp_path / "a.png"), expected.squeeze(), strict=True)


@pytest.mark.parametrize(
    ("options", "row", "expected"),
    [
        ({"palette": [(1, 2, 3, 0), (4, 5, 6, 255)], "bitdepth": 1}, [0, 1], [(1, 2, 3, 0), (4, 5, 6, 255)]),
        ({"greyscale": True, "transparent": 7}, [7, 8], [(7, 0), (8, 255)]),
        (
            {"greyscale": False, "bitdepth": 16, "transparent": (1, 2, 3)},
            [1, 2, 3, 1, 2, 4],
            [(1, 2, 3, 0), (1, 2, 4, 65535)],
        ),
    ],
)
def test_png_transparency(tmp_path, options, row, expected):
    with (tmp_path / "a.png").open("wb") as file:
        png.Writer(2, 1, **options).write(file, [row])
    assert_array_equal(tc.read_image(tmp_path / "a.png"), [expected])


@pytest.mark.parametrize("suffix", ["jpg", "png", "webp", "tif"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation(tmp_path, suffix, orientation):
    exif, path = Image.Exif(), tmp_path / f"a.{suffix}"
    exif[274] = orientation
    Image.fromarray(BLOCKS).save(
        path, exif=exif, quality=100, subsampling=0, lossless=True
    ) if suffix != "tif" else Image.fromarray(BLOCKS).save(path, exif=exif)
    tagged = Image.fromarray(BLOCKS)
    tagged.getexif()[274] = orientation
    assert difference(tc.read_image(path), ImageOps.exif_transpose(tagged)).max() <= 2


@pytest.mark.parametrize(
    ("metadata", "mode", "options"),
    [
        ("JPEG", "CMYK", {"quality": 100}),
        ("JPEG", "L", {"quality": 100}),
        ("JPEG", "RGB", {"quality": 100, "subsampling": 0, "progressive": True}),
        ("WEBP", "RGB", {"lossless": True}),
        ("TIFF", "RGB", {"compression": "tiff_lzw"}),
        ("TIFF", "CMYK", {}),
        ("TIFF", "P", {}),
        ("TIFF", "1", {"compression": "group4"}),
        ("BMP", "P", {}),
        ("TGA", "RGB", {"compression": "tga_rle"}),
        ("GIF", "P", {}),
    ],
)
def test_content_decides_the_format(tmp_path, metadata, mode, options):
    image = Image.fromarray(BLOCKS).convert(mode)
    image.save(tmp_path / "misnamed.png", metadata, **options)
    assert (
        difference(tc.read_image(tmp_path / "misnamed.png"), image.convert("L" if mode in "1L" else "RGB")).max() <= 2
    )


@pytest.mark.parametrize(("mode", "compression"), [("P", "tiff_lzw"), ("P", "raw"), ("1", "group4")])
def test_scans_are_not_held_to_pillows_lower_limit(tmp_path, monkeypatch, mode, compression):
    image, exif = Image.fromarray(BLOCKS).convert(mode), Image.Exif()
    exif[274] = 6
    image.save(tmp_path / "a.tif", compression=compression, exif=exif)
    expected = np.rot90(image.convert("RGB" if mode == "P" else "L"), -1)
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 100)
    assert_array_equal(tc.read_image(tmp_path / "a.tif"), expected)


def test_an_encoder_that_gives_up_is_an_error_with_the_files_name(tmp_path):
    with pytest.raises(tc.TexelcastError, match=r"a\.webp: WEBP cannot hold"):
        tc.write_video(tmp_path / "a.webp", [noise(2, 17_000)] * 2)
    assert not list(tmp_path.iterdir())


def test_planar_and_premultiplied_tiff(tmp_path):
    deep = noise(5, 6, 3, np.uint16)
    tifffile.imwrite(
        tmp_path / "a.tif",
        np.moveaxis(deep, 2, 0),
        photometric="rgb",
        planarconfig="separate",
        compression="lzw",
        byteorder=">",
    )
    assert_array_equal(tc.read_image(tmp_path / "a.tif"), deep, strict=True)
    tifffile.imwrite(tmp_path / "b.tif", np.uint8([[(51, 17, 0, 51)]]), photometric="rgb", extrasamples=["assocalpha"])
    assert tc.read_image(tmp_path / "b.tif").tolist() == [[[255, 85, 0, 51]]]


def test_icc_profiles_are_converted_to_srgb(tmp_path):
    primaries = (0.64, 0.33, 1, 0.3, 0.6, 1, 0.15, 0.06, 1)
    linear = imagecodecs.cms_profile("rgb", whitepoint=(0.3127, 0.329, 1), primaries=primaries, gamma=1)
    Image.fromarray(np.uint8([[(128, 55, 0, 9)]])).save(tmp_path / "a.png", icc_profile=linear)
    assert difference(tc.read_image(tmp_path / "a.png"), (188, 128, 0, 9)).max() <= 1
    tifffile.imwrite(tmp_path / "a.tif", np.full((2, 2, 3), 32768, np.uint16), photometric="rgb", iccprofile=linear)
    assert_allclose(tc.read_image(tmp_path / "a.tif") / 65535, 0.7354, atol=1e-3)
    Image.new("L", (1, 1), 128).save(tmp_path / "a.jpg", icc_profile=imagecodecs.cms_profile("gray", gamma=1))
    assert difference(tc.read_image(tmp_path / "a.jpg"), 188).max() <= 1
    Image.new("RGB", (1, 1)).save(tmp_path / "b.png", icc_profile=b"no profile")
    with pytest.warns(tc.TexelcastWarning, match="ICC"):
        tc.read_image(tmp_path / "b.png")


@pytest.mark.parametrize(
    ("suffix", "dtype", "channels"),
    [
        *((suffix, dtype, (1, 2, 3, 4)) for suffix in ("png", "TIFF") for dtype in (np.uint8, np.uint16)),
        ("tif", np.float32, (1, 2, 3, 4, 7)),
        ("exr", np.float32, (1, 2, 3, 4)),
        ("webp", np.uint8, (3, 4)),
        ("tga", np.uint8, (1, 3, 4)),
        ("bmp", np.uint8, (1, 3)),
    ],
)
def test_round_trips(tmp_path, suffix, dtype, channels):
    for count in channels:
        image = noise(5, 7, count, dtype).squeeze()
        tc.write_image(tmp_path / f"a.{suffix}", image)
        assert_array_equal(tc.read_image(tmp_path / f"a.{suffix}"), image, strict=True)


@pytest.mark.parametrize(
    ("name", "value", "warning", "expected"),
    [
        ("a.jpg", np.uint8([0, 0, 0, 51]), "over white", 204),
        ("a.bmp", np.uint16([25700] * 3), "cut to 8", 100),
        ("a.png", np.float32([0.2]), "no floats", 13107),
    ],
)
def test_what_a_format_cannot_hold_is_converted_and_said(tmp_path, name, value, warning, expected):
    with pytest.warns(tc.TexelcastWarning, match=warning):
        tc.write_image(tmp_path / name, np.tile(value, (8, 8, 1)))
    assert (tc.read_image(tmp_path / name) == expected).all()


@pytest.mark.parametrize("suffix", ["png", "tga", "tif", "jpg", "exr", "mp4"])
@pytest.mark.posix
def test_a_full_disk_leaves_the_old_file_whole(tmp_path, suffix):
    (tmp_path / f"a.{suffix}").write_text("old")
    code = f"""
        import resource
        image = np.random.default_rng(0).integers(0, 256, (200, 200, 3), np.uint8)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))
        try:
            tc.write_video("a.mp4", [image] * 9) if "{suffix}" == "mp4" else tc.write_image("a.{suffix}", image)
        except tc.TexelcastError as error:
            print(error)
    """
    assert f"a.{suffix}: " in python(code, cwd=tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_interrupt_leaves_the_old_file_whole(tmp_path):
    def frames():
        yield BLOCKS
        raise KeyboardInterrupt

    (tmp_path / "a.mp4").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        tc.write_video(tmp_path / "a.mp4", frames())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("suffix", ["gif", "webp", "mp4"])
def test_animations_keep_their_frames_and_pace_at_odd_sizes(tmp_path, suffix):
    frames, path = [np.roll(BLOCKS, 16 * step, axis=1)[:47, :63] for step in range(4)], tmp_path / f"a.{suffix}"
    tc.write_video(path, iter(frames), fps=20)
    if suffix == "mp4":
        with av.open(str(path)) as video:
            decoded, seconds = (
                [frame.to_ndarray(format="rgb24")[:47, :63] for frame in video.decode(video=0)],
                video.duration / 1e6,
            )
    else:
        with Image.open(path) as image:
            decoded = [image.seek(index) or np.asarray(image.convert("RGB")) for index in range(image.n_frames)]
            seconds = image.n_frames * image.info["duration"] / 1000
    assert difference(decoded, frames).mean() < 6 and seconds == pytest.approx(0.2)


@pytest.mark.posix
def test_a_long_mp4_takes_no_more_memory(tmp_path):
    code = """
        import resource
        for count in (100, 1200):
            tc.write_video("a.mp4", (np.full((240, 320, 3), n % 256, np.uint8) for n in range(count)))
            print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    """
    short, long = map(int, python(code, cwd=tmp_path).split())
    assert long - short < 25_000  # kB; the frames would take 370,000


def test_a_missing_extra_gives_the_line_that_installs_it(tmp_path, monkeypatch):
    for module in ("av", "OpenEXR"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(tc.TexelcastError, match=r"'video' extra.*pip install .av>="):
        tc.write_video(tmp_path / "a.mp4", [BLOCKS])
    with pytest.raises(tc.TexelcastError, match=r"pip install .OpenEXR"):
        tc.write_image(tmp_path / "a.exr", BLOCKS)


def test_a_frame_shows_itself_in_a_notebook():
    frame = tc.render(tc.load("cube"), size=(20, 10))
    assert_array_equal(Image.open(io.BytesIO(frame._repr_png_())), frame.color)


@pytest.mark.parametrize("suffix", ["gif", "webp"])
@pytest.mark.parametrize("ground", [(0, 0, 255, 255), (0, 0, 0, 0)])
def test_a_loop_is_written_as_its_frames_come(tmp_path, suffix, ground):
    def frame(step):
        pixels = np.full((32, 200, 4), ground if step != 5 else (0, 0, 0, 0), np.uint8)
        pixels[7:25, 9 * step + 1 :][:, :16] = (255, 0, 0, 255)
        return pixels

    alive = []

    def frames():
        for step in range(12):
            assert sum(each() is not None for each in alive) <= 4
            alive.append(weakref.ref(pixels := frame(step)))
            yield pixels

    tc.write_video(tmp_path / f"a.{suffix}", frames())
    with Image.open(tmp_path / f"a.{suffix}") as loop:
        assert loop.n_frames == 12
        for step in range(12):
            loop.seek(step)
            seen, shown = np.asarray(loop.convert("RGBA")), frame(step)[..., 3] > 0
            assert np.abs(seen.astype(int) - frame(step))[shown].mean() < (1e-9 if suffix == "gif" else 8)
            if suffix == "webp" or not ground[3]:  # Pillow reads no alpha in a GIF whose first frame has none
                assert not seen[~shown, 3].any()
