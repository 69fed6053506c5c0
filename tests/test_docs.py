"""Runs the manual's examples, and checks its links and tables."""

import json
import re
import shlex

import pytest

import texelcast as tc
from texelcast import limits
from texelcast.cli import texelcast
from texelcast.files.validation import Table

from .files.samples import Gltf, write_obj
from .helpers import ROOT, noise

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```(python|console|toml)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.stem)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("texelcast.viewer.viewer.view", lambda *_: None)  # the window has tests of its own
    write_obj(tmp_path)
    write_obj(tmp_path / "models")
    Gltf().write(tmp_path / "model.glb")
    tc.write_image("photo.jpg", noise(400, 600))
    tc.write_image("screen.png", noise(90, 160))
    camera = {"K": [[500, 0, 320], [0, 500, 240], [0, 0, 1]], "R": [3.14, 0, 0], "t": [0, 0, 4]}
    (tmp_path / "camera.json").write_text(json.dumps(camera))
    names = {}
    for language, text in examples(page):
        if language == "python":
            exec(text, names)
        elif language == "toml":
            (tmp_path / "scene.toml").write_text(text)
            assert tc.render(tc.load("scene.toml"), outputs="depth").depth.any()
        else:
            for line in text.splitlines():
                with pytest.raises(SystemExit) as stop:
                    texelcast(shlex.split(line)[1:])
                assert not stop.value.code, line


def test_the_links_lead_somewhere_and_the_pictures_are_small():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)
    assert sum(path.stat().st_size for path in (ROOT / "docs/pictures").iterdir()) < 3_000_000


def test_the_table_of_limits_is_the_modules():
    rows = re.findall(r"^\| `([A-Z_]+)` \| ([\d,]+) \|", (ROOT / "docs/formats.md").read_text(), re.MULTILINE)
    assert dict(rows) == {name: f"{value:,}" for name, value in vars(limits).items() if name.isupper()}


def test_every_key_of_a_scene_file_is_listed():
    page = (ROOT / "docs/scene-files.md").read_text()
    for table in Table.__subclasses__():
        assert [key for key in table.model_fields if f"`{key}`" not in page and f"[{key}" not in page] == []
