"""Turns the sums of a bake into values, a texture, and a model that wears it."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..scene.material import Material
from ..scene.node import Node
from ..scene.placement import Placement
from ..scene.scene import Scene
from ..values.arrays import Array
from ..values.color import to_srgb
from ..values.image import rescaled, white
from .filling import fill_texels, fill_vertices, sharpen
from .photos import Photos
from .surface_samples import surface_of
from .unfolding import Atlas, Drawing


def resolved(sums: list[Array], photos: Photos) -> tuple[Array, Array]:
    """Each sample's value (n, channels), and whether it has one."""
    if photos.content == "labels":
        labels, votes = np.hsplit(sums[0], 2)
        return photos.labels(np.take_along_axis(labels, votes.argmax(axis=1)[:, None], 1)[:, 0]), votes.max(axis=1) > 0
    seen = sums[0][:, 3] > 0
    for each in sums:
        each[:, :3] /= np.where(seen, each[:, 3], 1)[:, None]
    means = sums[0][:, :3] if len(sums) == 1 else np.hstack([each[:, :3] for each in sums])
    return means[:, : 3 if photos.content == "color" else photos.first.shape[2]].astype(np.float32, copy=False), seen


def vertex_colors(values: Array, seen: Array, photos: Photos, placed: Placement) -> Array:
    colors = _encoded(values, photos.first.dtype) if photos.content == "color" else values
    fill_vertices(colors, seen, *surface_of(placed)[:2])
    return colors


def texture_of(values: Array, seen: Array, covered: Array, photos: Photos, is_solved: bool) -> tuple[Array, Array]:
    """The values at their texels, (height, width, channels), and which of those were seen."""
    known, is_color = np.zeros(covered.shape, bool), photos.content == "color"
    known[covered] = seen
    texture = np.empty((*covered.shape, values.shape[1]), photos.first.dtype if is_color else values.dtype)
    for channel, column in enumerate(values.T):  # one at a time, to spare memory
        plane = np.zeros(covered.shape, values.dtype)
        plane[covered] = column
        if is_color and not is_solved:
            sharpen(plane, known)
        texture[..., channel] = _encoded(plane, texture.dtype) if is_color else plane
    return texture, known


def fill_unseen(texture: Array, known: Array, covered: Array, photos: Photos, atlas: Atlas, draw: Drawing) -> None:
    """From the model's own texture if it has one, and otherwise, like the gutters, from the neighbours."""
    keeps_own = photos.content == "color" and any(each.material.texture is not None for each in atlas.placed.nodes)
    if keeps_own:
        np.copyto(texture, rescaled(draw(atlas, ["color"]).color[..., :3], texture.dtype), where=~known[..., None])
    fill_texels(texture, covered | known if keeps_own else known, blend=photos.content != "labels")


def _encoded(light: Array, dtype: np.dtype[Any]) -> Array:
    scaled = to_srgb(light.clip(0, 1)) * white(dtype)
    return (scaled.clip(0, 1) if dtype.kind == "f" else np.rint(scaled)).astype(dtype)


def squeezed(values: Array) -> Array:
    return values[..., 0] if values.shape[-1] == 1 else values


def painted(
    placed: Placement, texture: Array | None = None, colors: Array | None = None, joins: Iterable[bool] = (False, False)
) -> list[Node]:
    """`joins` says, for u and v, whether the texture's opposite edges meet on the surface."""
    nodes, start = [], 0
    across, down = ("repeat" if each else "clamp" for each in joins)
    for index, node in enumerate(placed.nodes):
        mesh, material = placed.posed(index), node.material
        if texture is not None or colors is not None:
            own = None if colors is None else colors[start : start + len(mesh.vertices)]
            start += len(mesh.vertices)
            inside = mesh.uv is not None and bool(((mesh.uv > -1e-3) & (mesh.uv < 1.001)).all())
            wrap: Any = "repeat" if not inside else across if across == down else (across, down)
            mesh = mesh.replace(colors=own, face_colors=None, values=None)
            material = Material(texture, wrap=wrap, unlit=True, shading=material.shading)
        nodes.append(Node(mesh, material, matrix=placed.matrices[index], name=node.name))
    return nodes


def in_place_of(root: Node, nodes: list[Node]) -> Node:
    return nodes[0] if root.mesh and len(nodes) == 1 else Scene(nodes, name=root.name, up=getattr(root, "up", "y"))
