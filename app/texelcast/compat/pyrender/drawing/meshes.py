"""Meshes, with their outlines and the lines that show their normals."""

from typing import Any

import numpy as np

from .... import Mesh
from ....values.arrays import Array, unit
from ....values.polygons import fan, strip
from ..constants import GLTF
from ..primitive import Primitive
from .keeping import kept
from .materials import as_shown

NORMAL_LENGTH = 0.05  # as a share of the primitive's size


def mesh_of(source: Primitive, is_flat: bool) -> Mesh:
    def make() -> Mesh:
        order = np.arange(len(source.positions)) if source.indices is None else source.indices.ravel()
        return Mesh(
            source.positions,
            uv=None if source.texcoord_0 is None else source.texcoord_0 * np.float32((1, -1)) + np.float32((0, 1)),  # type: ignore[arg-type]
            normals=source.normals,
            tangents=source.tangents,
            colors=None if source.color_0 is None else as_shown(source.color_0, is_flat),
            **_joined(order, source.mode),
        )

    return kept(source, ("mesh", is_flat and source.color_0 is not None), None, make)


def _joined(order: Array, mode: int) -> dict[str, Any]:
    count = len(order)
    match mode:
        case GLTF.POINTS:
            return {"points": order}
        case GLTF.LINES:
            return {"lines": order[: count - count % 2].reshape(-1, 2)}
        case GLTF.LINE_STRIP | GLTF.LINE_LOOP:
            return {"lines": [np.append(order, order[: int(mode == GLTF.LINE_LOOP)])]} if count > 1 else {}
        case GLTF.TRIANGLES:
            return {"faces": order[: count - count % 3].reshape(-1, 3)}
    return {"faces": order[(strip if mode == GLTF.TRIANGLE_STRIP else fan)(count)]} if count > 2 else {}


def towards(eye: Array, points: Array) -> Array:
    """From each point to a homogeneous eye."""
    return eye[:3] - eye[3] * points


def facing(source: Primitive, mesh: Mesh, eye: Array, instance: int) -> Mesh:
    """pyrender lights whatever has no normals as if it faced the camera."""
    return kept(
        source,
        ("facing", instance),
        (mesh, eye.tobytes()),
        lambda: mesh.replace(normals=unit(towards(eye, mesh.vertices))),
    )


def outlines(source: Primitive, mesh: Mesh, eye: Array | None, instance: int) -> Mesh:
    """The edges of all the triangles, or only of those that face an eye."""

    def make() -> Mesh:
        triangles = mesh.triangles
        if eye is not None:
            corners = mesh.vertices[triangles]
            triangles = triangles[(_face_normals(corners) * towards(eye, corners[:, 0])).sum(axis=1) > 0]
        return Mesh(mesh.vertices, colors=mesh.colors, lines=triangles[:, [0, 1, 2, 0]])

    return kept(source, ("outlines", instance), (mesh, None if eye is None else eye.tobytes()), make)


def normal_lines(source: Primitive, mesh: Mesh, of_faces: bool) -> Mesh:
    def make() -> Mesh:
        if of_faces:
            corners = mesh.vertices[mesh.triangles]
            feet, normals = corners.mean(axis=1), unit(_face_normals(corners))
        else:
            feet, normals = (np.empty((0, 3)),) * 2 if mesh.normals is None else (mesh.vertices, unit(mesh.normals))
        ends = np.stack([feet, feet + NORMAL_LENGTH * source.scale * normals], axis=1).reshape(-1, 3)
        return Mesh(ends, lines=np.arange(len(ends)).reshape(-1, 2))

    return kept(source, ("normals", of_faces), mesh, make)


def _face_normals(corners: Array) -> Array:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
