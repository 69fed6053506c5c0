"""Gives a model new texture coordinates."""

import numpy as np

from ..errors import import_extra
from ..scene import transform
from ..scene.material import Material
from ..scene.mesh import Mesh
from ..scene.node import Node
from ..scene.placement import Placement
from ..values.arrays import Size


def unwrapped(placed: Placement, size: Size) -> Node:
    """The meshes that have faces, with islands that lie side by side in one texture."""
    xatlas = import_extra("xatlas", "unwrap", "Making texture coordinates")
    packer, options = xatlas.Atlas(), xatlas.PackOptions()
    options.resolution, options.padding, options.bilinear = min(size), 3, True
    kept = [index for index, mesh in enumerate(placed.meshes) if len(mesh.triangles)]
    hull = placed.hull()
    for index in kept:  # it takes tiny faces for degenerate ones, so all are brought to one scale
        vertices = transform.apply(placed.matrices[index], placed.posed(index).vertices) - hull.mean(axis=0)
        packer.add_mesh(
            np.nan_to_num(vertices * 100 / (np.ptp(hull, axis=0).max() or 1)).astype(np.float32),
            placed.meshes[index].triangles.astype(np.uint32),
        )
    packer.generate(pack_options=options)
    nodes = []
    for number, index in enumerate(kept):
        mesh, (rows, triangles, uv) = placed.posed(index), packer[number]
        normals = None if mesh.normals is None else mesh.normals[rows]
        fresh = Mesh(
            mesh.vertices[rows],
            triangles,
            uv,
            normals,
            source_vertex=mesh.source_vertex[rows],
            source_count=mesh.source_count,
        )
        material = Material(shading=placed.nodes[index].material.shading)
        nodes.append(Node(fresh, material, matrix=placed.matrices[index], name=placed.nodes[index].name))
    return Node(children=nodes)
