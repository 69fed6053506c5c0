"""Each flag of each command, set to something unusual, changes what is written, warns or is refused.

The flags come from the commands, and most unusual values from their types, so a new one is covered by itself.
"""

import contextlib
import shlex
import shutil
import warnings
from pathlib import Path
from unittest import mock

import click
import numpy as np
import pytest

import texelcast as tc
from texelcast.batch import manifest
from texelcast.cli import texelcast

from ..files.models.test_gltf_motion import rigged
from ..files.samples import Gltf
from ..helpers import noise

CORNERS = "--corners '20,4 22,15 1,13 -3,2'"
USUAL = {
    "view": "ring.glb --size 24x16",
    "render": "ring.glb -o out/a.png --size 24x16",
    "batch": "ring.glb -o out --views 1 --size 24x16",
    "warp": f"images/0000.png {CORNERS} -o out/a.png",
    "rectify": f"images/0000.png {CORNERS} -o out/a.png",
    "undistort": "images/0000.png --fov 60 --distortion -0.2,0,0,0 -o out/a.png",
    "reproject": "images/0000.png --fov 60 --to-fov 70 -o out/a.png",
    "stitch": "images/0000.png images/0001.png --fov 250 -o out/a.png",
    "bake": "ring.glb --cameras transforms.json --size 16 -o out/a.glb",
    "transfer": "ring.glb --size 16 -o out/a.glb",
    "info": "ring.glb",
    "samples": "out",
    "doctor": "",
    "learn": "",
}
UNUSUAL = {
    **dict.fromkeys(("texture", "environment", "onto"), "other/0000.png"),
    **dict.fromkeys(("color", "line_color", "background", "fill"), "red"),
    **dict.fromkeys(("camera", "cameras", "to"), "other/transforms.json"),
    **dict.fromkeys(("corners", "source_corners"), "'20,4 5,1 2,12 19,14'"),
    **dict.fromkeys(("eye", "target"), "1,2,3"),
    **dict.fromkeys(("photos", "masks"), "other"),
    "output": "out/b.png",
    "size": "9x7",
    **dict.fromkeys(("span", "to_span"), "-90,90,-30,30"),
    "turn": "x,-y,-z",
    "unseen": "red",
    "maps": "normal",
    "save_cameras": "out/cameras",
    "grid": "2x2",
    "aspect": "3",
    "fov": "100",
    "distortion": "0.4,0,0,0",
    "pick": "1",
    "outputs": "depth",
    "animation": "0",
    "elevation_range": "80,85",
    "device": "31",
    "shadow_size": "16",
    "values": "height",
    "colormap": "magma",
    "value_range": "0,1",
    **dict.fromkeys(("nan_color", "cap_color", "outline_color"), "red"),
    "label": "top 0,0.3,0.7",
    "clip": "0,0,0,1,0,0",
}
NO_PART_OF_THE_RESULT = {
    "overwrite": "a permission, for when the output is an input",
    "no_refine": "sound cameras are left as they are",
    "crop": "two fisheyes leave nothing empty",
    **dict.fromkeys(("cuda", "module"), "they are about another program"),
    "speed": "it prints figures, and writes nothing",
    "prune": "it acts on an earlier run's files",
    **dict.fromkeys(("backend", "driver", "jobs", "scheduler"), "who does the work"),
}


def words_for(option):
    flag = max(option.opts, key=len)
    if option.is_flag:
        return {"double_sided": "--single-sided", "seams": "--no-seams"}.get(option.name, flag)
    if isinstance(option.type, click.Choice):
        return f"{flag} {next(each for each in option.type.choices[::-1] if each != option.default)}"
    return f"{flag} {UNUSUAL.get(option.name, 3)}"


FLAGS = [
    (name, words_for(option))
    for name, command in texelcast.commands.items()
    for option in command.params
    if isinstance(option, click.Option) and option.name not in NO_PART_OF_THE_RESULT
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, ring = tmp_path_factory.mktemp("flags"), tc.shapes.torus(0.7, 0.3, 8, 5)
    material = tc.Material(noise(8, 8), roughness=0.3)
    model = tc.Node(ring.replace(uv=ring.uv * 0.98 + 0.01, faces=ring.faces[3:]), material)
    tc.save(folder / "ring.glb", model)
    rigged(Gltf()).write(folder / "moving.glb")
    for seed, (images, cameras) in enumerate((("images", "."), ("other", "other"))):
        around = [each.replace(center=(12 + seed, 8)) for each in tc.turntable(model, 2, azimuth=50 * seed)]
        tc.write_cameras(folder / cameras / "transforms.json", around, size=(24, 16))
        for number in range(2):
            pixels = noise(16, 24, seed=seed + 2 * number)
            tc.write_image(folder / images / f"{number:04d}.png", pixels * (np.arange(24) > 11 * seed)[:, None])
    return folder


def first_frame(document, camera_for, size, settings, driver):
    frame = tc.render(document.scene, camera_for(document.scene, size), size, backend="reference", **settings)
    tc.write_image("out/window.png", frame.color)
    settings = settings | {"wireframe": True, "backend": "reference"}  # as a key sets it
    tc.write_image("out/outlined.png", tc.render(document.scene, size=size, **settings).color)
    return mock.Mock()


def written(folder, line):
    """The files that a command writes, or else its complaint."""
    with contextlib.chdir(folder), warnings.catch_warnings(action="error", category=tc.TexelcastWarning):
        shutil.rmtree("out", ignore_errors=True)
        command, *words = shlex.split(line)
        quick = ["--backend", "reference"] * any(each.name == "backend" for each in texelcast.commands[command].params)
        try:
            texelcast([command, *words, *quick], standalone_mode=False)
        except (tc.TexelcastWarning, tc.TexelcastError, click.ClickException) as complaint:
            return str(complaint)
        except SystemExit as stop:
            if stop.code:
                return "a model failed"
        if record := next((each for each in manifest.records_in(Path("out")) if each[1]["warnings"]), None):
            return str(record)
        files = [path for path in Path("out").rglob("*.*") if path.is_file() and path.suffix != ".json"]
        return {path: path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def usual():
    return {}


@pytest.mark.parametrize(("command", "flag"), FLAGS)
@pytest.mark.heavy
def test_it_changes_what_is_written_warns_or_is_refused(folder, usual, monkeypatch, command, flag):
    monkeypatch.setattr("texelcast.viewer.opening.open_front", first_frame)
    result = written(folder, f"{command} {USUAL[command]} {flag}")
    if not isinstance(result, str):
        if command not in usual:
            usual[command] = written(folder, f"{command} {USUAL[command]}")
        assert isinstance(usual[command], dict) and usual[command]
        assert result != usual[command]


@pytest.mark.parametrize("command", sorted(USUAL.keys() - {"samples", "doctor", "learn"}))
def test_the_usual_lines_are_quiet(folder, monkeypatch, command):
    monkeypatch.setattr("texelcast.viewer.opening.open_front", first_frame)
    assert isinstance(written(folder, f"{command} {USUAL[command]}"), dict)


def test_a_clip_that_a_single_picture_does_not_show(folder):
    assert "--time" in written(folder, "render moving.glb --animation Lean --size 8 -o out/a.png")
