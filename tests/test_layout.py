"""The shape of the project itself."""

import fnmatch
import tomllib
from pathlib import Path

from .helpers import ROOT


def test_every_file_of_the_product_is_packaged():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    patterns = ["*.py", *settings["package-data"]["*"]]
    for package, folder in settings["package-dir"].items():
        for path in (ROOT / folder).rglob("*.*"):
            if "__pycache__" not in path.parts:
                assert ".".join([package, *path.parent.relative_to(ROOT / folder).parts]) in settings["packages"], path
                assert any(fnmatch.fnmatch(path.name, pattern) for pattern in patterns), path


def test_no_folder_is_overgrown():
    for top in ("app/texelcast", "shaders", "tests", "textures", "docs"):
        for folder in (ROOT / top, *filter(Path.is_dir, (ROOT / top).rglob("[!_]*"))):
            assert sum(path.is_file() and path.name != "__init__.py" for path in folder.iterdir()) <= 16, folder
