"""How the faces of meshes hang together, which caps and outlines need to know."""

import collections
import weakref
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..scene.mesh import Mesh
from ..scene.placement import Placement
from ..values.arrays import Array, components, ranks

WELDING_STEPS = 1 << 20
"""Vertices are one if they fall into the same cell of a grid with so many steps along its longest side."""


class Shell:
    """The faces of some meshes that stand in one place, joined wherever their vertices meet.

    Attributes:
        vertices: those of all the meshes, one after another.
        triangles: (t, 3), with only the first of any vertices that meet. Those that have no area left are dropped.
        sources: (t, 2): each one's mesh, and its number there.
    """

    def __init__(self, meshes: Sequence[Mesh]) -> None:
        self.vertices = np.nan_to_num(np.concatenate([mesh.vertices for mesh in meshes]))
        firsts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
        given = np.concatenate([mesh.triangles + first for mesh, first in zip(meshes, firsts, strict=False)])
        triangles = _welded(self.vertices, given)
        has_area = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
        counts = [len(mesh.triangles) for mesh in meshes]
        self.triangles = triangles[has_area]
        self.sources = np.column_stack([np.repeat(range(len(meshes)), counts), ranks(np.array(counts))])[has_area]

    @cached_property
    def in_solid(self) -> Array:
        """For each triangle, whether its part is closed: each edge there is run along as often one way as the other."""
        starts, ends = sides_of(self.triangles)
        keys, edges = np.unique(edge_keys(starts, ends), return_inverse=True)
        is_open = np.bincount(edges, np.sign(ends - starts), len(keys)) != 0
        if not is_open.any():
            return np.ones(len(self.triangles), bool)
        low, high = np.divmod(keys, 1 << 32)
        parts = components(len(self.vertices), low, high)
        return ~np.isin(parts[self.triangles[:, 0]], parts[low[is_open]])


def sides_of(triangles: Array) -> tuple[Array, Array]:
    """The starts and the ends, three for each triangle."""
    return triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()


def edge_keys(starts: Array, ends: Array) -> Array:
    """The same for both directions."""
    return np.minimum(starts, ends).astype(np.int64) << 32 | np.maximum(starts, ends)


def _welded(vertices: Array, triangles: Array) -> Array:
    used = np.flatnonzero(np.bincount(triangles.ravel(), minlength=len(vertices)))
    offsets = vertices[used] - vertices[used].min(axis=0).astype(float)
    cells = np.rint(offsets * (WELDING_STEPS / (offsets.max() or 1))).astype(np.int64)
    _, firsts, groups = np.unique(cells @ (1, 1 << 21, 1 << 42), return_index=True, return_inverse=True)
    same = np.zeros(len(vertices), np.int32)
    same[used] = used[firsts[groups]]
    return same[triangles]


_shells: weakref.WeakKeyDictionary[Mesh, dict[bool, tuple[list[weakref.ref[Mesh]], Shell]]]
_shells = weakref.WeakKeyDictionary()


def shell_of(meshes: Sequence[Mesh]) -> Shell:
    """Each mesh remembers its own, and the last that it shared with others."""
    known = _shells.setdefault(meshes[0], {})
    wanted = list(map(weakref.ref, meshes))
    if (is_shared := len(meshes) > 1) not in known or known[is_shared][0] != wanted:
        known[is_shared] = wanted, Shell(meshes)
    return known[is_shared][1]


def sharing_shells(placed: Placement, with_rigged: bool) -> list[list[int]]:
    """The objects that have faces, in groups. A file may have split one solid into a mesh for each of its materials.

    So meshes that are open by themselves go together, if they stand in the same place and are cut alike.
    """
    groups = collections.defaultdict(list)
    for index, mesh in enumerate(placed.meshes):
        if len(mesh.triangles):
            is_alone = (index in placed.poses and not with_rigged) or shell_of([mesh]).in_solid.all()
            groups[index if is_alone else placed.matrices[index].tobytes() + placed.cuts[index].tobytes()].append(index)
    return list(groups.values())
