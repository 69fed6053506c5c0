"""Turns spheres and tubes into triangles, since no format has them."""

import numpy as np

from .... import limits
from ....plan.geometry import geometry_of
from ....plan.render.tolerances import STEEPEST_TAPER
from ....scene.mesh import Mesh, values_at
from ....values.arrays import Array, unit

USUAL_TRIANGLES = 2_000_000
"""In all. The more shapes there are, the coarser each becomes."""
FEWEST_SEGMENTS, MOST_SEGMENTS = 8, 32


def tessellated(mesh: Mesh) -> Mesh | None:
    """A closed solid for each of its spheres, and for each segment of its tubes. None if it has none."""
    if mesh.radius is None:
        return None
    geometry = geometry_of(mesh)
    ends = np.concatenate([geometry.topology.segments, geometry.dots])
    ends = ends[mesh.radius[ends].any(axis=1)]
    if not len(ends):
        return None
    segments = 4 * int(np.clip(np.sqrt(USUAL_TRIANGLES / len(ends)), FEWEST_SEGMENTS, MOST_SEGMENTS) // 4)
    limits.check("triangles for the spheres and tubes", segments**2 * len(ends), limits.TRIANGLES)

    is_sphere = ends[:, 0] == ends[:, 1]
    rows: list[Array] = []
    normals = []
    triangles = []
    for kind, has_waist in ((ends[~is_sphere], True), (ends[is_sphere], False)):
        own_rows, own_normals = _vertices(mesh, kind, segments, has_waist)
        firsts = sum(map(len, rows)) + own_rows.shape[1] * np.arange(len(kind))
        triangles.append((firsts[:, None, None] + _lattice(own_rows.shape[1], segments)).reshape(-1, 3))
        rows.append(own_rows.ravel())
        normals.append(own_normals.reshape(-1, 3))
    row = np.concatenate(rows)
    normal = np.concatenate(normals).astype(np.float32)
    values = values_at(mesh, row, slice(0)) if mesh.values_per == "vertex" else {}
    colors = None if mesh.colors is None or values else mesh.colors[row]
    vertices = mesh.vertices[row] + normal * mesh.radius[row, None]
    return Mesh(vertices, np.concatenate(triangles), normals=normal, colors=colors, **values)


def _vertices(mesh: Mesh, ends: Array, segments: int, has_waist: bool) -> tuple[Array, Array]:
    """For each shape's vertices, the mesh's vertex whose ball they lie on, and their normals.

    They are a pole, some rings, and the other pole. A tube has the ring at its waist twice, once on each ball.
    """
    along = mesh.vertices[ends[:, 1]].astype(float) - mesh.vertices[ends[:, 0]]
    length = np.linalg.norm(along, axis=1, keepdims=True)
    axis = np.where(length > 0, unit(along), (0, 1, 0))
    narrowing = -np.diff(np.asarray(mesh.radius)[ends]) / np.where(length > 0, length, np.inf)
    waist = np.pi / 2 + np.arcsin(narrowing.clip(-STEEPEST_TAPER, STEEPEST_TAPER))

    shares = np.linspace(0, 1, segments // 4 + 1)
    second = shares if has_waist else shares[1:]
    counts = np.array([1, *[segments] * (len(shares) + len(second) - 2), 1])
    polar = np.hstack([waist * shares, waist + (np.pi - waist) * second]).repeat(counts, axis=1)[..., None]
    ball = np.repeat([0, 1], [len(shares), len(second)]).repeat(counts)
    around = 2 * np.pi * np.arange(-1, counts.sum() - 1)[:, None] / segments
    x = unit(np.cross(axis, np.eye(3)[np.abs(axis).argmin(axis=1)]))
    outwards = np.cos(around) * x[:, None] + np.sin(around) * np.cross(axis, x)[:, None]
    return ends[:, ball], np.sin(polar) * outwards - np.cos(polar) * axis[:, None]


def _lattice(vertex_count: int, segments: int) -> Array:
    """The triangles of one shape, facing outwards."""
    rings = np.arange(1, vertex_count - 1).reshape(-1, segments)
    here = np.vstack([np.zeros(segments, int), rings, np.full(segments, vertex_count - 1)])
    beside = np.roll(here, -1, axis=1)
    lower = np.stack([here[1:-1], beside[1:-1], here[2:]], axis=-1)
    upper = np.stack([beside[:-2], beside[1:-1], here[1:-1]], axis=-1)
    return np.concatenate([lower, upper]).reshape(-1, 3)
