"""Flattens a hierarchy into the list of its meshes' nodes, each with its matrix into the world."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from .. import limits
from ..errors import ArgumentError
from ..values.arguments import number
from ..values.arrays import FLOAT32_MAX, Array, Plane, chunks, unit
from ..values.immutable import remembered
from . import transform
from .light import Light
from .mesh import Mesh, origin_of
from .rig import Pose, Rig
from .splats.splats import Splats, core_of

_DIRECTIONS = unit(np.array([step for step in itertools.product(range(-2, 3), repeat=3) if step > (0, 0, 0)], float))

NO_CUT = (0, 0, 0, -1)
"""A plane that everything lies below."""


class Placeable(Protocol):
    """What this module reads of a `Node`, which builds on it."""

    mesh: Mesh | None
    light: Light | None
    clip: tuple[Plane, ...]
    _is_label: bool
    _rig: Rig | None
    _bone: int | None

    @property
    def children(self) -> Sequence[Placeable]: ...
    @property
    def _time(self) -> Any: ...
    def local_matrix(self, time: float | None = None) -> Array: ...
    def _check(self) -> None: ...


class PlacedLabel(NamedTuple):
    node: Any
    position: Array
    own_cuts: Array  # (k, 4)


@dataclass(frozen=True)
class Placement:
    """The nodes that have a mesh, parents first. A node's position in these lists is its `object_id`."""

    nodes: list[Any]  # the very nodes that were placed
    meshes: list[Mesh]
    matrices: Array
    poses: dict[int, tuple[Rig, Pose]]  # by `object_id`, for meshes that deform
    lights: list[tuple[Light, Array]]  # those of all nodes, each with its node's matrix
    own_cuts: Array | None = None  # the planes of each node's `clip` and of those above it, if there are any
    clip: tuple[Plane, ...] = ()  # those that cut the whole scene
    labels: Sequence[PlacedLabel] = ()

    @functools.cached_property
    def cuts(self) -> Array:
        """(nodes, k, 4): planes in the world, as rows whose product with a point is above 0 where that is cut away."""
        shared = np.broadcast_to(as_rows(self.clip), (len(self.nodes), len(self.clip), 4))
        cuts = shared if self.own_cuts is None else np.concatenate([self.own_cuts, shared], axis=1)
        limits.check("planes that clip one node", cuts.shape[1], limits.CUTS)
        return cuts

    @property
    def is_cut(self) -> bool:
        return bool(self.nodes and (self.clip or self.own_cuts is not None))

    def hull(self) -> Array:
        """(n, 3) world points that span what is drawn, apart from stray splats."""
        return np.concatenate([np.empty((0, 3)), *self.hulls()])

    def hulls(self, quickly: bool = False) -> Iterator[Array]:
        """The same, mesh by mesh. Done quickly, that of a deformed mesh has room to spare."""
        for index, (mesh, matrix) in enumerate(zip(self.meshes, self.matrices, strict=True)):
            if index not in self.poses:
                yield transform.apply(matrix, _extremes(mesh))
            else:
                rig, pose = self.poses[index]
                points = rig.bounds(pose) if quickly else _outermost(rig.deform(pose)[0])
                yield transform.apply(matrix, points if mesh.radius is None else _swollen(points, mesh.radius.max()))

    def bounds(self) -> Array:
        """(2, 3): the box of what is drawn; NaN if nothing is. Unlike a hull, it is exact for a turned mesh too."""
        corners = [np.full((1, 3), np.nan)]
        for index, matrix in enumerate(self.matrices):
            points, radii = _drawn_balls(self.posed(index))
            for part in chunks(len(points)):
                moved = transform.apply(matrix, points[part])
                reach = 0 if radii is None else np.outer(radii[part], np.linalg.norm(matrix[:3, :3], axis=1))
                corners.append(np.array([(moved - reach).min(axis=0), (moved + reach).max(axis=0)]))
        return np.array([extreme.reduce(np.concatenate(corners)) for extreme in (np.fmin, np.fmax)])

    def posed(self, index: int) -> Mesh:
        """A node's mesh as it is now."""
        mesh = self.meshes[index]
        if index not in self.poses:
            return mesh
        vertices, normals, _ = self.poses[index][0].deform(self.poses[index][1])
        return mesh.replace(vertices=vertices, normals=None if mesh.normals is None else normals)

    def stands_as(self, other: Placement) -> bool:
        """Whether the same meshes are in the same places and poses, and are cut alike."""
        if (self.meshes, self.poses.keys(), self.is_cut) != (other.meshes, other.poses.keys(), other.is_cut):
            return False
        if self.is_cut and not np.array_equal(self.cuts, other.cuts):
            return False
        pairs = (pair for key in self.poses for pair in zip(self.poses[key][1], other.poses[key][1], strict=True))
        return np.array_equal(self.matrices, other.matrices) and all(np.array_equal(*pair) for pair in pairs)

    def front(self) -> Array:
        """The way in which the faces' fronts point on the whole, at length 1; 0 if they point all ways."""
        normals = [np.zeros((1, 3))]
        for matrix, mesh in zip(self.matrices, self.meshes, strict=True):
            step = len(mesh.triangles) // 1024 + 1
            a, b, c = transform.apply(matrix, mesh.vertices[mesh.triangles[::step].T])
            normals.append(np.cross(b - a, c - a) * step * (-1 if np.linalg.det(matrix) < 0 else 1))
        total, area = np.vstack(normals).sum(axis=0), np.linalg.norm(np.vstack(normals), axis=1).sum()
        return unit(total) * (np.linalg.norm(total) > 0.5 * area)


@remembered
def _extremes(mesh: Mesh) -> Array:
    """A few points that span nearly the whole convex hull of what is drawn."""
    if isinstance(mesh, Splats):
        centres, radius = core_of(mesh)
        return _swollen(_outermost(centres, origin_of(mesh)), radius)
    points, radii = _drawn_balls(mesh)
    if radii is None or not len(points):
        return _outermost(points, origin_of(mesh))
    # A ball holds what lies a radius from its centre in each direction, and each direction wants just one of those.
    tips = []
    for part in chunks(len(points), 1 << 14):
        reaches = _reaches(points[part] - origin_of(mesh))
        for sign in (1, -1):
            picks = part.start + (sign * reaches + radii[part]).argmax(axis=1)
            tips.append(points[picks] + sign * radii[picks, None] * _DIRECTIONS)
    return _outermost(np.concatenate(tips), origin_of(mesh))


def _drawn_balls(mesh: Mesh) -> tuple[Array, Array | None]:
    """The vertices that are drawn, and the radius of each, if any has one."""
    used = np.zeros(len(mesh.vertices), bool)
    used[mesh._lines.corners] = True
    used[mesh.points] = True
    radii = None if mesh.radius is None else mesh.radius * used
    used[mesh._faces.corners] = True
    used &= ~np.isnan(mesh.vertices.sum(axis=1))
    return mesh.vertices[used], None if radii is None else radii[used]


def _swollen(points: Array, radius: float) -> Array:
    return _outermost((points[:, None] + radius * np.concatenate([_DIRECTIONS, -_DIRECTIONS])).reshape(-1, 3))


def _outermost(points: Array, origin: Array | float = 0) -> Array:
    while len(points) > 2 * len(_DIRECTIONS):
        reaches = ((part, _reaches(points[part] - origin)) for part in chunks(len(points), 1 << 14))
        picks = [part.start + pick(reach, axis=1) for part, reach in reaches for pick in (np.argmin, np.argmax)]
        points = points[np.unique(picks)]
    return points.astype(float)


def _reaches(points: Array) -> Array:
    """In small products. A large one wakes the threads of BLAS, which then spin, and take cores from the drawing."""
    return np.hstack([_DIRECTIONS @ points[part].T for part in chunks(len(points), 1 << 10)])


def place(root: Placeable, time: float | None = None) -> Placement:
    """At that time, apart from scenes below the root that have a time of their own."""
    root._check()
    nodes: list[Placeable] = []
    parents, depths, times = [], [], []
    waiting = [(root, 0, 0, time)]
    while waiting:
        node, parent, depth, time = waiting.pop()
        if depth and node._time is not None:
            time = number("time", node._time)
        if node.children:
            waiting.extend((child, len(nodes), depth + 1, time) for child in reversed(node.children))
        times.append(time)
        nodes.append(node)
        parents.append(parent)
        depths.append(depth)

    # One matrix product for each level, not for each node.
    matrices = np.array([node.local_matrix(time) for node, time in zip(nodes, times, strict=True)])
    by_depth, parent_of = np.argsort(depths, kind="stable"), np.array(parents)
    with np.errstate(over="ignore", invalid="ignore"):
        for start, stop in itertools.pairwise(np.cumsum(np.bincount(depths))):
            level = by_depth[start:stop]
            matrices[level] = matrices[parent_of[level]] @ matrices[level]
    if not np.abs(matrices).max() <= FLOAT32_MAX:
        raise ArgumentError("the nodes' transforms multiply to numbers beyond float32's range")
    drawn = [index for index, node in enumerate(nodes) if node.mesh]
    poses = {}
    joints_below = functools.cache(lambda top: _joints_below(top, nodes, depths, matrices))
    for object_id, index in enumerate(drawn):
        if rig := nodes[index]._rig:
            joints = joints_below(parents[index]) if rig.bones else {}
            if joints.keys() >= set(rig.bones):  # a mesh that was taken from its skeleton stays at rest
                poses[object_id] = (
                    rig,
                    rig.pose(np.reshape([joints[bone] for bone in rig.bones], (-1, 4, 4)), times[index]),
                )
    lights = [(node.light, matrices[index]) for index, node in enumerate(nodes) if node.light]
    meshes = [node.mesh for node in nodes if node.mesh]
    cuts = _inherited_cuts(nodes, parents, matrices) if any(node.clip for node in nodes) else None
    labels = [
        PlacedLabel(node, matrices[index, :3, 3], np.empty((0, 4)) if cuts is None else cuts[index])
        for index, node in enumerate(nodes)
        if node._is_label
    ]
    own_cuts = None if cuts is None else cuts[drawn]
    return Placement([nodes[index] for index in drawn], meshes, matrices[drawn], poses, lights, own_cuts, (), labels)


def as_rows(planes: Sequence[Plane]) -> Array:
    points, normals = np.reshape(planes, (-1, 2, 3)).swapaxes(0, 1)
    return np.column_stack([unit(normals), -(unit(normals) * points).sum(axis=1)])


def _inherited_cuts(nodes: list[Placeable], parents: list[int], matrices: Array) -> Array:
    rows: list[list[Array]] = []
    for node, parent, matrix in zip(nodes, parents, matrices, strict=True):
        own = as_rows(node.clip) @ np.linalg.inv(matrix) if node.clip and np.linalg.det(matrix) else ()
        rows.append([*(rows[parent] if rows else ()), *own])
    most = max(map(len, rows))
    return np.reshape([[*each, *[NO_CUT] * (most - len(each))] for each in rows], (len(rows), most, 4)).astype(float)


def _joints_below(top: int, nodes: list[Placeable], depths: list[int], matrices: Array) -> dict[int | None, Array]:
    """By their marks, with their matrices into the space of `top`. A skinned node stands beside its skeleton."""
    below = list(itertools.takewhile(lambda index: depths[index] > depths[top], range(top + 1, len(nodes))))
    back = np.linalg.inv(matrices[top]) if np.linalg.det(matrices[top]) else np.zeros((4, 4))
    return {nodes[index]._bone: back @ matrices[index] for index in reversed(below) if nodes[index]._bone}


def placed_now(root: Placeable) -> Placement:
    return place(root, None if root._time is None else number("time", root._time))
