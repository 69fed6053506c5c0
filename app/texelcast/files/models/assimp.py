"""COLLADA, FBX and 3DS, through Assimp: meshes, their hierarchy, and their base and emissive colours."""

import base64
import functools
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import import_extra, warn
from ...scene.material import CLAY, Material
from ...scene.mesh import Mesh
from ...scene.node import Node
from ...scene.scene import Scene
from ...values.arrays import Array
from ..reading import decode
from ..sources import Sources
from .blemishes import Blemishes
from .isolated import decoded_by
from .numbering import source_of, vertex_lists

_DIFFUSE, _EMISSIVE = 1, 4  # Assimp's numbers for kinds of texture
_UNNAMED = ("DefaultMaterial", "%%%DEFAULT")  # what it calls a material that the file did not have


def read_with_assimp(data: bytes, path: Path, sources: Sources) -> Scene:
    import_extra("assimp_py", "models", f"Reading {path.suffix}")
    if path.suffix.lower() == ".dae":  # the library refuses a whole model for one line, and SketchUp writes many
        data, lines = re.subn(rb"<(lines|linestrips)\b[^>]*(?<!/)>.*?</\1>", b"", data, flags=re.DOTALL)
        if lines:
            warn(f"{path}: the lines were left out")
    content = decoded_by("assimp", data, path.suffix.lower())
    embedded = _embedded_images(data)

    def image(name: str) -> Array | None:
        stored = embedded.get(_base_name(name))
        return sources.texture(name, path) if stored is None else sources.embedded(stored, path, repr(name))

    material = functools.cache(lambda index, painted: _material(content["materials"][index], painted, image))
    with Blemishes(path) as blemishes:
        lists = vertex_lists(data, path.suffix.lower())
        meshes = [_mesh(given, lists, blemishes) for given in content["meshes"]]
    parts = [
        (mesh, material(given["material"], mesh.colors is not None))
        for mesh, given in zip(meshes, content["meshes"], strict=True)
    ]

    def node(name: str, matrix: Any, numbers: list[int], children: list[Any]) -> Node:
        below = [Node(*parts[number], name=name) for number in numbers] + [node(*child) for child in children]
        return Node(matrix=matrix, children=below, name=name)

    if re.search(rb"<animation[ >]|AnimationCurve[^N]", data):
        warn(f"{path}: the animation is not read; export it as glTF to keep that")
    return Scene([node(*content["root"])])  # Assimp has turned it upright


def _mesh(given: dict[str, Any], lists: list[Array], blemishes: Blemishes) -> Mesh:
    vertices = np.frombuffer(given.get("vertices", b""), np.float32).reshape(-1, 3)
    uv, normals, colors = (
        np.frombuffer(given[name], np.float32).reshape(len(vertices), -1) if name in given else None
        for name in ("uv", "normals", "colors")
    )
    return blemishes.mesh(
        vertices,
        source=source_of(vertices, lists),
        faces=np.frombuffer(given.get("indices", b""), np.uint32).reshape(-1, 3),
        uv=None if uv is None else np.pad(uv, ((0, 0), (0, 1)))[:, :2] * (1, -1) + (0, 1),
        normals=normals,
        colors=None if colors is None else colors.clip(0, 1),
    )


def _material(given: dict[str, Any], painted: bool, image: Callable[[str], Array | None]) -> Material:
    def color(key: str, default: float) -> Array:
        return np.nan_to_num(np.resize(given.get(key, default), 3)).clip(0, 1)

    names = given.get("TEXTURES", {})
    base, emissive = (image(names[kind][0]) if names.get(kind) else None for kind in (_DIFFUSE, _EMISSIVE))
    if base is None and not painted and given.get("NAME", _UNNAMED[0]) in _UNNAMED:
        return CLAY.replace(shading="smooth")
    opacity = given.get("OPACITY", 1)  # exporters disagree on its sense, so 0 is taken as opaque
    return Material(
        base,
        (
            *(color("COLOR_DIFFUSE", 1) if base is None and not painted else (1, 1, 1)),
            opacity if 0 < opacity < 1 else 1,
        ),
        emissive=color("COLOR_EMISSIVE", 0) if emissive is None else (1, 1, 1),
        emissive_texture=emissive,
        shading="smooth",
    )


def _base_name(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]


def _embedded_images(data: bytes) -> dict[str, bytes]:
    """Those of an FBX file, by name, which the library does not hand over."""
    images = {}
    for found in re.finditer(rb"\x10RelativeFilenameS(....)(.{0,2000}?)\x07ContentR(....)", data, re.DOTALL):
        name_length, length = (int.from_bytes(found[group], "little") for group in (1, 3))
        images[_base_name(decode(found[2][:name_length]))] = data[found.end() : found.end() + length]
    for name, text in re.findall(rb'RelativeFilename: "([^"]*)"\s*Content: ,((?:\s*"[^"]*",?)+)', data):
        with suppress(ValueError):
            images[_base_name(decode(name))] = b"".join(map(base64.b64decode, text.split(b",")))
    return {name: stored for name, stored in images.items() if stored}
