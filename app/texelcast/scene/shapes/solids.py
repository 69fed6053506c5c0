"""Sheets and solids, with UVs and with faces that point outwards. All but arrows are centred on the origin."""

import numpy as np
from numpy.typing import ArrayLike

from ... import limits
from ...errors import ArgumentError
from ...values.arguments import numbers, positive, whole
from ...values.arrays import Array, unit
from ...values.polygons import Polygons
from ..mesh import Mesh

_AXIS_COLORS = ((220, 50, 47), (64, 160, 43), (38, 110, 230))


def quad(width: float = 1, height: float = 1) -> Mesh:
    """One rectangle in the xy plane, facing +z."""
    return grid(width, height, 1, 1)


def grid(width: float = 1, height: float = 1, columns: int = 8, rows: int = 8) -> Mesh:
    """A rectangle of columns × rows quads in the xy plane, facing +z, with one copy of the texture across it."""
    uv, quads = _lattice(whole("columns", columns, 1), whole("rows", rows, 1))
    return Mesh((uv - 0.5) * (positive("width", width), -positive("height", height)), quads, uv)


def cube(size: float = 1) -> Mesh:
    """Six quads, each with the whole texture upright: front (+z), right, back, left, top and bottom."""
    uv, (corners,) = _lattice(1, 1)
    x, y, z = np.eye(3)
    sides = [(x, y), (-z, y), (-x, y), (z, y), (x, -z), (x, z)]
    vertices = [np.cross(right, up) / 2 + (u - 0.5) * right + (0.5 - v) * up for right, up in sides for u, v in uv]
    return Mesh(np.array(vertices) * positive("size", size), corners + 4 * np.arange(6)[:, None], np.tile(uv, (6, 1)))


def pyramid(size: float = 1, height: float = 1) -> Mesh:
    """Four triangles and a square base of side `size`, pointing along +y."""
    base = np.array([(-1, -1, 1), (1, -1, 1), (1, -1, -1), (-1, -1, -1)])
    sides = [corner for i in range(4) for corner in (base[i], base[(i + 1) % 4], (0, 1, 0))]
    vertices = np.array([*sides, *base]) * (positive("size", size), positive("height", height), size) / 2
    uv = [(0, 1), (1, 1), (0.5, 0)] * 4 + [(0, 0), (1, 0), (1, 1), (0, 1)]
    return Mesh(vertices, [[0, 1, 2], [3, 4, 5], [6, 7, 8], [9, 10, 11], [12, 15, 14, 13]], uv)


def sphere(radius: float = 0.5, segments: int = 48, rings: int = 24) -> Mesh:
    """A globe of `segments` faces around and `rings` from pole to pole. The texture's middle faces +z."""
    uv, quads = _lattice(whole("segments", segments, 3), whole("rings", rings, 2))
    longitude, colatitude = _angle(uv[:, 0]), np.pi * uv[:, 1]
    girth = np.where(uv[:, 1] % 1 == 0, 0, np.sin(colatitude))
    normals = np.stack([girth * np.sin(longitude), np.cos(colatitude), girth * np.cos(longitude)], axis=1)
    # The faces at the poles are triangles, whose tips take the u of their middles.
    uv[girth == 0, 0] += 0.5 / segments
    return Mesh(normals * positive("radius", radius), _between_poles(quads, segments), uv, normals)


def torus(radius: float = 0.35, tube: float = 0.15, segments: int = 48, rings: int = 24) -> Mesh:
    """A ring around the y axis, of `segments` quads along it and `rings` around its tube of radius `tube`."""
    uv, quads = _lattice(whole("segments", segments, 3), whole("rings", rings, 3))
    along, around = _angle(uv[:, 0]), _angle(uv[:, 1])
    outwards = np.stack([np.sin(along), np.zeros_like(along), np.cos(along)], axis=1)
    normals = outwards * np.cos(around)[:, None] - np.outer(np.sin(around), (0, 1, 0))
    return Mesh(outwards * positive("radius", radius) + normals * positive("tube", tube), quads, uv, normals)


def cylinder(radius: float = 0.5, height: float = 1, segments: int = 48) -> Mesh:
    """A closed cylinder along the y axis."""
    radius = positive("radius", radius)
    top = positive("height", height) / 2
    return _revolved(_straight((0, top), (radius, top), (radius, -top), (0, -top)), segments)


def cone(radius: float = 0.5, height: float = 1, segments: int = 48) -> Mesh:
    """A closed cone that points along +y."""
    top = positive("height", height) / 2
    return _revolved(_straight((0, top), (positive("radius", radius), -top), (0, -top)), segments)


def capsule(radius: float = 0.25, height: float = 1, segments: int = 48, rings: int = 12) -> Mesh:
    """A cylinder along the y axis, with half a sphere of `rings` at each end. `height` is from tip to tip."""
    radius = positive("radius", radius)
    shoulder = positive("height", height) / 2 - radius
    if shoulder <= 0:
        raise ArgumentError(f"height ({height:g}) is from tip to tip, so it must be over twice the radius ({radius:g})")
    rings = whole("rings", rings, 1, limits.TRIANGLES)
    colatitude = np.linspace(0, np.pi / 2, rings + 1)
    normals = np.stack([np.sin(colatitude), np.cos(colatitude)], axis=1)
    dome = np.hstack([normals * radius + (0, shoulder), normals])
    return _revolved(np.vstack([dome, dome[::-1] * (1, -1, 1, -1)]), segments)


def arrow(
    start: ArrayLike = (0, 0, 0), end: ArrayLike = (0, 1, 0), radius: float | None = None, segments: int = 24
) -> Mesh:
    """An arrow with its tip at `end`. `radius` is the shaft's, and by default a fortieth of the length."""
    tail = numbers("start", start, (3,)).astype(float)
    along = numbers("end", end, (3,)) - tail
    length = float(np.linalg.norm(along))
    if not length:
        raise ArgumentError("start and end are the same point, so the arrow has no direction")
    shaft = length / 40 if radius is None else positive("radius", radius)
    neck = length - min(8 * shaft, length / 2)
    upright = _revolved(_straight((0, length), (2.5 * shaft, neck), (shaft, neck), (shaft, 0), (0, 0)), segments)
    y = along / length
    x = unit(np.cross(y, np.eye(3)[np.abs(y).argmin()]))
    turn = np.stack([x, y, np.cross(x, y)])
    return upright.replace(vertices=upright.vertices @ turn + tail, normals=upright.normals @ turn)


def axes(size: float = 1, radius: float | None = None, segments: int = 24) -> Mesh:
    """Three arrows of length `size` from the origin: x is red, y green and z blue."""
    arrows = [arrow(end=tip, radius=radius, segments=segments) for tip in np.eye(3) * positive("size", size)]
    count = len(arrows[0].vertices)
    return Mesh(
        np.concatenate([each.vertices for each in arrows]),
        np.concatenate([each.triangles + index * count for index, each in enumerate(arrows)]),
        np.concatenate([np.asarray(each.uv) for each in arrows]),
        np.concatenate([np.asarray(each.normals) for each in arrows]),
        np.repeat(_AXIS_COLORS, count, axis=0),
    )


def _straight(*corners: tuple[float, float]) -> Array:
    """A profile for `_revolved`, with a crease at each (radius, y). So each side has two rows of its own."""
    sides = np.diff(corners, axis=0)
    normals = unit(sides[:, ::-1] * (-1, 1))
    return np.hstack([np.repeat(corners, 2, axis=0)[1:-1], np.repeat(normals, 2, axis=0)])


def _revolved(profile: Array, segments: int) -> Mesh:
    """Turns rows of (radius, y, the normal's radius, the normal's y) about the y axis. They run from top to bottom.

    The texture goes once around, and once along the profile.
    """
    segments = whole("segments", segments, 3)
    uv, quads = _lattice(segments, len(profile) - 1)
    steps = np.linalg.norm(np.diff(profile[:, :2], axis=0), axis=1)
    uv[:, 1] = np.repeat(np.append(0, steps.cumsum()) / steps.sum(), segments + 1)
    girth, y, normal_outwards, normal_up = np.repeat(profile, segments + 1, axis=0).T
    uv[girth == 0, 0] += 0.5 / segments  # a tip belongs to the middle of its triangle
    longitude = _angle(uv[:, 0])
    outwards = np.stack([np.sin(longitude), np.zeros_like(y), np.cos(longitude)], axis=1)
    vertices = outwards * girth[:, None] + np.outer(y, (0, 1, 0))
    normals = outwards * normal_outwards[:, None] + np.outer(normal_up, (0, 1, 0))
    return Mesh(vertices, _between_poles(quads[np.repeat(steps > 0, segments)], segments), uv, normals)


def _between_poles(quads: Array, segments: int) -> Polygons:
    """The first and last rows of a lattice's quads each meet in a point, and so become triangles."""
    north = quads[:segments, :3]
    belt = quads[segments:-segments]
    south = quads[-segments:, [0, 1, 3]]
    sides = np.repeat([3, 4, 3], [segments, len(belt), segments])
    return Polygons(np.concatenate([north, belt, south], axis=None), sides)


def _angle(fraction: Array) -> Array:
    """From −π round to π. Both ends give the same number, so that the seam closes exactly."""
    return 2 * np.pi * (fraction % 1 - 0.5)


def _lattice(columns: int, rows: int) -> tuple[Array, Array]:
    """The UVs of a lattice, row by row, and its quads, which run anticlockwise when v points down."""
    limits.check("triangles", 2 * columns * rows, limits.TRIANGLES)
    uv = np.stack(np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1)), axis=-1).reshape(-1, 2)
    top_left = (np.arange(rows, dtype=np.int32)[:, None] * (columns + 1) + np.arange(columns, dtype=np.int32)).ravel()
    return uv, top_left[:, None] + np.array([0, columns + 1, columns + 2, 1], np.int32)
