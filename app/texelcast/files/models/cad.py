"""Reads STEP and IGES, whose exact surfaces Open CASCADE turns into triangles."""

import functools
import re
from pathlib import Path

from ...errors import ArgumentError, import_extra, warn
from ...scene import transform
from ...scene.material import CLAY, Material
from ...scene.node import Node
from ...scene.scene import Scene
from ..sources import Selection, Sources
from .gltf.scene import read_gltf
from .isolated import decoded_by

METRES_PER_MILLIMETRE = 0.001
ROUGHNESS = 0.5


def read_cad(data: bytes, path: Path, sources: Sources) -> Scene:
    """The scene is in metres, whatever the file's unit."""
    kind = "step" if path.suffix.lower() in (".step", ".stp") else "iges"
    import_extra("cascadio", "cad", f"Reading {kind.upper()}")
    triangles = decoded_by("cascadio", data, f".{kind}")
    refers_to_parts = kind == "step" and re.search(rb"=\s*DOCUMENT_FILE\s*\(\s*'[^']*\.ste?p'", data, re.IGNORECASE)
    if refers_to_parts:
        warn(f"{path}: the parts that it keeps in other files are left out; export the assembly as one file")
    if not triangles:
        raise ArgumentError(f"the file has no surfaces, or is not {kind.upper()}")
    parts = read_gltf(triangles, path, sources, Selection()).children
    if kind == "iges":  # the library leaves these in millimetres
        parts = [Node(children=parts, matrix=transform.scale(METRES_PER_MILLIMETRE), name=path.stem)]
    scene = Scene(parts, up="z")
    painted = functools.cache(_painted)
    for node in scene.walk():
        if node.mesh is not None:
            node.material = painted(node.material)
    return scene


def _painted(given: Material) -> Material:
    """The files have only colours, to which glTF's defaults would add rough metal."""
    has_color = min(given.color) < 0.999
    return Material(color=given.color if has_color else CLAY.color, metallic=0, roughness=ROUGHNESS)
