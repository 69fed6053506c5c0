"""Asks the compute shaders which triangle each pixel shows."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..plan.render.passes import LARGEST_STACK, RenderPass, Transforms
from ..plan.render.planner import Planner
from ..plan.render.shot import Shot
from ..plan.tiles import Tile
from ..render.renderer import Renderer, engine_of
from ..scene.camera import Camera
from ..scene.mesh import Mesh
from ..scene.node import Node
from ..values.arrays import Array, Size, chunks
from ..values.outputs import Output
from .clipping import clipped, is_safe
from .topology import Topology

Found = dict[Output, Array]
"""Outputs of n images, each (n, height, width)."""

_SLACK = 1e-6  # keeps a face that lies right on the near or the far plane
_SCREEN = Camera(1, projection="parallel", view=np.diag([1.0, -1, 1, 1]), center=(0, 0), near=-2 - _SLACK, far=_SLACK)
"""It shows the point (x, y, z) at the pixel (x, y). z/w is linear across the screen, as this camera's depth is."""


def seen(meshes: Sequence[Mesh], cameras: Sequence[Camera], size: Size, renderer: Renderer | None) -> Found:
    """The ids and depths of each mesh through its camera. The cameras share their projection, lens and range."""
    stacks = [
        _planned(meshes[part], cameras[part], size, "triangle_id", "depth") for part in _stacks(len(meshes), size)
    ]
    return _drawn(stacks, renderer)


def _stacks(images: int, size: Size) -> Iterator[slice]:
    return chunks(images, max(LARGEST_STACK[1] // size[1], 1) if size[0] <= LARGEST_STACK[0] else 1)


def _planned(meshes: Sequence[Mesh], cameras: Sequence[Camera], size: Size, *outputs: Output) -> RenderPass:
    """One pass for all, which takes no more dispatches than one image does."""
    shot = Shot.of(Node(children=map(Node, meshes)), cameras[0], size=size, outputs=outputs, options={})
    (first,) = Planner().plan(shot)
    to_rays = first.transforms.to_rays.copy()
    near = first.transforms.near
    for row, number in enumerate(first.draws.object_ids):
        if cameras[number] is not cameras[0]:
            own = Transforms.of(first.draws, shot.placed, cameras[number], size)
            to_rays[row] = own.to_rays[row]
            near = min(near, own.near)
    transforms = replace(first.transforms, to_rays=to_rays, near=near)
    return replace(first, transforms=transforms, size=(size[0], len(meshes) * size[1]), images=len(meshes))


def _drawn(stacks: Sequence[RenderPass], renderer: Renderer | None) -> Found:
    with engine_of(renderer, "gpu") as engine:
        found = [engine.draw([stack], Tile(0, 0, *stack.size))[0] for stack in stacks]
    width, height = stacks[0].size
    shape = -1, height // stacks[0].images, width
    return {name: _joined([each[name] for each in found]).reshape(shape) for name in found[0]}


def _joined(arrays: list[Array]) -> Array:
    return np.concatenate(arrays) if len(arrays) > 1 else arrays[0]


class _Image(NamedTuple):
    topology: Topology
    places: Array  # of its vertices, on the screen
    numbers: Array | None  # of the triangles that it has pieces of, if it had to be cut


class ClipSpace:
    """Images of triangles whose vertices (n, v, 4) are in OpenGL's clip space. Row 0 of each is at y/w = −1."""

    def __init__(
        self, positions: Array, topology: Topology, parts: list[range], size: Size, renderer: Renderer | None
    ) -> None:
        self._renderer = renderer
        self._size = size
        self._images = [_image_of(points, topology, part, size) for points, part in zip(positions, parts, strict=True)]

    def layer(self, number: int, *more: Output) -> Found:
        """The ids in that layer from the front, with any further outputs."""
        parts = _stacks(len(self._images), self._size)
        stacks = [replace(self._stack(self._images[part], more), peeled=number) for part in parts]
        found = _drawn(stacks, self._renderer)
        for ids, image in zip(found["triangle_id"], self._images, strict=True):
            if image.numbers is not None:
                ids[...] = image.numbers[ids]
        return found

    def _stack(self, images: list[_Image], more: tuple[Output, ...]) -> RenderPass:
        are_whole = all(image.numbers is None for image in images)
        plan = _plan_for if are_whole else _plan_for.__wrapped__  # pieces never come again
        flat = plan(tuple(image.topology for image in images), self._size, "triangle_id", *more)
        topology, places, _ = images[0]
        backs_first = _shows_backs(places[topology.rows[:: len(topology) // 256 | 1]])
        on_screen = [images[number].places for number in flat.draws.object_ids]
        return replace(flat, on_screen=on_screen, backs_first=backs_first)


def _image_of(positions: Array, topology: Topology, part: range, size: Size) -> _Image:
    safe = is_safe(positions)
    numbers = None
    if len(part) < len(topology) or not safe.all():
        positions, topology, numbers = _cut_down(positions, safe, topology, part)
    return _Image(topology, _on_screen(positions[: topology.bounds[1] + 1], size), numbers)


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
def _plan_for(topologies: tuple[Topology, ...], size: Size, *outputs: Output) -> RenderPass:
    """It serves every step of a fit, since the vertices come with the pass."""
    meshes = {each: Mesh(np.zeros((each.bounds[1] + 1, 3), np.float32), each.rows) for each in set(topologies)}
    return _planned([meshes[each] for each in topologies], [_SCREEN] * len(topologies), size, *outputs)


class Peeling:
    """Gives the ids of each surface in turn. The shaders give coplanar faces a layer each, which here share one."""

    def __init__(self, triangles: ClipSpace) -> None:
        self._triangles = triangles
        self._layers: list[Found] = []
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
