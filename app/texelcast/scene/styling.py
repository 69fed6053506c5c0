"""Changes that commands make to every material of a scene."""

from typing import Any

import numpy as np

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
