"""Turns the sums of a bake into values, a texture, and a model that wears it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..scene.material import Material
from ..scene.mesh import Mesh
from ..scene.node import Node
from ..scene.placement import Placement
from ..scene.scene import Scene
from ..scene.splats.splats import Splats
from ..values.arrays import Array
from ..values.color import to_srgb
from ..values.image import white
from .photos import Photos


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


def texture_of(values: Array, covered: Array, dtype: np.dtype[Any], soft: Array | None = None) -> Array:
    """(height, width, channels) of sRGB, from linear light and any alpha. The samples in `soft` are sharpened."""
    texture = np.empty((*covered.shape, values.shape[1]), dtype)
    for channel, column in enumerate(values.T):  # one at a time, to spare memory
        plane = at_texels(column, covered)
        if soft is not None and channel < 3:
            sharpen(plane, at_texels(soft, covered))
        texture[..., channel] = stored(plane if channel == 3 else to_srgb(plane.clip(0, 1)), dtype)
    return texture


def at_texels(values: Array, covered: Array) -> Array:
    image = np.zeros((*covered.shape, *values.shape[1:]), values.dtype)
    image[covered] = values
    return image


def colors_of(values: Array, dtype: np.dtype[Any]) -> Array:
    """Like `texture_of`, for vertices."""
    return texture_of(values, np.ones(len(values), bool), dtype)


def stored(shares: Array, dtype: np.dtype[Any]) -> Array:
    scaled = shares.clip(0, 1) * white(dtype)
    return (scaled if dtype.kind == "f" else np.rint(scaled)).astype(dtype)


def sharpen(light: Array, known: Array) -> None:
    """Undoes, in one channel (height, width), the blur of averaging over each texel.

    A texture is drawn by blending between texels. Averaged over one texel, such a blend is 3/4 of that texel and 1/8 of
    each neighbour, so a plain bake would come out softer than its photographs. This is a short series for the inverse.
    """
    for values, mask in ((light, known), (light.T, known.T)):
        joined = mask[1:] & mask[:-1]
        once = _bend(values, joined)
        values += once / 8 + _bend(once, joined) / 32


def _bend(values: Array, joined: Array) -> Array:
    rise, result = (values[1:] - values[:-1]) * joined, np.zeros_like(values)
    result[1:] += rise
    result[:-1] -= rise
    return result


def squeezed(values: Array) -> Array:
    return values[..., 0] if values.shape[-1] == 1 else values


def painted(
    placed: Placement,
    texture: Array | None = None,
    colors: Array | None = None,
    joins: tuple[bool, bool] = (False, False),
) -> list[Node]:
    """The nodes as they are posed, and unlit if they get a texture or colours. What can wear neither stays as it is."""
    nodes, start = [], 0
    for index, node in enumerate(placed.nodes):
        mesh, material = placed.posed(index), node.material
        own = None if colors is None else colors[start : start + len(mesh.vertices)]
        start += len(mesh.vertices)
        is_textured = texture is not None and mesh.uv is not None
        if is_textured or (own is not None and not isinstance(mesh, Splats)):
            mesh = mesh.replace(colors=own, face_colors=None, values=None)
            material = Material(texture, wrap=wrap_for(mesh, joins), unlit=True, shading=material.shading)
        nodes.append(Node(mesh, material, matrix=placed.matrices[index], name=node.name))
    return nodes


def wrap_for(mesh: Mesh, joins: tuple[bool, bool]) -> Any:
    """`joins` says, for u and v, whether the texture's opposite edges meet on the surface."""
    across, down = ("repeat" if each else "clamp" for each in joins)
    inside = mesh.uv is not None and bool(((mesh.uv > -1e-3) & (mesh.uv < 1.001)).all())
    return "repeat" if not inside else across if across == down else (across, down)


def in_place_of(root: Node, nodes: list[Node], faceless: Sequence[Node] = ()) -> Node:
    """All are placed in the world. A node that had its own mesh still has, with the lines and points below it."""
    if not (root.mesh and len(nodes) == 1):
        return Scene([*nodes, *faceless], name=root.name, up=getattr(root, "up", "y"))
    (node,) = nodes
    if faceless:
        node.children.append(Node(children=faceless, matrix=np.linalg.pinv(node.local_matrix())))
    return node
