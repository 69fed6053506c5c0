"""From a placed model to one that has new coordinates."""

from collections.abc import Iterator

import numpy as np

from ...progress import steps
from ...scene.material import Material
from ...scene.mesh import Mesh
from ...scene.node import Node
from ...scene.placement import Placement
from ...values.arrays import Array, Size
from ..surface_samples import surface_of
from .charts import Surface, flattened, grouped, separated
from .packing import packed
from .spikes import without_spikes

STAGES = 5


def unwrapped(placed: Placement, size: Size) -> Node:
    """The meshes that have faces, with charts that lie side by side in one texture."""
    faces = sum(len(mesh.triangles) for mesh in placed.meshes)
    *_, result = steps(_stages(placed, size), STAGES, f"unwrapping {faces:,} faces")
    assert result
    return result


def _stages(placed: Placement, size: Size) -> Iterator[Node | None]:
    """Yields after each stage, so that progress can be shown."""
    vertices, triangles, mirrors = surface_of(placed)
    surface = Surface.of(*without_spikes(vertices, triangles), mirrors)
    yield None
    charts, directions = grouped(surface)
    yield None
    flat = flattened(surface, charts, directions)
    yield None
    charts = separated(surface, charts, flat, min(size))
    yield None
    uv = packed(flat[..., :2], charts, surface.rims(charts), size)
    ends, nodes = np.cumsum([len(mesh.triangles) for mesh in placed.meshes]), []
    for index, (own, coordinates) in enumerate(zip(np.split(charts, ends), np.split(uv, ends), strict=True)):
        if len(own):
            node, mesh = placed.nodes[index], _split(placed.posed(index), own, coordinates)
            material = Material(shading=node.material.shading)
            nodes.append(Node(mesh, material, matrix=placed.matrices[index], name=node.name))
    yield Node(children=nodes)


def _split(mesh: Mesh, charts: Array, uv: Array) -> Mesh:
    """With a copy of each vertex for each chart that uses it."""
    keys = charts[:, None].astype(np.int64) * len(mesh.vertices) + mesh.triangles
    _, firsts, corners = np.unique(keys, return_index=True, return_inverse=True)
    rows = mesh.triangles.ravel()[firsts]
    return Mesh(
        mesh.vertices[rows],
        corners.reshape(-1, 3),
        uv.reshape(-1, 2)[firsts],
        None if mesh.normals is None else mesh.normals[rows],
        source_vertex=mesh.source_vertex[rows],
        source_count=mesh.source_count,
    )
