"""The scene in the window, and the files behind it."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...errors import TexelcastError, holding_warnings
from ...files.images.decoders import format_of
from ...files.load import load, locate
from ...files.reading import read_bytes
from ...files.sources import MODEL_SUFFIXES, Sources
from ...plan.render.materials import is_bare_cloud
from ...scene.foreign import as_node
from ...scene.framing import Framing
from ...scene.placement import place
from ...scene.scene import Scene, as_scene
from ...scene.splats.splats import Splats
from ...scene.styling import styled
from ...values.choices import Up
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
        **of_the_file: Any,
    ) -> None:
        """`of_the_file` has more arguments of `load`, which do not carry over to a file that is dropped."""
        self._prepare = prepare
        self._up = up
        self._clip = clip
        self._variant = variant
        self._of_the_file: dict[str, Any] = of_the_file
        self.message = ""
        self._path = locate(source) if isinstance(source, str | os.PathLike) else None
        self.scene = prepare(as_scene(as_node(source)) if self._path is None else self._load())
        self._stamps = self._read_stamps()
        self.take_stock()

    def take_stock(self) -> None:
        """To be called when the scene has changed. Most of what is known of it is worked out only when it is needed."""
        self.duration = self.scene.duration
        drawn = [node for node in self.scene.walk() if node.mesh]
        self.is_empty = not drawn
        self._materials = {node.material for node in drawn if not isinstance(node.mesh, Splats)}
        self.has_overlay = any(material.wireframe == "overlay" for material in self._materials)
        self.has_values = any(node.mesh and node.mesh.values is not None for node in drawn)
        self.has_bare_cloud = functools.cache(lambda: any(map(is_bare_cloud, place(self.scene).meshes)))
        self.summary = functools.cache(lambda: _in_rows(summary(place(self.scene))))
        self.usual_face = functools.cache(lambda: usual_face(place(self.scene)))
        self.framing = functools.cache(lambda: Framing.of(self.scene.at(self.scene.time or 0)))
        self.guides = functools.cache(lambda: axes_and_grid(self.framing()))

    @property
    def clips(self) -> tuple[str, ...]:
        """Those that can be chosen, which takes the file."""
        return self.scene.animations if self._path else ()

    @property
    def clip(self) -> str:
        return (
            self._clip if isinstance(self._clip, str) and self._clip in self.clips else self.clips[int(self._clip or 0)]
        )

    @clip.setter
    def clip(self, name: str) -> None:
        self._clip = name
        self._load_again()

    @property
    def variants(self) -> tuple[str | None, ...]:
        """None stands for the file's own materials."""
        return None, *(self.scene.variants if self._path else ())

    @property
    def variant(self) -> int | str | None:
        return self._variant if self._variant in self.variants else self.scene.variants[int(self._variant or 0)]

    @variant.setter
    def variant(self, name: str | None) -> None:
        self._variant = name
        self._load_again()

    def own(self, setting: str) -> Any:
        """What all the scene's materials say about a setting; None if they differ. Those of splats do not count."""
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
            self._clip = self._variant = None
            self._of_the_file = {}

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
        self._load_again()
        return True

    def _load_again(self) -> None:
        self._attempt(lambda: setattr(self, "scene", self._prepare(self._load())))

    def _load(self) -> Scene:
        return load(self._path, up=self._up, animation=self._clip, variant=self._variant, **self._of_the_file)

    def _attempt(self, change: Callable[[], None]) -> None:
        stamps = self._read_stamps()  # from before, so that a save during the load is not missed
        with holding_warnings() as caught:
            try:
                change()
                self.message = caught[0] if caught else ""
            except TexelcastError as error:
                self.message = str(error)
        self.take_stock()
        self._stamps = {path: stamps.get(path, stamp) for path, stamp in self._read_stamps().items()}

    def _read_stamps(self) -> dict[Path, tuple[int, int] | None]:
        return {path: _stamp(path) for path in self.scene.files}


def _in_rows(facts: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
    """The bounds take two."""
    *counts, (name, bounds) = facts
    return *counts, *zip((name, "to"), bounds.split(" to "), strict=False)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
