"""Runs the manual's examples, and checks its links and tables."""

import re
import shlex

import pytest

import texelcast as tc
from texelcast import limits
from texelcast.cli import texelcast
from texelcast.files.validation import Table

from .helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(
        r"^```(python|console|toml)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[] if page.parent == ROOT else [pytest.mark.heavy])
        for page in PAGES
        if examples(page) and page.parent.name != "torch" and page.stem != "viewer"
    ],
)
def test_the_examples_run(page, tmp_path, monkeypatch, request):
    """The README and the guide start in an empty folder, and the other pages among the samples.

    Those on PyTorch are run by tests/gradients, and those on the viewer by tests/viewer.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tc, "show", lambda scene, **options: tc.render(scene, size=(8, 8), **options))  # no display
    if page.stem not in ("README", "guide"):
        request.getfixturevalue("among_samples")
    names = {}
    commands_first = sorted(examples(page)[:2]) + examples(page)[2:]  # the README's Python needs its samples
    for language, text in commands_first if page.stem == "README" else examples(page):
        if language == "python":
            exec(text, names)
        elif language == "toml":
            (tmp_path / "scene.toml").write_text(text, encoding="utf-8")
            assert tc.render(tc.load("scene.toml"), outputs="depth").depth.any()
        else:
            for line in text.splitlines():
                with pytest.raises(SystemExit) as stop:
                    texelcast(shlex.split(line)[1:])
                assert not stop.value.code, line


def test_the_links_lead_somewhere_and_the_pictures_are_small():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page, target)
    assert sum(path.stat().st_size for path in (ROOT / "docs/pictures").rglob("*.*")) < 4_000_000


def test_the_table_of_limits_is_the_modules():
    rows = re.findall(
        r"^\| `([A-Z_]+)` \| ([\d,]+) \|", (ROOT / "docs/formats.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert dict(rows) == {name: f"{value:,}" for name, value in vars(limits).items() if name.isupper()}


def test_every_key_of_a_scene_file_is_listed():
    page = (ROOT / "docs/scene-files.md").read_text(encoding="utf-8")
    for table in Table.__subclasses__():
        keys = (re.sub(r"(?<=.)_(wrap|filter|uv)$", "_texture", key) for key in table.model_fields)  # by one rule
        assert [key for key in keys if f"`{key}`" not in page and f"[{key}" not in page] == []
