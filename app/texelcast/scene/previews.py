"""Lets a notebook show a node or a mesh. The package hands in what draws them, since the renderer builds on these."""

from collections.abc import Callable
from typing import Any

_preview: Callable[[Any], bytes | None] | None = None


def show_in_notebooks(preview: Callable[[Any], bytes | None]) -> None:
    global _preview
    _preview = preview


def preview_of(thing: object) -> bytes | None:
    return _preview(thing) if _preview else None
