"""Shares a model's faces out among several textures: one for each material, and for each UDIM tile."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..errors import warn
from ..plan.geometry import geometry_of
from ..scene.material import Material
from ..scene.mesh import PER_VERTEX, Mesh, values_at
from ..scene.node import Node
from ..scene.placement import Placement, placed_now
from ..values.arrays import Array
from ..values.immutable import arguments_of, as_stored

MOST_TILES = 100
"""A mesh that spans more is taken to repeat one texture."""
MANY_TILES = 20
"""A mesh that spans more may well do so too, and gets a warning."""


def pages_of(placed: Placement) -> dict[str, Placement]:
    """By their names, which are those of the first node with each material, and then the tile's number."""
    pieces: dict[tuple[Material, str], list[Node]] = {}
    names: dict[Material, str] = {}
    for index, node in enumerate(placed.nodes):
        if node.material not in names:
            stem = node.name or f"material-{len(names)}"
            numbered = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
            names[node.material] = next(name for name in numbered if name not in names.values())
        for tile, mesh in _by_tile(placed.posed(index)):
            piece = Node(mesh, node.material, matrix=placed.matrices[index], name=node.name)
            pieces.setdefault((node.material, tile), []).append(piece)
    if bare := [key for key, nodes in pieces.items() if not any(_has_faces(node) for node in nodes)]:
        lines_and_points = [node for key in bare for node in pieces.pop(key)]
        next(iter(pieces.values())).extend(lines_and_points)
    has_tiles, has_materials = (len({key[place] for key in pieces}) > 1 for place in (1, 0))
    return {
        ".".join([names[material]] * has_materials + [tile] * has_tiles): placed_now(Node(children=nodes))
        for (material, tile), nodes in pieces.items()
    }


def _has_faces(node: Node) -> bool:
    return node.mesh is not None and len(node.mesh.triangles) > 0


def _by_tile(mesh: Mesh) -> Iterator[tuple[str, Mesh]]:
    if mesh.uv is None or not len(mesh.triangles):
        yield _udim(0, 0), mesh
        return
    corners = mesh.uv[mesh.triangles]
    tiles = np.floor(corners.mean(axis=1))
    distinct, which = np.unique(tiles[:, 0] + 1j * tiles[:, 1], return_inverse=True)
    if (np.abs(corners - tiles[:, None] - 0.5) > 0.501).any() or len(distinct) > MOST_TILES:
        yield _udim(0, 0), mesh
        return
    if _run_on(mesh, which) or len(distinct) > MANY_TILES:
        warn(
            f"the texture coordinates spread over {len(distinct)} tiles, so each gets a texture, as UDIM tiles do. "
            "If they only repeat one texture, unwrap=True or --unwrap makes new ones"
        )
    for number, tile in enumerate(distinct):
        part = (
            mesh
            if len(distinct) == 1
            else _part(mesh, np.flatnonzero(which == number), keeps_lines_and_points=number == 0)
        )
        yield _udim(int(tile.real), int(tile.imag)), part.replace(uv=np.asarray(part.uv) - (tile.real, tile.imag))


def _run_on(mesh: Mesh, tiles: Array) -> bool:
    """Whether faces in different tiles share a vertex. A UDIM layout keeps each island within its tile."""
    tile_at = np.zeros(len(mesh.vertices), int)
    tile_at[mesh.triangles] = tiles[:, None]
    return bool((tile_at[mesh.triangles] != tiles[:, None]).any())


def _udim(column: int, row: int) -> str:
    """UDIM counts rows upwards, and our v runs down."""
    return str(1001 + column - 10 * row) if 0 <= column < 10 and row <= 0 else f"u{column}v{row}"


def _part(mesh: Mesh, triangles: Array, keeps_lines_and_points: bool) -> Mesh:
    faces = geometry_of(mesh).topology.face_of_triangle
    faces = triangles if faces is None else faces[triangles]
    colors = None if mesh.face_colors is None else mesh.face_colors[faces]
    if keeps_lines_and_points and (len(mesh.lines) or len(mesh.points)):
        changes = {"faces": mesh.triangles[triangles], "face_colors": colors} | values_at(mesh, slice(None), faces)
        return as_stored(Mesh, **arguments_of(mesh) | changes)
    rows, corners = np.unique(mesh.triangles[triangles], return_inverse=True)
    arrays = {name: each[rows] for name in (*PER_VERTEX, "source_vertex") if (each := getattr(mesh, name)) is not None}
    arrays |= values_at(mesh, rows, faces)
    return as_stored(Mesh, faces=corners.reshape(-1, 3), face_colors=colors, source_count=mesh.source_count, **arrays)
