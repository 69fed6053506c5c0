"""Takes trimesh's meshes, point clouds, paths and scenes as they are, without importing trimesh."""

import functools
from typing import Any

import numpy as np

from ..errors import ArgumentError
from ..values.choices import AlphaMode
from ..values.color import to_srgb
from .material import CLAY, Material
from .mesh import Mesh
from .node import Node
from .scene import Scene

_ALPHA_MODES: dict[str | None, AlphaMode] = {"BLEND": "blend", "MASK": "cutout"}


def is_trimesh(thing: object) -> bool:
    return any(kind.__module__.partition(".")[0] == "trimesh" for kind in type(thing).__mro__)


def from_trimesh(thing: Any) -> Scene:
    if not hasattr(thing, "graph"):
        return Scene([Node(*_converted(thing))])
    converted = functools.cache(lambda name: _converted(thing.geometry[name]))
    placed = ((name, *thing.graph[name]) for name in thing.graph.nodes_geometry)
    return Scene(Node(*converted(geometry), matrix=matrix, name=str(name)) for name, matrix, geometry in placed)


def _converted(geometry: Any) -> tuple[Mesh, Material]:
    if not hasattr(geometry, "vertices"):
        raise ArgumentError(f"a trimesh {type(geometry).__name__} cannot be drawn; convert it to a Trimesh")
    vertices = np.asarray(geometry.vertices)
    if hasattr(geometry, "entities"):
        lines = [pair for entity in geometry.entities for pair in entity.nodes]
        return Mesh(vertices, lines=lines), CLAY
    if not hasattr(geometry, "faces"):
        colors = geometry.colors if len(geometry.colors) else None
        return Mesh.from_points(vertices, colors=colors), CLAY if colors is None else Material()

    faces, visual = np.asarray(geometry.faces), geometry.visual
    if visual.kind == "texture":
        uv = None if visual.uv is None or not len(visual.uv) else visual.uv[:, :2] * (1, -1) + (0, 1)
        return Mesh(vertices, faces, uv), _material(visual.material, uv is not None)
    if visual.kind == "face":
        corners = np.arange(faces.size).reshape(-1, 3)
        mesh = Mesh(vertices[faces.ravel()], corners, colors=visual.face_colors.repeat(3, axis=0))
    else:
        mesh = Mesh(vertices, faces, colors=visual.vertex_colors if visual.kind == "vertex" else None)
    return mesh, (CLAY if mesh.colors is None else Material()).replace(shading="smooth")


def _material(material: Any, has_uv: bool) -> Material:
    if not hasattr(material, "baseColorFactor"):
        image = getattr(material, "image", None) if has_uv else None
        # trimesh gives a material that has only an image a dark grey, which nobody asked for.
        return Material(image, material.main_color / 255 if image is None else (1, 1, 1), shading="smooth")
    factor = np.ones(4) if material.baseColorFactor is None else material.baseColorFactor / 255
    return Material(
        material.baseColorTexture if has_uv else None,
        (*to_srgb(factor[:3]).clip(0, 1), factor[3]),
        alpha_mode=_ALPHA_MODES.get(material.alphaMode, "opaque"),
        alpha_cutoff=0.5 if material.alphaCutoff is None else material.alphaCutoff,
        emissive=(0, 0, 0) if material.emissiveFactor is None else to_srgb(material.emissiveFactor).clip(0, 1),
        emissive_texture=material.emissiveTexture if has_uv else None,
        shading="smooth",
    )
