"""A list of triangles, with what is worth keeping about it while only the vertices move."""

import collections
from functools import cached_property
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ..errors import ArgumentError
from ..plan.walk import NO_EDGE, next_edge
from ..scene.mesh import Mesh
from ..values.arrays import Array
from .tensors import integers


class Topology:
    """Its edges and their links are numbered as in plan/walk.py.

    Attributes:
        rows: (t, 3).
        corners: the same as (3, t) int64, which is what torch indexes with.
    """

    def __init__(self, rows: Array) -> None:
        self.bounds = (int(rows.min()), int(rows.max())) if rows.size else (0, -1)
        self.rows: Array = rows.astype(np.int32 if max(map(abs, self.bounds)) < 1 << 31 else np.int64)
        self.corners = np.ascontiguousarray(self.rows.T, np.int64)
        self._mesh: Mesh | None = None
        self._within: dict[int, Topology] = {}
        self._copies: dict[tuple[torch.device, torch.dtype], Tensor] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def corners_on(self, device: torch.device, dtype: torch.dtype = torch.long) -> Tensor:
        """`corners`, uploaded once."""
        if (device, dtype) not in self._copies:
            with torch.inference_mode(False):  # or it could not take part in a later step with gradients
                self._copies[device, dtype] = torch.from_numpy(self.corners).to(device, dtype)
        return self._copies[device, dtype]

    def is_held_in(self, triangles: Tensor) -> bool:
        """They are compared on their own device, and so need no download."""
        if triangles.shape != self.rows.shape or triangles.dtype not in (torch.int32, torch.int64):
            return False
        fits = triangles.dtype == torch.int64 or self.rows.dtype == np.int32
        return fits and torch.equal(triangles.T, self.corners_on(triangles.device, triangles.dtype))

    def within(self, vertices: int) -> "Topology":
        """With no area for the triangles whose indices are not among so many vertices."""
        if self.bounds[0] >= 0 and self.bounds[1] < vertices:
            return self
        if vertices not in self._within:
            self._within = {vertices: Topology(self.rows * ~self.strays(vertices)[:, None])}
        return self._within[vertices]

    def strays(self, vertices: int) -> Array:
        return np.asarray(((self.rows < 0) | (self.rows >= vertices)).any(axis=1))

    @cached_property
    def apart(self) -> "Topology":
        """For values that are given at each corner."""
        return Topology(np.arange(self.rows.size).reshape(-1, 3))

    def mesh(self, vertices: Array) -> Mesh:
        """It shares its triangles with the one before, so they stay on the device."""
        is_alike = self._mesh and len(self._mesh.vertices) == len(vertices)
        self._mesh = self._mesh.replace(vertices=vertices) if self._mesh and is_alike else Mesh(vertices, self.rows)
        return self._mesh

    @cached_property
    def _links(self) -> Array:
        start, end = self.rows.ravel(), np.roll(self.rows, -1, axis=1).ravel()
        is_proper = np.repeat((start != end).reshape(-1, 3).all(axis=1), 3)
        return links(np.arange(len(start)), start, np.where(is_proper, end, start))

    @cached_property
    def open_edges(self) -> Array:
        return np.flatnonzero(self._links == NO_EDGE)

    @cached_property
    def faces(self) -> Array:
        """As a `WalkJob` takes them."""
        beyond = self._links.copy()
        beyond[self.open_edges] = ~np.arange(len(self.open_edges))
        return np.stack([self.rows, beyond.reshape(-1, 3)], axis=1).astype(np.int32)

    @cached_property
    def neighbours(self) -> Array:
        """(3, t): the triangle beyond each edge; -1 if there is none, or if it is wound the other way."""
        return np.where(self._links & 1, -1, self._links // 6).reshape(-1, 3).T.copy()

    def ends(self, edges: Array) -> Array:
        """(2, k): their vertices."""
        return self.rows.take(np.stack([edges, next_edge(edges)]))


def links(edges: Array, start: Array, end: Array) -> Array:
    """From each of the edges to another of them with the same two ends, or NO_EDGE."""
    keys, proper = np.minimum(start, end).astype(np.int64) << 32 | np.maximum(start, end), np.flatnonzero(start != end)
    order = proper[np.argsort(keys[proper], kind="stable")]
    pairs = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
    twins = np.full(len(keys), NO_EDGE)
    twins[order[pairs + 1]] = order[pairs]
    twins[order[pairs]] = order[pairs + 1]
    return np.where(twins == NO_EDGE, NO_EDGE, 2 * edges[twins] + (start == start[twins]))


_recent: collections.deque[Topology] = collections.deque(maxlen=8)


def topology_of(name: str, triangles: Any) -> Topology:
    """Triangles are known again by their values, since a program may make the tensor anew, or change it in place."""
    same = (each for each in reversed(tuple(_recent)) if isinstance(triangles, Tensor) and each.is_held_in(triangles))
    found = next(same, None)
    return _known(integers(name, triangles, ("t", 3))) if found is None else found


def check_indices(name: str, topology: Topology, vertices: int) -> None:
    low, high = topology.bounds
    if low < 0 or high >= vertices:
        raise ArgumentError(f"{name} holds the index {low if low < 0 else high:,}, but there are {vertices:,} vertices")


def _known(rows: Array) -> Topology:
    for each in tuple(_recent):
        if np.array_equal(each.rows, rows):
            return each
    _recent.append(new := Topology(rows))
    return new
