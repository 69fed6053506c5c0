"""Installing needs no compiler. The heavy test asks the package index."""

import os
import re
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest
from packaging import markers
from packaging.requirements import Requirement

import texelcast as tc
from texelcast import errors

from ..helpers import ROOT

PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
PLATFORMS = {
    "Apple silicon": ("aarch64-apple-darwin", PYTHONS),
    "Intel Mac": ("x86_64-apple-darwin", PYTHONS[:3]),
    "Windows": ("x86_64-pc-windows-msvc", PYTHONS),
    "Linux": ("x86_64-manylinux_2_35", PYTHONS),
    "ARM Linux": ("aarch64-manylinux_2_35", PYTHONS[:4]),
}
"""As docs/running/platforms.md lists them."""
TARGETS = [(name, python) for name, (_, pythons) in PLATFORMS.items() for python in pythons]
COMPILED = {"ARM Linux": ["moderngl"]}


def resolved(platform, python, *options):
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", ROOT / "pyproject.toml", *options]
    command += ["--python-platform", platform, "--python-version", python]
    variables = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
    done = subprocess.run(command, capture_output=True, text=True, env=variables)
    assert done.returncode == 0, done.stderr
    return set(re.findall(r"^\S+==\S+", done.stdout, re.MULTILINE))


def check_wheels(name, python):
    platform = PLATFORMS[name][0]
    wheels_only = ["--only-binary", ":all:", *(f"--no-binary={each}" for each in COMPILED.get(name, ()))]
    unasked = resolved(platform, python)
    offline = [] if name in COMPILED else ["--offline"]  # all the wheels that it needs have just been fetched
    assert resolved(platform, python, *offline, *wheels_only) == unasked
    assert len(resolved(platform, python, "--all-extras", *wheels_only)) > len(unasked)


@pytest.fixture(scope="module")
def checks():
    """They run side by side, since most of their time goes in waiting for the index."""
    with ThreadPoolExecutor(8) as pool:
        yield {target: pool.submit(check_wheels, *target) for target in TARGETS}


@pytest.mark.rare
@pytest.mark.parametrize(("name", "python"), TARGETS)
def test_every_extra_resolves_to_wheels_and_a_plain_install_takes_wheels_unasked(checks, name, python):
    checks[name, python].result()


@pytest.mark.parametrize(("module", "extra"), [("alktx2", "ktx2"), ("almeshopt", "meshopt")])
@pytest.mark.parametrize(("system", "advice"), [("darwin", "has no wheel for Python 3"), ("win32", "pip install")])
def test_a_package_that_has_no_wheel_here_is_not_advised(monkeypatch, module, extra, system, advice):
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["optional-dependencies"]
    listed = [f"{each.name}; ({each.marker}) and extra == '{extra}'" for each in map(Requirement, extras[extra])]
    there = markers.default_environment() | {"sys_platform": system, "platform_machine": "", "python_version": "3.12"}
    monkeypatch.setattr("importlib.metadata.requires", lambda name: listed)
    monkeypatch.setattr(markers, "default_environment", lambda: there)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(tc.TexelcastError, match=advice):
        errors.import_extra(module, extra, "Reading it")
