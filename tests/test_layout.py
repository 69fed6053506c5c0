"""The shape of the project itself."""

import shutil
import tarfile
import tomllib
import zipfile
from pathlib import Path

import pytest

from .helpers import ROOT, run


def test_every_file_of_the_product_is_in_the_wheel(tmp_path):
    homes = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["package-dir"]
    for folder in homes.values():
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    wanted = {
        f"{package.replace('.', '/')}/{path.relative_to(tmp_path / folder).as_posix()}"
        for package, folder in homes.items()
        for path in (tmp_path / folder).rglob("*.*")
    }
    done = run("-c", "from setuptools import build_meta; build_meta.build_wheel('dist')", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info" not in name} == wanted


@pytest.mark.heavy
def test_the_source_archive_holds_the_tests_and_the_manual(tmp_path):
    tops = [".ci", "app", "docs", "shaders", "tests", "textures"]
    for top in tops:
        shutil.copytree(ROOT / top, tmp_path / top, ignore=shutil.ignore_patterns("__pycache__", "*.egg-info"))
    for name in ("pyproject.toml", "README.md", "MANIFEST.in", "run"):
        shutil.copy(ROOT / name, tmp_path)
    wanted = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()}
    done = run("-c", "from setuptools import build_meta; build_meta.build_sdist('dist')", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    with tarfile.open(next(tmp_path.glob("dist/*.tar.gz"))) as archive:
        assert wanted - {name.partition("/")[2] for name in archive.getnames()} == set()


def test_no_folder_is_overgrown():
    for top in ("app/texelcast", "shaders", "tests", "textures", "docs"):
        for folder in (ROOT / top, *filter(Path.is_dir, (ROOT / top).rglob("[!_]*"))):
            assert sum(path.is_file() and path.name != "__init__.py" for path in folder.iterdir()) <= 16, folder
