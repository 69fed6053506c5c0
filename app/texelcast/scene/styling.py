"""Changes that are made to every material of a scene."""

import copy
import functools
from typing import Any

import numpy as np

from ..errors import name_unused
from ..values.choices import Up, Wireframe
from ..values.fields import field_named, is_class
from . import transform
from .material import MATTE, samplers_of
from .mesh import box_of
from .node import Node
from .placement import place
from .scene import Scene
from .splats.splats import Splats


def styled(scene: Scene, mapping: str | None = None, **changes: Any) -> Scene:
    """The scene with those of the `Material` arguments that are not None.

    A new texture shows in its own colours. On a mesh with no UVs it is tiled by `plane`, unless a mapping is chosen.
    """
    changes = {name: value for name, value in changes.items() if value is not None}
    if not changes:
        return scene
    if "texture" not in changes:
        return scene.restyled(**changes)
    result = scene.restyled(**{"color": (1, 1, 1)} | changes)
    for node in result.walk():
        untiled = node.material.tile_size is None and node.material.axes is None
        if node.mesh and node.mesh.uv is None and untiled and mapping in (None, "plane"):
            node.material = node.material.replace(
                mapping="plane", tile_size=np.ptp(box_of(node.mesh), axis=0).max() / 2 or 1
            )
    return result


def showing_values(scene: Scene, name: str, up: Up, were_read: bool = True) -> Scene:
    """The scene in the colours of the values of that name, if its reader has found them, or else of its heights."""
    plain = MATTE | {"color": (1, 1, 1), "texture": None, "value_name": name, "value_range": None}
    result = scene.restyled(**plain | ({"colormap": "tab20"} if is_class(name) else {}))
    if not (were_read and any(node.mesh and node.mesh.values is not None for node in result.walk())):
        field_named(name, ())
        _give_heights(result, up)
    nodes = [node for node in result.walk() if node.mesh]
    materials = {node.material for node in nodes}
    if len(materials) > 1 and not is_class(name):  # each would have a range of its own
        values = np.concatenate([node.mesh.values for node in nodes if node.mesh and node.mesh.values is not None])
        values = values[np.isfinite(values)]
        if len(values) and values.min() < values.max():
            return result.restyled(value_range=(values.min(), values.max()))
    return result


def _give_heights(root: Node, up: Up) -> None:
    """A node that stands under several parents has other heights in each place, so each gets a copy of it."""
    waiting = [root]
    while waiting:
        parent = waiting.pop()
        parent.children = [copy.copy(child) for child in parent.children]
        waiting += parent.children
    placed = place(root)
    for index, node in enumerate(placed.nodes):
        heights = transform.apply(placed.matrices[index], placed.posed(index).vertices) @ transform.up_vector(up)
        node.mesh = node.mesh.replace(values=heights, values_per="vertex", colors=None, face_colors=None)


def with_radius(scene: Scene, radius: float) -> Scene:
    """The scene with its points as spheres and its lines as tubes."""
    result = scene.restyled()
    nodes = [node for node in result.walk() if node.mesh and (len(node.mesh.points) or len(node.mesh.lines))]
    if not nodes:
        name_unused(["radius"], "there are no points or lines")
    rounded = functools.cache(lambda mesh: mesh.replace(radius=radius))
    for node in nodes:
        node.mesh = rounded(node.mesh)
    return result


def without_splats(scene: Scene) -> Scene:
    """The scene with clouds in their place."""
    result = scene.restyled()
    as_points = functools.cache(Splats.as_points)
    for node in result.walk():
        if isinstance(node.mesh, Splats):
            node.mesh = as_points(node.mesh)
    return result


def unusable(scene: Scene, wireframe: bool | Wireframe) -> dict[str, str]:
    """The arguments of `Material` that would change nothing in this scene, under that option of a render, and why."""
    nodes = [(node.mesh, node.material) for node in scene.walk() if node.mesh]
    reasons: dict[str, str] = {}
    if not any(samplers_of(material) for _, material in nodes):
        reasons |= dict.fromkeys(("mapping", "filter", "wrap", "tile_size"), "the scene has no texture")
    if all((wireframe or material.wireframe) == "off" for _, material in nodes):
        reasons["line_color"] = "there is no wireframe"
        if not any(len(mesh.lines) and mesh.radius is None for mesh, _ in nodes):
            reasons["line_width"] = "there are no lines, and no wireframe"
    if not any(len(mesh.points) for mesh, _ in nodes):
        reasons["point_size"] = "the scene has no points"
    elif not any(len(mesh.points) and mesh.radius is None for mesh, _ in nodes):
        reasons["point_size"] = "the points are spheres"
    return reasons
