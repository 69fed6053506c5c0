"""A scene as a list of plain meshes, with whatever texelcast would derive for drawing written out."""

import functools
import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....errors import ArgumentError, warn
from ....plan.geometry import geometry_of, normals_for
from ....plan.normals import face_normals
from ....plan.scales import Scale, scales_of
from ....scene import transform
from ....scene.material import Material, samplers_of, under_values
from ....scene.mesh import PER_VERTEX, Mesh, polygons_of
from ....scene.node import Node
from ....scene.placement import placed_now
from ....scene.splats.splats import Splats
from ....scene.texture import Slot
from ....values.arrays import Array, unit
from ....values.color import to_linear, to_srgb
from ....values.image import rescaled
from ....values.polygons import Polygons
from ...images.originals import original_of
from ...images.png import png_bytes
from .capsules import tessellated

_EDGES_TO_TRY = 100_000
_VISIBLE_DIFFERENCE = 4 / 255


@dataclass(frozen=True)
class SavedMesh:
    name: str
    mesh: Mesh  # with normals of length 1 or none at all, coordinates for its textures, and no face colours or values
    material: Material
    matrix: Array

    def in_world(self) -> Mesh:
        """For formats that have no transforms. Every mesh then has normals, since readers would smooth it."""
        mesh = self.mesh
        if mesh.normals is None and len(mesh.triangles) and not self.material.unlit:
            mesh = _with_normals(mesh, np.zeros(mesh.vertices.shape))
        faces, moved = polygons_of(mesh)[0], transform.apply(self.matrix, mesh.vertices)
        if np.linalg.det(self.matrix) < 0:
            faces = faces.reversed()
        normals = None if mesh.normals is None else unit(mesh.normals @ np.linalg.pinv(self.matrix[:3, :3]))
        exact = np.array_equal(moved.astype(np.float32), moved, equal_nan=True)
        return mesh.replace(vertices=moved.astype(np.float32) if exact else moved, faces=faces, normals=normals)


def parts_of(root: Node, path: Path, upright: bool) -> list[SavedMesh]:
    placed = placed_now(root)
    matrices = transform.upright(getattr(root, "up", "y")) @ placed.matrices if upright else placed.matrices
    plain = functools.cache(lambda mesh, material: _plain(mesh, material, path))
    scales = scales_of((mesh, node.material) for mesh, node in zip(placed.meshes, placed.nodes, strict=True))

    @functools.cache
    def pieces(mesh: Mesh, material: Material) -> list[tuple[Mesh, Material]]:
        mesh = mesh.as_points() if isinstance(mesh, Splats) else mesh
        return [_colored(*pair, scales.get(material), path) for pair in _without_capsules(mesh, material)]

    parts = []
    for index, node in enumerate(placed.nodes):
        for mesh, material in pieces(placed.posed(index), node.material):
            parts.append(SavedMesh(as_text(node.name, path), plain(mesh, material), material, matrices[index]))
    if not parts:
        raise ArgumentError("there is no mesh to write")
    return parts


def as_text(name: str, path: Path) -> str:
    """A name from a file system may hold bytes that are no text."""
    text = re.sub("[\0\ud800-\udfff]", "\ufffd", str(name))
    if text != str(name):
        warn(f"{path}: the name {name!a} is not text, and is written as {text!a}")
    return text


def is_clear(mesh: Mesh, material: Material) -> bool:
    """Whether anything would show through it, if its alpha counted."""
    base = samplers_of(material).get(Slot.BASE)
    is_tinted = material.color[3] < 1 or (mesh.colors is not None and mesh.colors[:, 3].min() < 1)
    is_cut_away = material.alpha_mode == "cutout" and material.alpha_cutoff > 1
    return bool(is_tinted or is_cut_away or (base and base.texture.see_through))


def _without_capsules(mesh: Mesh, material: Material) -> Iterator[tuple[Mesh, Material]]:
    """Spheres and tubes become a mesh of their own, which has no textures."""
    if mesh.radius is None and len(mesh.vertices):
        yield mesh, material
    elif len(mesh.triangles):
        yield mesh.replace(vertices=np.nan_to_num(mesh.vertices), lines=None, points=None, radius=None), material
    if solids := tessellated(mesh):
        bare = dict.fromkeys(f"{slot.prefix}texture" for slot in Slot) | {"shading": "smooth", "wireframe": "off"}
        yield solids, material.replace(**bare)


def _colored(mesh: Mesh, material: Material, scale: Scale | None, path: Path) -> tuple[Mesh, Material]:
    """With colours in place of any values."""
    if mesh.values is None or scale is None:
        return mesh, material
    if mesh.values_per == "vertex" and _strays_between_vertices(mesh, scale):
        warn(f"{path}: the values are written as colours of the vertices, so between those the colour map is blurred")
    own = "colors" if mesh.values_per == "vertex" else "face_colors"
    changes = dict.fromkeys(("values", "colors", "face_colors")) | {own: scale.colors_of(mesh.values)}
    return mesh.replace(**changes), under_values(material)


def _strays_between_vertices(mesh: Mesh, scale: Scale) -> bool:
    """Whether, halfway along some of the edges, a blend of the ends' colours visibly differs from the map's."""
    sides = mesh.triangles[:, (0, 1, 1, 2, 2, 0)].reshape(-1, 2)
    ends = np.asarray(mesh.values, float)[np.concatenate([sides, geometry_of(mesh).topology.segments[:, :2]])]
    ends = ends[:: len(ends) // _EDGES_TO_TRY + 1]
    blend = to_srgb(to_linear(scale.colors_of(ends)[..., :3]).mean(axis=1))
    with np.errstate(invalid="ignore"):  # infinite values
        differences = np.abs(blend - scale.colors_of(ends.mean(axis=1))[:, :3])
    return int(np.count_nonzero(differences.max(axis=1) > _VISIBLE_DIFFERENCE)) > 0.002 * len(ends)


def _plain(mesh: Mesh, material: Material, path: Path) -> Mesh:
    normals = normals_for(geometry_of(mesh), material) if len(mesh.triangles) else mesh.normals
    mesh = mesh.replace(normals=None if normals is None or not normals.any() else unit(normals))
    framed = material.axes is not None or material.tile_size is not None
    planar = (material.mapping == "plane" and framed) or (mesh.uv is None and (framed or material.mapping == "plane"))
    if samplers_of(material) and planar and material.axes is not None:
        mesh = mesh.replace(uv=(mesh.vertices - material.origin) @ material.axes.T / (material.tile_size or 1))
    elif samplers_of(material) and (planar or material.mapping in ("bilinear", "affine")):
        warn(
            f"{path}: the format has no {'plane' if planar else material.mapping} mapping, so textures lie differently"
        )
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


def encoded(pixels: Array) -> tuple[bytes, str]:
    """The file that the pixels came from, or else a new PNG; and "png" or "jpeg"."""
    data = original_of(pixels) or png_bytes(rescaled(pixels, np.uint8) if pixels.dtype.kind == "f" else pixels)
    return data, "png" if data.startswith(b"\x89PNG") else "jpeg"


def stem_beside(path: Path) -> str:
    """For files that a model names: one word, which means nothing to a reader."""
    return re.sub("[\\s\\\\#\ud800-\udfff]+", "_", path.stem.strip())


def file_for(path: Path, pixels: Array, files: dict[Path, bytes]) -> str:
    """Adds an image beside the model. Its name has a hash of its content, so it never replaces another picture."""
    data, kind = encoded(pixels)
    name = f"{stem_beside(path)}-{hashlib.sha256(data).hexdigest()[:8]}.{kind.replace('jpeg', 'jpg')}"
    files[path.with_name(name)] = data
    return name
