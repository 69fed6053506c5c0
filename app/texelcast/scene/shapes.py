"""Ready-made meshes, centred on the origin, with UVs, and with faces that point outwards."""

import numpy as np

from .. import limits
from ..values.arguments import positive, whole
from ..values.arrays import Array
from ..values.polygons import Polygons
from .mesh import Mesh

__all__ = ["cube", "grid", "pyramid", "quad", "sphere", "torus"]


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
    north, belt, south = quads[:segments, :3], quads[segments:-segments], quads[-segments:, [0, 1, 3]]
    sides = np.repeat([3, 4, 3], [segments, len(belt), segments])
    faces = Polygons(np.concatenate([north, belt, south], axis=None), sides)
    return Mesh(normals * positive("radius", radius), faces, uv, normals)


def torus(radius: float = 0.35, tube: float = 0.15, segments: int = 48, rings: int = 24) -> Mesh:
    """A ring around the y axis, of `segments` quads along it and `rings` around its tube of radius `tube`."""
    uv, quads = _lattice(whole("segments", segments, 3), whole("rings", rings, 3))
    along, around = _angle(uv[:, 0]), _angle(uv[:, 1])
    outwards = np.stack([np.sin(along), np.zeros_like(along), np.cos(along)], axis=1)
    normals = outwards * np.cos(around)[:, None] - np.outer(np.sin(around), (0, 1, 0))
    return Mesh(outwards * positive("radius", radius) + normals * positive("tube", tube), quads, uv, normals)


def _angle(fraction: Array) -> Array:
    """From −π round to π. Both ends give the same number, so that the seam closes exactly."""
    return 2 * np.pi * (fraction % 1 - 0.5)


def _lattice(columns: int, rows: int) -> tuple[Array, Array]:
    """The UVs of a lattice, row by row, and its quads, which run anticlockwise when v points down."""
    limits.check("triangles", 2 * columns * rows, limits.TRIANGLES)
    uv = np.stack(np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1)), axis=-1).reshape(-1, 2)
    top_left = (np.arange(rows, dtype=np.int32)[:, None] * (columns + 1) + np.arange(columns, dtype=np.int32)).ravel()
    return uv, top_left[:, None] + np.array([0, columns + 1, columns + 2, 1], np.int32)
