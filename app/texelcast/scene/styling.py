"""Changes that commands make to every material of a scene."""

from typing import Any

import numpy as np

from ..values.choices import Wireframe
from .material import samplers_of
from .mesh import box_of
from .scene import Scene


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


def unusable(scene: Scene, wireframe: bool | Wireframe) -> dict[str, str]:
    """The arguments of `Material` that would change nothing in this scene, under that option of a render, and why."""
    nodes = [(node.mesh, node.material) for node in scene.walk() if node.mesh]
    reasons: dict[str, str] = {}
    if not any(samplers_of(material) for _, material in nodes):
        reasons |= dict.fromkeys(("mapping", "filter", "wrap", "tile_size"), "the scene has no texture")
    if all((wireframe or material.wireframe) == "off" for _, material in nodes):
        reasons["line_color"] = "there is no wireframe"
        if not any(len(mesh.lines) for mesh, _ in nodes):
            reasons["line_width"] = "there are no lines, and no wireframe"
    if not any(len(mesh.points) for mesh, _ in nodes):
        reasons["point_size"] = "the scene has no points"
    return reasons
