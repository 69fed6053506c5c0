"""Asks the compute shaders which triangle each pixel shows."""

import functools
from dataclasses import replace

import numpy as np

from ..plan.render.passes import RenderPass
from ..plan.render.planner import Planner
from ..plan.render.shot import Shot
from ..plan.tiles import Tile
from ..render.renderer import Renderer, engine_of
from ..scene.camera import Camera
from ..scene.mesh import Mesh
from ..scene.node import Node
from ..values.arrays import Array, Size
from ..values.outputs import Output
from .clipping import clipped, is_safe
from .topology import Topology

_SLACK = 1e-6  # keeps a face that lies right on the near or the far plane
_SCREEN = Camera(1, projection="parallel", view=np.diag([1.0, -1, 1, 1]), center=(0, 0), near=-2 - _SLACK, far=_SLACK)
"""It shows the point (x, y, z) at the pixel (x, y). z/w is linear across the screen, as this camera's depth is."""


def planned(mesh: Mesh, camera: Camera, size: Size, *outputs: Output) -> RenderPass:
    return Planner().plan(Shot.of(Node(mesh), camera, size=size, outputs=outputs, options={}))[0]


def seen(render_pass: RenderPass, renderer: Renderer | None = None) -> dict[Output, Array]:
    with engine_of(renderer, "gpu") as engine:
        return engine.draw([render_pass], Tile(0, 0, *render_pass.size))[0]


class ClipSpace:
    """Triangles whose vertices (v, 4) are in OpenGL's clip space. Row 0 of their image is at y/w = −1."""

    def __init__(
        self, positions: Array, topology: Topology, part: range, size: Size, renderer: Renderer | None
    ) -> None:
        self._renderer = renderer
        self._size = size
        safe = is_safe(positions)
        self._numbers: Array | None = None
        if len(part) < len(topology) or not safe.all():
            positions, topology, self._numbers = _cut_down(positions, safe, topology, part)
        self._topology = topology
        self._places = _on_screen(positions[: topology.bounds[1] + 1], size)

    def layer(self, number: int, *more: Output) -> dict[Output, Array]:
        """The ids in that layer from the front, with any further outputs."""
        plan = _plan_for if self._numbers is None else _plan_for.__wrapped__  # pieces never come again
        flat = plan(self._topology, self._size, "triangle_id", *more)
        backs_first = _shows_backs(self._places[self._topology.rows[:: len(self._topology) // 256 | 1]])
        found = seen(replace(flat, on_screen=self._places, peeled=number, backs_first=backs_first), self._renderer)
        return found if self._numbers is None else found | {"triangle_id": self._numbers[found["triangle_id"]]}


def _shows_backs(sample: Array) -> bool:
    """Whether faces (n, 3, 4) on the screen have their backs nearer than their fronts, as when a program flips y."""
    a, b, c = sample.T.swapaxes(0, 1)
    is_back = (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0])
    return bool(is_back.any() and a[3, is_back].mean() < a[3].mean())


def _cut_down(positions: Array, safe: Array, topology: Topology, part: range) -> tuple[Array, Topology, Array]:
    """That part of the triangles in pieces that can be divided by w, and each piece's triangle, followed by −1."""
    rows = topology.rows[part.start : part.stop]
    is_whole = safe[rows].all(axis=1)
    pieces, sources = clipped(positions[rows[~is_whole]].astype(float))
    numbers = np.concatenate([np.flatnonzero(is_whole), np.flatnonzero(~is_whole)[sources]]) + part.start
    faces = np.concatenate([rows[is_whole], len(positions) + np.arange(3 * len(pieces)).reshape(-1, 3)])
    vertices = np.concatenate([np.where(safe[:, None], positions, (0, 0, 0, 1)), pieces.reshape(-1, 4)])
    order = np.argsort(numbers, kind="stable")  # of equally near faces, the earlier wins
    return vertices, Topology(faces[order]), np.append(numbers[order], -1)


def _on_screen(positions: Array, size: Size) -> Array:
    """Depth is counted from the far plane, where perspective crowds it, and where floats are then finest."""
    (x, y, z, w), places = positions.T, np.ones(positions.shape, np.float32)
    places[:, 0], places[:, 1], places[:, 3] = (x / w + 1) * (size[0] / 2), (y / w + 1) * (size[1] / 2), (z - w) / w
    return places


@functools.lru_cache(maxsize=4)
def _plan_for(topology: Topology, size: Size, *outputs: Output) -> RenderPass:
    """It serves every step of a fit, since the vertices come with the pass."""
    return planned(Mesh(np.zeros((topology.bounds[1] + 1, 3), np.float32), topology.rows), _SCREEN, size, *outputs)


class Peeling:
    """Gives the ids of each surface in turn. The shaders give coplanar faces a layer each, which here share one."""

    def __init__(self, triangles: ClipSpace) -> None:
        self._triangles = triangles
        self._layers: list[dict[Output, Array]] = []
        self._last: Array = np.array(-np.inf)

    def next_ids(self) -> Array:
        ids, depths, number = np.array(-1), np.array(np.inf), 0
        waiting = self._last < np.inf
        while waiting.any():
            if number == len(self._layers):
                self._layers.append(self._triangles.layer(number, "depth"))
            found, depth = self._layers[number]["triangle_id"], self._layers[number]["depth"]
            takes = waiting & (found >= 0) & (depth > self._last + _SLACK * np.abs(depth))
            ids, depths = np.where(takes, found, ids), np.where(takes, depth, depths)
            waiting, number = waiting & (found >= 0) & ~takes, number + 1
        self._last = depths
        return np.broadcast_to(ids, self._layers[0]["depth"].shape)
