"""A scene file, the command line and a batch draw the figure that Python does."""

import shlex

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.cli import texelcast

pytestmark = [pytest.mark.once, pytest.mark.heavy]

MODEL = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nv 1 1 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\nl 4 5\n"
OPTIONS = {"ambient_occlusion": 0.5, "outlines": True, "outline_color": "red", "cap_color": "gold"}
OPTIONS |= {"clip": [((0, 0.6, 0), (0, 1, 0)), ((0.7, 0, 0), (1, 0, 0))], "size": (64, 48), "backend": "reference"}
FLAGS = "--radius 0.1 --ambient-occlusion 0.5 --outline-color red --cap-color gold --size 64x48 --backend reference"
FLAGS += " --clip 0,0.6,0,0,1,0 --clip 0.7,0,0,1,0,0 --outlines model.obj"
SCENE = """
version = 1

[options]
ambient_occlusion = 0.5
outlines = true
outline_color = "red"
cap_color = "gold"
clip = [[[0, 0.6, 0], [0, 1, 0]]]

[[nodes]]
model = "model.obj"
radius = 0.1
clip = [[[0.7, 0, 0], [1, 0, 0]]]
label = { text = "A", position = [0.3, 0.3, 0.4] }
"""


@pytest.fixture(autouse=True)
def _among_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.obj").write_text(MODEL)
    (tmp_path / "scene.toml").write_text(SCENE)


def test_a_command_and_a_scene_file():
    scene = tc.load("model.obj", radius=0.1)
    unlabelled = tc.render(scene, **OPTIONS).color
    scene.children.append(tc.Label("A", (0.3, 0.3, 0.4)))
    expected = tc.render(scene, **OPTIONS).color
    assert (expected != unlabelled).any()
    for words in (f"{FLAGS} --label A 0.3,0.3,0.4", "scene.toml --size 64x48 --backend reference"):
        texelcast(["render", "-o", "out.png", *shlex.split(words)], standalone_mode=False)
        assert_array_equal(tc.read_image("out.png"), expected)


def test_a_batch(tmp_path):
    with pytest.raises(SystemExit, match="False"):
        texelcast(shlex.split(f"batch -o out --views 1 --outputs color,occlusion {FLAGS}"), standalone_mode=False)
    (camera,) = tc.read_cameras("out/manifest.json")
    frame = tc.render(tc.load("model.obj", radius=0.1), camera, outputs=("color", "occlusion"), **OPTIONS)
    assert_array_equal(tc.read_image(next(tmp_path.glob("out/*/view_0000.png"))), frame.color)
    assert np.load(next(tmp_path.glob("out/*/view_0000.npz")))["occlusion"] == pytest.approx(frame.occlusion, abs=1e-5)
    again = tc.batch(
        "model.obj",
        "out",
        1,
        radius=0.1,
        outputs=("color", "occlusion"),
        progress=False,
        **OPTIONS | {"outline_color": (1, 0, 0, 1), "cap_color": (1, 215 / 255, 0, 1)},
    )
    assert len(again.skipped) == 1
