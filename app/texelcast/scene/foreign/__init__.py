"""Takes other libraries' meshes and clouds as they are, without importing those libraries."""

from collections.abc import Callable
from typing import Any

from ...errors import ArgumentError
from ..node import Node
from .open3d import from_open3d
from .pyvista import from_pyvista
from .trimesh import from_trimesh

_CONVERTERS = {"trimesh": from_trimesh, "open3d": from_open3d, "pyvista": from_pyvista}


def is_foreign(thing: object) -> bool:
    return _converter(thing) is not None


def as_node(scene: Any, field: str | None = None) -> Node:
    """What a caller gave as a scene: a node already, or an object of one of those libraries.

    `field` names the array of a PyVista object that becomes the values.
    """
    if isinstance(scene, Node):
        return scene
    if convert := _converter(scene):
        return from_pyvista(scene, field) if convert is from_pyvista else convert(scene)
    kind = type(scene).__name__
    raise ArgumentError(f"scene must be a Scene or a Node, not {kind}; use load(path) or Node(mesh, material)")


def _converter(thing: object) -> Callable[[Any], Node] | None:
    libraries = (kind.__module__.partition(".")[0] for kind in type(thing).__mro__)
    return next((_CONVERTERS[name] for name in libraries if name in _CONVERTERS), None)
