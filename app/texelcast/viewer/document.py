"""The scene in the window, and the files behind it."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import TexelcastError, holding_warnings
from ..files.images.decoders import format_of
from ..files.load import load, locate
from ..files.reading import read_bytes
from ..files.sources import MODEL_SUFFIXES, Sources
from ..scene.foreign import as_node
from ..scene.framing import Framing
from ..scene.placement import place
from ..scene.scene import Scene, as_scene
from ..scene.styling import styled
from ..values.choices import Up
from .guides import axes_and_grid, usual_face
from .summary import summary


class Document:
    """A scene that follows its files, and survives their being broken.

    Attributes:
        scene: the last one that could be loaded.
        message: the last error or warning, to be shown.
    """

    def __init__(
        self,
        source: Any,
        prepare: Callable[[Scene], Scene] = lambda scene: scene,
        up: Up | None = None,
        clip: int | str | None = None,
        variant: int | str | None = None,
        columns: str | None = None,
    ) -> None:
        self._prepare = prepare
        self._up = up
        self._clip = clip
        self._variant = variant
        self._columns = columns
        self.message = ""
        self._path = locate(source) if isinstance(source, str | os.PathLike) else None
        self.scene = prepare(as_scene(as_node(source)) if self._path is None else self._load())
        self._stamps = self._read_stamps()
        self._take_stock()

    def _take_stock(self) -> None:
        self.animated = self.scene.duration > 0
        self._materials = {node.material for node in self.scene.walk() if node.mesh}
        placed = place(self.scene)
        *counts, (name, bounds) = summary(placed)
        self.summary = (*counts, *zip((name, "to"), bounds.split(" to "), strict=False))
        self.usual_face = usual_face(placed)
        self.has_overlay = any(material.wireframe == "overlay" for material in self._materials)
        self.guides = functools.cache(lambda: axes_and_grid(Framing.of(self.scene)))
        self.with_line_width = functools.lru_cache(2)(lambda width: self.scene.restyled(line_width=width))

    def own(self, setting: str) -> Any:
        """What all the scene's materials say about a setting; None if they differ."""
        values = {getattr(material, setting) for material in self._materials}
        return values.pop() if len(values) == 1 else None

    def drop(self, path: Path) -> bool:
        """An image becomes the texture, and anything else opens. Returns whether there is a new model."""

        def texture() -> None:
            pixels, prepare = Sources().image(path), self._prepare
            self._prepare = lambda scene: styled(prepare(scene), texture=pixels)  # so that it outlasts a reload
            self.scene = styled(self.scene, texture=pixels)

        def model() -> None:
            self.scene = load(path, up=self._up)
            self._path = path
            self._prepare = lambda scene: scene
            self._clip = self._variant = self._columns = None

        def either() -> None:
            is_image = path.suffix.lower() not in MODEL_SUFFIXES and format_of(read_bytes(path))
            (texture if is_image else model)()

        before = self.scene.files
        self._attempt(either)
        return self.scene.files is not before

    def reload_if_saved(self) -> bool:
        """Returns whether a file had changed."""
        if self._path is None or self._stamps == self._read_stamps():
            return False
        self._attempt(lambda: setattr(self, "scene", self._prepare(self._load())))
        return True

    def play_next_clip(self) -> str:
        """Returns what to tell the user."""
        names = self.scene.animations
        if self._path is None or len(names) < 2:
            return "there is no other clip"
        playing = names.index(str(self._clip)) if self._clip in names else int(self._clip or 0)
        self._clip = following = (playing + 1) % len(names)
        self._attempt(lambda: setattr(self, "scene", self._prepare(self._load())))
        return f"playing {names[following]}"

    def show_next_variant(self) -> str:
        """Returns what to tell the user. After the last variant come the file's own materials."""
        names = self.scene.variants
        if self._path is None or not names:
            return "there is no other variant"
        if self._variant is None:
            following = 0
        else:
            following = 1 + (names.index(str(self._variant)) if self._variant in names else int(self._variant))
        self._variant = names[following] if following < len(names) else None
        self._attempt(lambda: setattr(self, "scene", self._prepare(self._load())))
        return f"showing {self._variant or 'the default materials'}"

    def _load(self) -> Scene:
        return load(self._path, up=self._up, animation=self._clip, variant=self._variant, columns=self._columns)

    def _attempt(self, change: Callable[[], None]) -> None:
        stamps = self._read_stamps()  # from before, so that a save during the load is not missed
        with holding_warnings() as caught:
            try:
                change()
                self.message = caught[0] if caught else ""
            except TexelcastError as error:
                self.message = str(error)
        self._take_stock()
        self._stamps = {path: stamps.get(path, stamp) for path, stamp in self._read_stamps().items()}

    def _read_stamps(self) -> dict[Path, tuple[int, int] | None]:
        return {path: _stamp(path) for path in self.scene.files}


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
