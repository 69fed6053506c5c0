"""A scene as a list of plain meshes, with whatever texelcast would derive for drawing written out."""

import functools
import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....errors import ArgumentError, warn
from ....plan.geometry import geometry_of, normals_for
from ....plan.normals import face_normals
from ....scene import transform
from ....scene.material import Material, samplers_of
from ....scene.mesh import PER_VERTEX, Mesh, polygons_of
from ....scene.node import Node
from ....scene.placement import placed_now
from ....values.arrays import Array, ranks, unit
from ....values.image import rescaled
from ....values.polygons import Polygons
from ...images.writer import png_bytes


@dataclass(frozen=True)
class Part:
    name: str
    mesh: Mesh  # with normals of length 1 or none at all, coordinates for its textures, and no face colours
    material: Material
    matrix: Array

    def in_world(self) -> Mesh:
        """For formats that have no transforms. Every mesh then has normals, since readers would smooth it."""
        mesh = self.mesh
        if mesh.normals is None and len(mesh.triangles) and not self.material.unlit:
            mesh = _with_normals(mesh, np.zeros(mesh.vertices.shape))
        faces, moved = polygons_of(mesh)[0], transform.apply(self.matrix, mesh.vertices)
        if np.linalg.det(self.matrix) < 0:
            backwards = -ranks(faces.lengths) % faces.lengths.repeat(faces.lengths)  # from the same first corner
            faces = Polygons(faces.corners[faces.starts.repeat(faces.lengths) + backwards], faces.sides)
        normals = None if mesh.normals is None else unit(mesh.normals @ np.linalg.pinv(self.matrix[:3, :3]))
        exact = np.array_equal(moved.astype(np.float32), moved, equal_nan=True)
        return mesh.replace(vertices=moved.astype(np.float32) if exact else moved, faces=faces, normals=normals)


def parts_of(root: Node, path: Path) -> list[Part]:
    placed = placed_now(root)
    plain = functools.cache(lambda mesh, material: _plain(mesh, material, path))
    parts = [
        Part(node.name, plain(placed.posed(index), node.material), node.material, placed.matrices[index])
        for index, node in enumerate(placed.nodes)
        if len(placed.meshes[index].vertices)
    ]
    if not parts:
        raise ArgumentError("there is no mesh to write")
    return parts


def _plain(mesh: Mesh, material: Material, path: Path) -> Mesh:
    normals = normals_for(geometry_of(mesh), material) if len(mesh.triangles) else mesh.normals
    mesh = mesh.replace(normals=None if normals is None or not normals.any() else unit(normals))
    framed = material.axes is not None or material.tile_size is not None
    planar = (material.mapping == "plane" and framed) or (mesh.uv is None and (framed or material.mapping == "plane"))
    if samplers_of(material) and planar and material.axes is not None:
        mesh = mesh.replace(uv=(mesh.vertices - material.origin) @ material.axes.T / (material.tile_size or 1))
    elif samplers_of(material) and (planar or material.mapping == "bilinear"):
        warn(f"{path}: the format has no {'plane' if planar else 'bilinear'} mapping, so a texture lies differently")
    if samplers_of(material) and mesh.uv is None and len(mesh.triangles):
        mesh, uv = _unshared(mesh), np.asarray(geometry_of(mesh).with_face_uv.uv)
        mesh = mesh.replace(uv=np.pad(uv, ((0, len(mesh.vertices) - len(uv)), (0, 0))))
    if mesh.face_colors is not None:
        colors = mesh.face_colors.repeat(polygons_of(mesh)[0].lengths, axis=0)
        mesh = _unshared(mesh)
        colors = np.pad(colors, ((0, len(mesh.vertices) - len(colors)), (0, 0)), constant_values=1)
        mesh = mesh.replace(colors=colors, face_colors=None)
    if mesh.normals is not None and len(mesh.triangles) and not mesh.normals.any(axis=1).all():
        return _with_normals(mesh, mesh.normals)
    return mesh


def _unshared(mesh: Mesh) -> Mesh:
    """With a vertex for each corner of each face, and then those of the lines and points."""
    faces, lines = polygons_of(mesh)
    rows = np.concatenate([faces.corners, lines.corners, mesh.points])
    arrays = {name: values[rows] for name in PER_VERTEX if (values := getattr(mesh, name)) is not None}
    own = np.split(np.arange(len(rows)), np.cumsum([len(faces.corners), len(lines.corners)]))
    return mesh.replace(
        faces=Polygons(own[0], faces.sides), lines=Polygons(own[1], lines.sides), points=own[2], **arrays
    )


def _with_normals(mesh: Mesh, normals: Array) -> Mesh:
    """Where a vertex has none, each face takes its own."""
    mesh = _unshared(mesh.replace(normals=normals))
    own, filled = unit(face_normals(mesh.vertices, mesh.triangles)), np.array(mesh.normals)
    for corners in mesh.triangles.T:
        lacking = ~filled[corners].any(axis=1)
        filled[corners[lacking]] = own[lacking]
    return mesh.replace(normals=np.where(filled.any(axis=1, keepdims=True), filled, (0, 0, 1)))


def png_of(pixels: Array) -> bytes:
    return png_bytes(rescaled(pixels, np.uint8) if pixels.dtype.kind == "f" else pixels)


def file_for(path: Path, pixels: Array, files: dict[Path, bytes]) -> str:
    """Adds an image beside the model. Its name has a hash of its content, so it never replaces another picture."""
    data = png_of(pixels)
    name = f"{'_'.join(path.stem.split())}-{hashlib.sha256(data).hexdigest()[:8]}.png"
    files[path.with_name(name)] = data
    return name
