"""Gives a target the normals and tangents that its normal map will be read by.

They are saved with it. The tangents are also those that MikkTSpace makes, which is what other programs do without them.
"""

import numpy as np

from ...plan.normals import corner_angles, face_normals, smooth_normals
from ...scene.mesh import Mesh
from ...scene.node import Node
from ...scene.placement import Placement, placed_now
from ...values.arrays import Array, unit, weld
from ..looks.tangents import tangents_of, texture_axes
from ..unwrapping.splitting import split


def with_frames(placed: Placement) -> Placement:
    nodes = []
    for index, node in enumerate(placed.nodes):
        mesh = placed.posed(index)
        if len(mesh.triangles):
            is_flat = node.material.shading == "flat"
            has_frames = mesh.tangents is not None and mesh.normals is not None and mesh.normal_uv is None
            if is_flat or not has_frames:
                mesh = _with_tangents(mesh.replace(normals=_normals(mesh, is_flat), normal_uv=None))
            material = node.material.replace(shading="auto") if is_flat else node.material
            nodes.append(Node(mesh, material, matrix=placed.matrices[index], name=node.name))
    return placed_now(Node(children=nodes))


def _normals(mesh: Mesh, is_flat: bool) -> Array:
    """A crease stays sharp only along a seam of the texture. Elsewhere one texel would have to serve both its sides."""
    if mesh.normals is not None and not is_flat:
        normals = unit(mesh.normals)
    else:
        normals = smooth_normals(mesh.vertices, mesh.triangles)
    if not normals.any(axis=1).all():
        groups = weld(np.hstack([mesh.vertices, np.asarray(mesh.uv)]))[1]
        of_faces = unit(face_normals(mesh.vertices, mesh.triangles))[:, None]
        normals = np.where(
            normals.any(axis=1, keepdims=True), normals, _mean(mesh, groups[mesh.triangles], of_faces)[groups]
        )
    return np.where(normals.any(axis=1, keepdims=True), normals, (0, 0, 1))


def _with_tangents(mesh: Mesh) -> Mesh:
    uv, normals = np.asarray(mesh.uv), np.asarray(mesh.normals)
    axes = texture_axes(mesh.vertices[mesh.triangles].astype(float), uv[mesh.triangles].astype(float))
    right, up = (each.repeat(3, axis=0) for each in axes)
    tangents = tangents_of(right, up, normals[mesh.triangles.ravel()]).reshape(-1, 3, 4)
    is_mirrored = tangents[..., 3] < 0
    groups = 2 * weld(np.hstack([mesh.vertices, normals, uv]))[1][mesh.triangles] + is_mirrored
    tangents[..., :3] = _mean(mesh, groups, tangents[..., :3])[groups]
    return split(mesh, is_mirrored, tangents=tangents)


def _mean(mesh: Mesh, groups: Array, directions: Array) -> Array:
    """Of the directions at the corners (faces, 3) in each group. Each counts by its corner's angle."""
    weighted = (directions * corner_angles(mesh.vertices, mesh.triangles)[..., None]).reshape(-1, 3)
    return unit(np.column_stack([np.bincount(groups.ravel(), each, len(mesh.vertices)) for each in weighted.T]))
