"""Shortens faces that are far longer than the surface is wide. They would leave the others no room in a texture."""

import numpy as np

from ...plan.normals import face_normals
from ...values.arrays import Array, chunks, unit
from ..surface_samples import middle_of

SPIKE = 4.0
"""The length from which a face counts as one, where the whole area is 1."""


def without_spikes(vertices: Array, triangles: Array) -> tuple[Array, Array]:
    """The same faces. A spike gets vertices of its own, and the length of a square as large as all that is left."""
    areas = np.linalg.norm(face_normals(vertices, triangles), axis=1) / 2
    lengths = np.concatenate([_sides(vertices[triangles[part]])[1].max(axis=1) for part in chunks(len(triangles))])
    spikes = lengths > SPIKE * np.sqrt(areas.sum())
    if not (spikes.any() and areas.any()):
        return vertices, triangles
    half_width = (areas[spikes] / lengths[spikes]).sum() / 2
    wanted = half_width + np.sqrt(half_width**2 + areas[~spikes].sum())

    corners = vertices[triangles[spikes]]
    corners -= corners[:, :1].copy()
    sides, own_lengths = _sides(corners)
    along = unit(sides[range(len(sides)), own_lengths.argmax(axis=1)])[:, None]
    corners += (corners * along).sum(axis=2, keepdims=True) * along * (wanted / lengths[spikes, None, None] - 1)

    renumbered = triangles.copy()
    renumbered[spikes] = len(vertices) + np.arange(3 * len(corners)).reshape(-1, 3)
    used, renumbered = np.unique(renumbered, return_inverse=True)
    return np.vstack([vertices - middle_of(vertices), corners.reshape(-1, 3)])[used], renumbered.reshape(-1, 3)


def _sides(corners: Array) -> tuple[Array, Array]:
    sides = np.roll(corners, -1, axis=1) - corners
    return sides, np.linalg.norm(sides, axis=2)
