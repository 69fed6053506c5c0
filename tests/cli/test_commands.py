import contextlib
import json
import re
from pathlib import Path
from unittest import mock

import av
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import texelcast as tc
from texelcast import cli
from texelcast.cli.spelling import numbers_in, size_in
from texelcast.gpu.stages import glsl
from texelcast.scene.placement import place

from ..files.samples import SKIN, stl, write_obj
from ..helpers import DATA, difference, noise, python, texelcast

CORNERS = [(-3.5, 2), (40, -1), (37, 30), (1, 25)]


@pytest.mark.linux
def test_with_no_display_the_cube_is_written_and_nothing_is_replaced(command):
    assert "cube.png" in command("") and "cube-2.png" in command("")
    assert_array_equal(tc.read_image("cube.png"), tc.render(tc.load("cube")).color)


def test_the_demos_are_listed(command):
    names = [line.split()[0] for line in command("demos").splitlines()]
    assert names == [
        "arm",
        "cube",
        "finishes",
        "fisheye",
        "floor",
        "helicopter",
        "mappings",
        "spheres",
        "square",
        "studio",
        "wirecube",
    ]


def test_options_mean_what_they_mean_in_python(command):
    flags = "--size 64x48 --texture photo.png --mapping bilinear --filter nearest --samples 1 --lighting none"
    flags += " --background 203040 --eye -1,2,5 --target 0,0,0 --projection parallel"
    command(f"render --wireframe overlay model.obj -o a.png {flags}")
    scene, camera = (
        tc.load("model.obj").restyled(texture=noise(32, 48), color="white"),
        tc.Camera.look_at((-1, 2, 5), (0, 0, 0), projection="parallel"),
    )
    expected = tc.render(
        scene,
        camera,
        (64, 48),
        "color",
        1,
        "none",
        "overlay",
        background="#203040",
        mapping="bilinear",
        filter="nearest",
    )
    assert_array_equal(tc.read_image("a.png"), expected.color)
    command("render --wireframe model.obj -o a.png")
    assert_array_equal(tc.read_image("a.png"), tc.render(tc.load("model.obj"), wireframe=True).color)


def test_a_texture_is_tiled_on_a_model_with_no_uv(command, tmp_path):
    (tmp_path / "a.stl").write_bytes(stl(True))
    command("render a.stl --texture skin.png --filter nearest --lighting none --size 8 --eye 0,0,1 --fov 90 -o a.png")
    assert_array_equal(tc.read_image("a.png")[..., :3], np.tile(SKIN, (2, 2, 1)))


def test_data_outputs_are_lossless_or_pictures(command, tmp_path):
    K, R, t = [[50, 0, 20], [0, 45, 12], [0, 0, 1]], [3, 0.1, 0], [0, 0, 4]
    (tmp_path / "camera.json").write_text(json.dumps({"K": K, "R": R, "t": t}))
    frame = tc.render(tc.load("model.obj"), tc.Camera.from_opencv(K, R, t), (40, 30), ("color", *DATA))
    assert (frame.depth > 0).sum() > 300
    for suffix in ("npz", "tiff", "exr", "png"):
        command(f"render model.obj --camera camera.json --size 40x30 --outputs color,{','.join(DATA)} -o a.{suffix}")
    with np.load("a.npz") as stored:
        assert_allclose(stored["K"], K)
        assert stored["node_names"].tolist() == ["café skin", "plain"]
        for name in DATA:
            assert_array_equal(stored[name], frame.outputs[name], strict=True)
            for suffix in ("tiff", "exr"):
                assert_array_equal(
                    tc.read_image(f"a.{name}.{suffix}")[..., : 2 if name == "uv" else None], frame.outputs[name]
                )
            assert_array_equal(tc.read_image(f"a.{name}.png")[..., 3] > 0, frame.depth > 0)


def test_turntables_and_scene_motion(command):
    command("render model.obj -o turn.gif --frames 6 --size 32")
    with Image.open("turn.gif") as image:
        assert (image.n_frames, image.size) == (6, (32, 32))
    command("render model.obj -o turn.mp4 --fps 2 --size 33x21")
    with av.open("turn.mp4") as video:
        assert len(list(video.decode(video=0))) == 8
    command("render arm -o frames/%03d.png --frames 3 --fps 2 --time 1 --size 40x30")
    assert_array_equal(tc.read_image("frames/002.png"), tc.render(tc.load("arm").at(2), size=(40, 30)).color)
    command("render model.obj -o t.png --turntable --frames 4 --size 32")
    scene = tc.load("model.obj")
    assert_array_equal(
        tc.read_image("t_0003.png"), tc.render(scene, tc.turntable(scene, 4, (32, 32))[3], (32, 32)).color
    )


def test_warp_and_rectify(command):
    image, text = noise(32, 48), " ".join(f"{x},{y}" for x, y in CORNERS)
    assert "corner at -4,-1" in command(f"warp photo.png --corners '{text}' -o a.png")
    assert_array_equal(tc.read_image("a.png"), tc.warp(np.dstack([image, np.full((32, 48), 255, np.uint8)]), CORNERS))
    command(f"warp skin.png --corners '{text}' --onto photo.png --mapping bilinear -o a.png")
    assert_array_equal(tc.read_image("a.png"), tc.warp(SKIN, CORNERS, mapping="bilinear", onto=image))
    command(f"rectify photo.png --corners '{text}' --size 20x10 --fill red -o a.png")
    assert_array_equal(tc.read_image("a.png"), tc.rectify(image, CORNERS, (20, 10), fill=(255, 0, 0)))
    command("rectify photo.png --grid 3x2 --corners '0,0 24,0 48,0 0,32 24,32 48,32' -o a.png")
    assert difference(tc.read_image("a.png"), image).max() == 0


@pytest.mark.parametrize(
    "text", ["-1,2 3.5,4", "(-1, 2), (3.5, 4)", "[[-1,2],[3.5,4]]", "-1,2;3.5,4;", " −1 2  3.5 4\n", "-1x2 3.5x4"]
)
def test_spellings_of_corners(text):
    assert numbers_in(text) == [-1, 2, 3.5, 4]


@pytest.mark.parametrize(
    "text",
    ["800x600", "800X600", "800×600", "800,600", "800 x 600", "(800, 600)", "[800;600]", "800*600", "800px x 600px"],
)
def test_spellings_of_size(text):
    assert size_in(text) == (800, 600)


@pytest.mark.posix
def test_an_input_is_replaced_only_when_asked(command, tmp_path):
    (tmp_path / "link.png").symlink_to("photo.png")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    flip = "warp photo.png --corners '48,0 0,0 0,32 48,32' --fill 0 -o link.png"
    for line in (flip, "render model.obj -o skin.png", "render cube --background photo.png -o photo.png"):
        assert "--overwrite" in command(line, fails=True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    command(f"{flip} --overwrite")
    assert_array_equal(tc.read_image("photo.png"), noise(32, 48)[:, ::-1])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        pytest.param("render gone.obj -o a.png", "gone.obj: no such file", marks=pytest.mark.posix),
        ("render helicoper -o a.png", "did you mean 'helicopter'"),
        ("render model.mtl -o a.png", "neither an image nor"),
        ("render cube -o a.pgn", "did you mean '.png'"),
        ("render cube -o photo.png/a.png", f"{Path('photo.png/a.png')}: "),
        ("render cube -o a.png --size 0x9", "at least 1x1"),
        ("render cube -o a.png --size 1,024", "whole pixels"),
        ("render cube -o a.png --camera 3", "has 1 cameras"),
        ("render cube -o a.png --outputs dept", "did you mean 'depth'"),
        ("render cube -o a.png --time nan", "finite"),
        pytest.param("view cube", "texelcast render", marks=pytest.mark.linux),
        pytest.param("warp photo.png -o a.png", "give --corners", marks=pytest.mark.linux),
        ("warp photo.png -o a.png --corners '1,2 3,4'", "expected 8 numbers"),
        ("rectify photo.png -o a.png --corners '0,0 9,0 0,9 9,9'", "crossed"),
    ],
)
def test_mistakes_get_a_message(command, line, message):
    assert message in command(line, fails=True)


@pytest.mark.heavy
def test_the_doctor(command):
    report = command("doctor")
    assert all(word in report for word in ("device 0: ", "anisotropic", "contested", "blending", "lines", "data"))
    assert report.endswith("all is well\n")


@pytest.mark.heavy
def test_the_doctors_block_of_speeds_has_figures_and_no_paths(command, monkeypatch):
    monkeypatch.setattr("texelcast.doctor.speed.SECONDS_FOR_EACH", 0)
    monkeypatch.setattr("texelcast.doctor.speed.FEWEST_RUNS", 1)
    lines = command("doctor --speed").splitlines()
    figures = [re.findall(r" (\d+\.\d)\b", line) for line in lines[3:]]
    assert list(map(len, figures)) == [2, 2, 2, 1, 1, 1, 1] and not re.search(r"[/\\]\w+[/\\]", "".join(lines))


@pytest.mark.heavy
def test_the_doctor_notices_a_driver_whose_atomics_fail(command, monkeypatch):
    read = glsl.read
    monkeypatch.setattr(
        glsl,
        "read",
        lambda name: read(name).replace("triangle, next, samples", "triangle, SAMPLES == 16 ? 0 : next, samples"),
    )
    assert re.search("FAILED.*contested depth", command("doctor", fails=True))


def test_back_faces_can_be_culled(command):
    for flag, shows in (("--single-sided", False), ("--double-sided", True)):
        with contextlib.nullcontext() if shows else pytest.warns(tc.TexelcastWarning, match="shows nothing"):
            command(f"render model.obj -o a.png --size 16 --eye 0,0,-5 {flag}")
        assert tc.read_image("a.png").any() == shows


@pytest.mark.linux
def test_with_no_driver_the_message_says_what_to_install_and_the_reference_still_works(tmp_path):
    no_driver = {"__EGL_VENDOR_LIBRARY_FILENAMES": str(tmp_path / "none.json"), "cwd": tmp_path}
    no_driver |= {"VK_ICD_FILENAMES": str(tmp_path / "none.json"), "MESA_GL_VERSION_OVERRIDE": "3.3"}
    for words in (["doctor"], ["render", "cube", "-o", "a.png"], ["batch", "cube", "-o", "out"]):
        done = texelcast(*words, **no_driver)
        assert done.returncode == 1 and len(done.stderr.splitlines()) == 1
        assert 0 < done.stderr.find("pip install") < done.stderr.find("apt-get install")
    assert (
        texelcast("render", "cube", "-o", "a.png", "--size", "32", "--backend", "reference", **no_driver).returncode
        == 0
    )


def test_warnings_are_one_plain_line(tmp_path):
    path = write_obj(tmp_path)
    (tmp_path / "skin.png").unlink()
    done = texelcast("render", path, "-o", tmp_path / "a.png", "--size", "8")
    assert done.returncode == 0 and done.stderr.startswith("texelcast: warning: ") and done.stderr.count("\n") == 1


def test_import_and_help_load_no_heavy_library():
    code = """
        import sys
        heavy = set("moderngl glfw PIL pydantic imagecodecs tifffile trimesh av distributed tqdm".split())
        assert not (heavy | {"click"}) & set(sys.modules)
        from texelcast.cli import texelcast
        for words in (["--version"], ["--help"], *([name, "--help"] for name in texelcast.commands)):
            texelcast(words, "texelcast", standalone_mode=False)
        assert not heavy & set(sys.modules)
    """
    printed = python(code)
    assert tc.__version__ in printed and printed.count("Example") == 1 + len(cli.texelcast.commands)


def test_up_steers_the_camera_from_a_flag_or_a_scene_file(command, tmp_path):
    (tmp_path / "a.toml").write_text('version = 1\nup = "z"\ncamera = {eye = [3, -4, 2]}\nnodes = [{mesh = "pyramid"}]')
    expected = tc.render(tc.Node(tc.shapes.pyramid()), tc.Camera.look_at((3, -4, 2), (0, 0, 0), up=(0, 0, 1)), (32, 32))
    (tmp_path / "b.toml").write_text('version = 1\nnodes = [{mesh = "pyramid"}]')
    for line in ("a.toml", "b.toml --up z --eye 3,-4,2"):
        command(f"render {line} --size 32 -o a.png")
        assert_array_equal(tc.read_image("a.png"), expected.color)


def test_colour_environment_and_shadows(command):
    flags = "--color gold --environment photo.png --background environment --lighting studio --shadows --exposure -1"
    command(f"render model.obj {flags} --size 32 -o a.png")
    light, scene = tc.EnvironmentLight(tc.read_image("photo.png")), tc.load("model.obj").restyled(color="gold")
    frame = tc.render(scene, size=(32, 32), lighting=["studio", light], background=light, shadows=True, exposure=-1)
    assert_array_equal(tc.read_image("a.png"), frame.color)


def test_info(command):
    lines = [" ".join(line.split()) for line in command("info model.obj").splitlines()]
    assert {"meshes 2", "materials 2", "textures 1", "0 texture, 4x4, uint8", "clips 0"} <= set(lines)
    assert "bounds (-0.5, -0.5, -0.5) to (0.5, 0.5, 0.5)" in " ".join(command(f"info {saved_cube()}").split())


def saved_cube():
    tc.save("cube.glb", tc.Node(tc.shapes.cube(1)))
    return "cube.glb"


def test_a_first_try_is_met_half_way(command, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(
        "texelcast.viewer.opening.open_front", lambda document, *_: opened.append(document.scene.name) or mock.Mock()
    )
    command("model.obj --wireframe")
    assert opened == ["model"]
    assert "use texelcast batch" in command("render model.obj photo.png -o a.png", fails=True)
    assert ".npz, .mp4" in command("render model.obj -o a.xyz", fails=True)
    command("render model.obj -o a.jpg")  # with no warning of alpha
    assert "working through 3 frames" in command("render cube --size 16 --frames 3 -o a.gif")
    assert "\nCamera:\n" in command("render --help")
    assert command("stitch --help").count("IMAGES") == 1  # an argument is no option
    with pytest.warns(tc.TexelcastWarning, match=r"shows nothing. The model lies from \(-0.5, -0.5, -0.5\) to"):
        command(f"render {saved_cube()} --eye 0,0,5 --target 0,0,9 --background photo.png -o a.png")
    (tmp_path / "old.obj").write_bytes("v 0 0 0".encode("cp037"))
    assert "encoding" in command("render old.obj -o a.png", fails=True)


def test_samples_replace_nothing(command, tmp_path):
    before = (tmp_path / "model.obj").read_bytes()
    with pytest.warns(tc.TexelcastWarning, match="is there already"):
        assert "page.jpg" in command("samples")
    assert (tmp_path / "model.obj").read_bytes() == before


def test_the_demos_loop_in_a_few_seconds(command):
    for name in (line.split()[0] for line in command("demos").splitlines()):
        scene = tc.load(name)
        assert scene.duration <= 6
        assert np.allclose(place(scene, 0).matrices, place(scene, scene.duration).matrices)


@pytest.mark.parametrize("dtype", [np.float32, np.int16])
def test_a_geotiffs_missing_data_lends_nothing_and_keeps_its_tag(command, dtype):
    heights = np.full((40, 40), 100, dtype)
    heights[10:25, 10:25] = -9999
    keys = (34735, "H", 8, (1, 1, 0, 1, 1024, 0, 1, 1), True)
    tifffile.imwrite("dem.tif", heights, extratags=[(42113, "s", 0, "-9999", True), keys])
    tifffile.imwrite("plain.tif", heights)
    rest = "--corners 1,1,38,3,37,39,2,37 --size 40x40 -o out.tif"
    with pytest.warns(tc.TexelcastWarning, match="georeferencing is left out"):
        command(f"warp dem.tif {rest}")
    tagged = tifffile.imread("out.tif")
    command(f"warp plain.tif --nodata -9999 {rest}")
    with tifffile.TiffFile("out.tif") as file:
        assert file.pages.first.nodata == -9999
        assert_array_equal(file.asarray(), tagged)
    assert np.unique(tagged.round(3)).tolist() == [-9999, 100]


@pytest.mark.parametrize(
    "line",
    [
        "render cube --size 24x16",
        "undistort photo.png --fov 60 --distortion -0.2,0,0,0",
        "stitch photo.png photo.png --fov 180 --size 16x8",
    ],
)
def test_a_dash_sends_the_picture_and_nothing_else_to_standard_output(tmp_path, monkeypatch, capsysbinary, line):
    monkeypatch.chdir(tmp_path)
    tc.write_image("photo.png", noise(32, 32))
    cli.texelcast([*line.split(), "-o", "-"], standalone_mode=False)
    piped, said = capsysbinary.readouterr()
    cli.texelcast([*line.split(), "-o", "a.png"], standalone_mode=False)
    assert piped == Path("a.png").read_bytes() and b"wrote -" in said and not Path("-").exists()


@pytest.mark.parametrize("more", ["--turntable", "--outputs color,depth"])
def test_standard_output_takes_one_picture(command, more):
    assert "takes one picture" in command(f"render cube -o - {more}", fails=True)
