"""Where the commands meet the user's photographs."""

import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import texelcast as tc

from ..bake.test_inputs import CAMERA, GREEN, KEEP, SPOILED, WALL
from ..files.models.test_gltf_motion import rigged
from ..files.samples import Gltf
from ..helpers import difference, noise

BAKE = "bake wall.glb --camera transforms.json --size 16"


@pytest.fixture
def wall(command):
    tc.save("wall.glb", WALL)
    tc.write_cameras("transforms.json", CAMERA.replace(name="images/a.jpg"))
    tc.write_image("images/a.png", SPOILED)


@pytest.mark.parametrize("name", ["a.jpg.png", "a.png", "A.TIF"])
def test_a_folder_of_masks(command, wall, name):
    tc.write_image(f"masks/{name}", 255 * np.uint8(KEEP))
    command(f"{BAKE} --masks masks -o out.png")
    assert difference(tc.read_image("out.png"), GREEN[0, 0]).max() <= 1


def test_a_mask_path_and_a_bake_that_saw_nothing(command, wall):
    tc.write_cameras("transforms.json", CAMERA.replace(name="images/a.png", mask_path="m.png"))
    tc.write_image("m.png", 0 * GREEN)
    with pytest.warns(tc.TexelcastWarning, match="masked"):
        assert "nothing was written" in command(f"{BAKE} -o out.png", fails=True)
    assert not Path("out.png").exists()


def test_floats_data_and_labels(command, wall):
    Path("images/a.png").unlink()
    tc.write_image("images/a.tif", np.float32(GREEN / 255))
    with pytest.warns(tc.TexelcastWarning, match="--content color"):
        command(f"{BAKE} -o bare.glb")
    command(f"{BAKE} --content color -o out.glb")
    assert difference(tc.load("out.glb").children[0].material.texture, GREEN[0, 0]).max() <= 1
    tifffile.imwrite("images/a.tif", np.full((64, 64, 4), (1, 2, 3, 0), np.uint16), photometric="rgb")
    for flags in ("--content data", "--no-alpha", "--content labels --no-alpha"):
        command(f"{BAKE} {flags} -o out.tif")
        assert_allclose(tifffile.imread("out.tif")[8, 8], (1, 2, 3, 0), rtol=1e-5)


def test_a_batch_is_baked_in_its_pose_and_apart_from_other_models(command):
    gltf = rigged(Gltf())
    gltf["nodes"][2]["translation"] = [0, 0, 6]  # at rest, far from where the clip starts
    gltf.write(Path("moving.glb"))
    tc.save("other.glb", tc.Node(tc.shapes.cube(), tc.Material(color="blue")))
    command("batch moving.glb -o set --animation Lean --double-sided --lighting none --size 256 --views 3")
    command("batch other.glb -o set --size 64 --views 5")
    (folder,) = Path("set").glob("moving-*")
    posed = tc.load("moving.glb", animation="Lean").at(0).bounds()
    for words in (folder, "moving.glb --cameras set", f"moving.glb --camera {folder}/sparse/0 --animation Lean"):
        assert "the 3 photos" in command(f"bake {words} --size 8 -o out.glb")
        assert_allclose(tc.load("out.glb").bounds(), posed, atol=1e-6)
    assert "0 models that could be" in command("bake model.obj --cameras set -o out.glb", fails=True)


@pytest.mark.parametrize("size", [(48, 32), (32, 48)])
def test_a_turned_photograph_is_taken_as_its_camera_has_it(command, size):
    exif, stored = Image.Exif(), noise(32, 48)
    exif[274] = 6
    Image.fromarray(stored).save("turned.png", exif=exif)
    expected = stored if size == (48, 32) else np.rot90(stored, -1)
    K = [[50, 0, size[0] / 2], [0, 50, size[1] / 2], [0, 0, 1]]
    Path("a.json").write_text(json.dumps({"K": K, "t": [0, 0, 99], "size": size, "distortion": [1e-9, 0, 0, 0]}))
    command("undistort turned.png --camera a.json --keep focal --filter nearest --fill 0 -o straight.png")
    assert_array_equal(tc.read_image("straight.png"), expected)
    command("render model.obj --camera a.json --background turned.png -o over.png")
    assert_array_equal(tc.read_image("over.png")[:4, :, :3], expected[:4])


def test_a_lens_for_a_file_that_names_none(command):
    Path("a.yml").write_text("K: [30, 0, 23.5, 0, 30, 15.5, 0, 0, 1]\nD: [-0.04, 0.02, 0, 0]\nresolution: [48, 32]")
    command("undistort photo.png --camera a.yml --lens fisheye --fill 0 -o out.png")
    camera = tc.Camera(30, lens="fisheye", distortion=(-0.04, 0.02, 0, 0), size=(48, 32))
    assert_array_equal(tc.read_image("out.png"), tc.reproject(tc.read_image("photo.png"), camera, camera.undistorted()))


@pytest.mark.parametrize("names", [["0.png", "1.png"], ["cam1/0.png", "cam2/0.png"]])
def test_rendering_over_the_photographs_keeps_each_once(command, names):
    tc.write_cameras("sparse", [CAMERA.replace(name=name) for name in names])
    for seed, name in enumerate(names):
        tc.write_image(f"images/{name}", noise(4, 4, seed=seed))
    assert "originals" in command("render model.obj --camera sparse -o images/{name}.png")
    assert "originals" not in command("render model.obj --camera sparse --color red -o images/{name}.png")
    assert len(list(Path("images").rglob("originals/*.png"))) == 2
    for seed, path in enumerate(Path("images", name) for name in names):
        assert_array_equal(tc.read_image(path.parent / "originals" / path.name), noise(4, 4, seed=seed))
        assert tc.read_image(path).shape == (64, 64, 4)
    tc.write_image(path, noise(4, 4, seed=9))
    command("render model.obj --camera sparse -o images/{name}.png")
    assert_array_equal(tc.read_image(path.parent / "originals" / f"{path.stem}-2.png"), noise(4, 4, seed=9))
