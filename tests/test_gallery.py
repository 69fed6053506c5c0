"""The gallery's scripts draw their pictures, and the manual builds into a site."""

import html
import re
import runpy

import numpy as np
import pytest

import texelcast as tc
from texelcast.cli import texelcast

from .helpers import ROOT, difference, run

GALLERY = ROOT / "docs/examples"
SCRIPTS = sorted(GALLERY.rglob("*.py"))


def test_each_script_is_shown():
    shown = re.findall(
        r"\((\w+/|)(\w+)\.py\)\.\n\n!\[.*\]\(\1pictures/\2\.png\)", (GALLERY / "README.md").read_text(encoding="utf-8")
    )
    assert sorted(GALLERY / f"{folder}{name}.py" for folder, name in shown) == SCRIPTS


def test_each_figure_takes_at_most_ten_lines():
    for script in GALLERY.glob("figures/*.py"):
        assert len(list(filter(None, script.read_text(encoding="utf-8").splitlines()))) <= 10, script


@pytest.mark.heavy
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_a_script_draws_its_picture(script, among_samples):
    if script.stem == "pyrender_program":  # it changes what `import pyrender` gives
        assert run(script, cwd=among_samples).returncode == 0
    else:
        runpy.run_path(str(script))  # torch inspects __file__, which must be a string
    drawn, shown = (
        tc.read_image(folder / f"{script.stem}.png") for folder in (among_samples, script.parent / "pictures")
    )
    assert np.mean(difference(drawn, shown)) < 1


@pytest.mark.heavy
def test_the_site_builds_with_no_broken_link_and_has_every_name(tmp_path):
    done = run(ROOT / "docs/site/build.py", tmp_path, timeout=600)
    assert done.returncode == 0, done.stderr
    python, commands = (
        (tmp_path / f"reference/{name}.html").read_text(encoding="utf-8") for name in ("python", "commands")
    )
    assert [name for name in tc.__all__ if f'.{name}"' not in python and not name.startswith("_")] == []
    flags = {flag for command in texelcast.commands.values() for each in command.params for flag in each.opts}
    assert [flag for flag in flags if flag.startswith("--") and flag not in html.unescape(commands)] == []
    assert not re.search(r"lambda|=[A-Z_]{4}", re.sub("<.*?>", "", python))
    for page in tmp_path.rglob("*.html"):
        assert not re.search(r'<(script|link|img)[^>]*"(https?:)?//', page.read_text(encoding="utf-8")), page
    assert "clearcoat" in (tmp_path / "search.json").read_text(encoding="utf-8")
