"""Normals for meshes that bring none."""

import numpy as np

from ..values.arrays import Array, chunks, unit, weld

CREASE_DEGREES = 32
"""A vertex is on a crease if a face around it leans further than this from their average."""


def face_normals(vertices: Array, triangles: Array) -> Array:
    """(n, 3), each twice as long as its triangle's area."""
    a, b, c = vertices[triangles.T].astype(np.float64)
    return np.cross(b - a, c - a)


def corner_angles(vertices: Array, triangles: Array) -> Array:
    points = vertices[triangles].astype(np.float64)
    edges = unit(np.roll(points, -1, axis=1) - points)
    return np.asarray(np.arccos(-np.einsum("nci,nci->nc", edges, np.roll(edges, 1, axis=1)).clip(-1, 1)))


def smooth_normals(vertices: Array, triangles: Array) -> Array:
    """Vertex normals, with each face weighted by its angle there. On creases they are zero: each face uses its own."""
    firsts, groups = weld(vertices)  # a seam in the texture splits vertices, but is no crease
    sums = np.zeros((len(firsts), 3))
    for part in chunks(len(triangles)):
        angles = corner_angles(vertices, triangles[part])
        for axis, component in enumerate(unit(face_normals(vertices, triangles[part])).T):
            np.add.at(sums[:, axis], groups[triangles[part]].ravel(), (angles * component[:, None]).ravel())
    averages = unit(sums).astype(np.float32)
    creased = np.zeros(len(firsts), bool)
    for part in chunks(len(triangles)):
        normals, corners = unit(face_normals(vertices, triangles[part])), groups[triangles[part]]
        leaning = np.einsum("nci,ni->nc", averages[corners], normals) < np.cos(np.radians(CREASE_DEGREES))
        creased[corners[leaning & normals.any(axis=1, keepdims=True)]] = True
    averages[creased] = 0
    return averages[groups]
