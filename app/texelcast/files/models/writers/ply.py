"""Binary PLY, with at most one texture beside it."""

from pathlib import Path

import numpy as np

from ....errors import ArgumentError, warn
from ....scene.material import samplers_of
from ....scene.mesh import polygons_of
from ....scene.texture import Slot
from ....values.arrays import Array
from ....values.color import linear_rgba, to_srgb
from ..mtl import CLAMPED, UNLIT
from .parts import SavedMesh, file_for

_TYPES = {"f4": "float", "f8": "double", "u1": "uchar"}


def ply_files(path: Path, parts: list[SavedMesh]) -> dict[Path, bytes]:
    files: dict[Path, bytes] = {}
    meshes = [part.in_world() for part in parts]
    # Plain lines and points have no say in the texture of the faces beside them.
    wearers = [part for part in parts if len(part.mesh.triangles) or Slot.BASE in samplers_of(part.material)] or parts
    bases = {samplers_of(part.material).get(Slot.BASE) for part in wearers}
    if len({base and base.texture for base in bases}) > 1:
        raise ArgumentError("PLY holds one texture for the whole model; use .glb or .obj")
    if len({(part.material.unlit, base and base.wrap) for part in wearers for base in bases}) > 1:
        warn(f"{path}: PLY holds one wrap for the whole model, and is unlit either wholly or not at all")
    comments = [UNLIT[2:]] * all(part.material.unlit for part in wearers)
    if base := bases.pop():
        comments += [
            f"TextureFile {file_for(path, base.texture.pixels, files)}",
            *[CLAMPED[2:]] * (base.wrap == ("clamp", "clamp")),
        ]

    columns = {"x y z": np.concatenate([mesh.vertices for mesh in meshes])}
    if any(mesh.normals is not None for mesh in meshes):
        columns["nx ny nz"] = np.concatenate(
            [0 * mesh.vertices if mesh.normals is None else mesh.normals for mesh in meshes], dtype="f4"
        )
    if all(part.mesh.uv is not None for part in wearers):
        uv = np.concatenate([np.zeros((len(mesh.vertices), 2)) if mesh.uv is None else mesh.uv for mesh in meshes])
        columns["s t"] = (uv * (1, -1) + (0, 1)).astype("f4")
    if not base or any(part.mesh.colors is not None or min(part.material.color) < 1 for part in parts):
        own = (np.ones((len(mesh.vertices), 4)) if mesh.colors is None else mesh.colors for mesh in meshes)
        light = np.concatenate(
            [linear_rgba(each) * linear_rgba(part.material.color) for each, part in zip(own, parts, strict=True)]
        )
        columns["red green blue alpha"] = np.rint(255 * np.hstack([to_srgb(light[:, :3]), light[:, 3:]])).astype("u1")

    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    triangles = np.concatenate([mesh.triangles + start for mesh, start in zip(meshes, starts, strict=False)])
    edges = np.concatenate(
        [polygons_of(mesh)[1].edges(closed=False) + start for mesh, start in zip(meshes, starts, strict=False)]
    )
    if (len(triangles) or len(edges)) and any(len(mesh.points) for mesh in meshes):
        warn(f"{path}: PLY holds no points beside faces or lines; GLB would keep them")
    faces = np.empty(len(triangles), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, triangles
    header, vertices = vertex_element(columns, comments)
    if len(faces):
        header += [f"element face {len(faces)}", "property list uchar int vertex_indices"]
    if len(edges):
        header += [f"element edge {len(edges)}", "property int vertex1", "property int vertex2"]
    return files | {path: joined(header, vertices, faces, edges.astype("<i4"))}


def vertex_element(columns: dict[str, Array], comments: list[str]) -> tuple[list[str], Array]:
    """The header so far, and the rows. Each key names the columns of its array."""
    fields = [(name, f"<{block.dtype.str[1:]}") for names, block in columns.items() for name in names.split()]
    blocks = [np.ascontiguousarray(block, block.dtype.newbyteorder("<")).view(np.uint8) for block in columns.values()]
    rows = np.hstack(blocks)
    header = ["ply", "format binary_little_endian 1.0", *(f"comment {each}" for each in comments)]
    header += [f"element vertex {len(rows)}", *(f"property {_TYPES[kind[1:]]} {name}" for name, kind in fields)]
    return header, rows


def joined(header: list[str], *elements: Array) -> bytes:
    return b"".join(["\n".join([*header, "end_header\n"]).encode(), *(each.tobytes() for each in elements)])
