"""Opens whatever can be drawn."""

import contextlib
import os
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..errors import ArgumentError, each_warning_once, file_error, name_unused, suggestion
from ..scene import shapes
from ..scene.foreign import as_node, is_foreign
from ..scene.material import Material
from ..scene.node import Node, check_hierarchy
from ..scene.scene import Scene
from ..scene.styling import showing_values, with_radius, without_splats
from ..values.arguments import instance, positive
from ..values.choices import Up, choose
from .images.decoders import IMAGE_SUFFIXES, format_of
from .models.obj import read_obj
from .models.off import read_off
from .models.ply import read_ply
from .models.scans import read_las, read_pcd
from .models.splats.splat import read_splat
from .models.splats.spz import read_spz
from .models.splats.stored import scene_of
from .models.stl import is_binary_stl, read_stl
from .models.tables.names import checked_columns
from .models.tables.points import read_table
from .reading import PathLike, about, as_path, as_text
from .sources import CAD_SUFFIXES, MODEL_SUFFIXES, POINT_TABLES, SPLAT_SUFFIXES, Selection, Sources

_READERS = {".obj": read_obj, ".stl": read_stl, ".off": read_off}
_READERS_OF_VALUES = {".las": read_las, ".laz": read_las, ".pcd": read_pcd}


LOAD_OPTIONS = ("up", *Selection._fields, "radius")
"""The keywords of `load`, which the commands and batches pass on."""


def load(
    source: PathLike | Any,
    *,
    up: Up | None = None,
    animation: int | str | None = None,
    variant: int | str | None = None,
    columns: Sequence[int | str] | None = None,
    values: str | None = None,
    radius: float | None = None,
    as_points: bool = False,
) -> Scene:
    """Opens a model, an image, a scene file, a demo by its name, or an object of trimesh, Open3D or PyVista.

    An image becomes an unlit rectangle, one unit high, that faces +z. What a file holds but cannot be drawn gives a
    `TexelcastWarning`.

    Args:
        source: the models are OBJ, glTF, GLB, PLY, STL, 3MF, OFF, and points as XYZ, ASC, PTS or CSV. The extra
            `models` adds COLLADA, FBX and 3DS, `cad` adds STEP and IGES, and `scans` adds LAS, LAZ and PCD.
            Gaussian splats come from PLY, SPZ, SOG, .splat and glTF.
        up: the model's up axis, such as "z"; see `Scene`. By default "y", unless the file says otherwise.
        animation: the name or number of one of a glTF file's clips, which `Scene.animations` lists. By default the
            first plays, along with any others that move different things.
        variant: the name or number of one of a glTF file's sets of materials, which `Scene.variants` lists.
        columns: of a table of points: x, y and z, and then perhaps three for a colour and three for a normal. Each is
            a name, or a number from 0. By default its header says.
        values: what to show through a colour map, in place of the model's colours. Any model has "height". A scan, a
            PLY, a table or a PyVista object may also have "intensity", "class" or any other field of its own.
        radius: makes the model's points spheres and its lines tubes, in the units of their meshes.
        as_points: gives Gaussian splats as a plain cloud of their centres. So do `values` and `radius`.
    """
    up = up and choose("up", up, Up)
    if values is not None:
        instance("values", values, str)
    chosen = Selection(animation, variant, checked_columns(columns), values, bool(as_points))
    if radius is not None:
        radius = positive("radius", radius)
    if is_foreign(source):
        _refuse(chosen)
        name_unused(["as_points"] * chosen.as_points, "there are no splats")
        scene = Scene(as_node(source, values).children, up=up or "y")
        scene = scene if values is None else showing_values(scene, values, scene.up)
    else:
        loader = _Loader()
        with each_warning_once():
            scene = loader.load(locate(source), chosen, up)
        scene.files = tuple(loader.sources.paths)
        scene.up = up or scene.up
    return scene if radius is None else with_radius(scene, radius)


def demos() -> dict[str, Path]:
    paths = sorted(Path(str(entry)) for entry in files("texelcast.demos").iterdir())
    return {path.stem: path for path in paths if path.suffix == ".toml"}


def locate(source: PathLike) -> Path:
    """The file of that name, or else the demo."""
    path = as_path(source)
    if path.suffix or os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on long names)
        return path
    if str(source) in demos():
        return demos()[str(source)]
    if os.path.isdir(path):  # noqa: PTH112
        raise file_error(path, "this is a folder; name a model in it")
    raise file_error(path, f"there is no such file or demo{suggestion(source, demos())}")


class _Loader:
    """Loads each file once, so that a model named many times is one mesh, and a cycle of scene files is seen."""

    def __init__(self) -> None:
        self.sources = Sources()
        self._scenes: dict[tuple[str, Selection], Scene] = {}
        self._open: list[str] = []

    def load(self, path: Path, chosen: Selection, up: Up | None) -> Scene:
        scene = self._once(path, chosen)
        if chosen.as_points and not self.sources.have_splats:
            name_unused(["as_points"], "there are no splats")
        elif chosen.as_points:
            scene = without_splats(scene)
        if chosen.values is None:
            return scene
        with about(path):  # a scene file's own values have no name, so they are not those that were asked for
            return showing_values(scene, chosen.values, up or scene.up, were_read=path.suffix.lower() != ".toml")

    def _once(self, path: Path, chosen: Selection) -> Scene:
        real = os.path.realpath(path)
        if real in self._open:
            raise ArgumentError(f"the scene files form a cycle: {path.name} includes itself")
        limits.check("scene files inside each other", len(self._open), limits.INCLUDES)
        if (real, chosen) not in self._scenes:
            self._open.append(real)
            # Damaged numbers may overflow on their way to the check that refuses them.
            with about(path), np.errstate(all="ignore"):
                scene = self._scenes[real, chosen] = self._read(path, chosen)
                check_hierarchy(scene)
            scene.name = path.stem
            self._open.pop()
        return self._scenes[real, chosen]

    def _read(self, path: Path, chosen: Selection) -> Scene:
        data = self.sources.read(path)
        kind = ".sog" if path.name == "meta.json" else _kind(data, path.suffix.lower())
        with as_text(data) if kind in (".obj", ".off", ".gltf", ".toml", *POINT_TABLES) else contextlib.nullcontext():
            return self._parse(data, kind, path, chosen)

    def _parse(self, data: bytes, kind: str, path: Path, chosen: Selection) -> Scene:
        _refuse(chosen, kind)
        if kind in POINT_TABLES:
            return read_table(data, path, chosen.columns, chosen.values)
        if kind == ".ply":
            return read_ply(data, path, self.sources, chosen)
        self.sources.have_splats |= kind in SPLAT_SUFFIXES
        if kind == ".sog":
            from .models.splats.sog import read_sog

            return scene_of(read_sog(data, path, self.sources), path)
        if kind in SPLAT_SUFFIXES:
            return scene_of(read_spz(data, path) if kind == ".spz" else read_splat(data), path)
        if reader_of_values := _READERS_OF_VALUES.get(kind):
            return reader_of_values(data, path, self.sources, chosen.values)
        if kind == "image":
            pixels = self.sources.image(path)
            material = Material(pixels, wrap="clamp", unlit=True)
            return Scene([Node(shapes.quad(pixels.shape[1] / pixels.shape[0], 1), material)])
        if kind == ".toml":
            from .scenes.reader import read_scene_file

            return read_scene_file(data, path, self.sources, self.load)
        if kind in (".gltf", ".glb"):
            from .models.gltf.scene import read_gltf

            return read_gltf(data, path, self.sources, chosen)
        if kind == ".3mf":
            from .models.three_mf.scene import read_3mf

            return read_3mf(data, path, self.sources)
        if kind in CAD_SUFFIXES:
            from .models.cad import read_cad

            return read_cad(data, path, self.sources)
        if reader := _READERS.get(kind):
            return reader(data, path, self.sources)
        from .models.assimp import read_with_assimp

        return read_with_assimp(data, path, self.sources)


def _refuse(chosen: Selection, kind: str = "") -> None:
    """Whatever was chosen that such a file does not have."""
    if chosen.columns and kind not in POINT_TABLES:
        raise ArgumentError("there are no columns to choose; only tables of points have them")
    for what, name in (("animation", chosen.animation), ("variant", chosen.variant)):
        if name is not None and kind not in (".gltf", ".glb"):
            raise ArgumentError(f"there is no {what} {name!r}; only glTF files have clips and variants")


def _kind(data: bytes, suffix: str) -> str:
    """By content where that is certain, and otherwise by suffix."""
    if not data:
        raise ArgumentError("the file is empty")
    if data.startswith((b"glTF", b"ply\n", b"ply\r")):
        return ".glb" if data.startswith(b"glTF") else ".ply"
    if suffix in SPLAT_SUFFIXES:  # a .splat begins with any bytes at all
        return suffix
    if data.startswith(b"LASF"):
        return ".las"
    if is_binary_stl(data) and suffix not in IMAGE_SUFFIXES:
        return ".stl"
    if format_of(data) in ("PNG", "JPEG", "GIF", "TIFF", "EXR"):
        return "image"
    if suffix in MODEL_SUFFIXES:
        return suffix
    if format_of(data) or suffix in IMAGE_SUFFIXES:
        return "image"
    raise ArgumentError(f"the file is neither an image nor one of {', '.join(MODEL_SUFFIXES)}")
