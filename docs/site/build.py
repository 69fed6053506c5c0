"""Builds the manual into a site with search, in build/site or in the folder that is given.

Zensical gets a copy of the pages, together with what only the site has: the README as its front page, an entry in the
reference for each public name, and the source files that the pages link to.
"""

import inspect
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import texelcast

HERE = Path(__file__).resolve().parent
DOCS, ROOT = HERE.parent, HERE.parent.parent
LINK = re.compile(r"(?<=\]\()[^)#:]+(?=[)#])")
LANGUAGES = {".py": "python", ".toml": "toml", ".glsl": "glsl", ".comp": "glsl", ".frag": "glsl"}


def build(target: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        shutil.copytree(HERE, project, dirs_exist_ok=True)
        (project / "app").symlink_to(ROOT / "app")
        for page in (ROOT / "README.md", *DOCS.rglob("*.md")):
            _add_page(page, project / "pages")
        shutil.copy(HERE / "iframe-worker.js", project / "pages")
        if status := subprocess.call([sys.executable, "-m", "zensical", "build", "--strict"], cwd=project):
            sys.exit(status)
        shutil.copytree(project / "site", target, dirs_exist_ok=True)
    print(f"Open {target / 'index.html'}")


def _add_page(page: Path, pages: Path) -> None:
    copy = pages / ("index.md" if page.parent == ROOT else page.relative_to(DOCS))

    def relinked(link: re.Match[str]) -> str:
        target = (page.parent / link[0]).resolve()
        if not target.exists():
            sys.exit(f"{page} links to {link[0]}, which does not exist")
        name = pages / _name_in_site(target)
        if _is_source(target):
            _write(name, _listing(target).encode())
        elif target.suffix != ".md":
            _write(name, target.read_bytes())
        return Path(os.path.relpath(name, copy.parent)).as_posix()

    text = LINK.sub(relinked, page.read_text(encoding="utf-8"))
    _write(copy, text.replace("<!-- every public name -->", "\n\n".join(_public_names())).encode())


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def _is_source(target: Path) -> bool:
    return not target.is_relative_to(DOCS) or target.suffix in LANGUAGES


def _name_in_site(target: Path) -> str:
    if _is_source(target):
        return f"source/{target.relative_to(ROOT).as_posix()}.md"
    return target.relative_to(DOCS).as_posix()


def _listing(target: Path) -> str:
    parts = ["---\nsearch:\n  exclude: true\n---", f"# {target.relative_to(ROOT).as_posix()}"]
    for path in sorted(target.glob("[!_]*.*")) if target.is_dir() else [target]:
        parts += [f"## {path.name}"] * target.is_dir()
        if path.suffix in LANGUAGES:
            parts.append(f"````{LANGUAGES[path.suffix]}\n{path.read_text(encoding='utf-8')}````")
    return "\n\n".join(parts)


def _public_names() -> Iterator[str]:
    for name in texelcast.__all__:
        if inspect.ismodule(thing := getattr(texelcast, name)):
            yield f"::: {thing.__name__}\n    options:\n      members: [{', '.join(thing.__all__)}]"
        elif callable(thing):
            yield f"::: {thing.__module__}.{name}"


if __name__ == "__main__":
    build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "build/site")
