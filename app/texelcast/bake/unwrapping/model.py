"""From a placed model to one that has new coordinates."""

import functools
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from ...errors import warn
from ...progress import steps
from ...scene.foreign import as_node
from ...scene.material import Material, samplers_of
from ...scene.node import Node
from ...scene.placement import Placement, placed_now
from ...scene.texture import Slot
from ...values.arguments import image_size
from ...values.arrays import Size
from ...values.immutable import arguments_of, as_stored
from ..painting import in_place_of
from ..surface_samples import surface_of
from ..unfolding import require_faces, uncut
from .charts import Surface, flattened, grouped, separated
from .packing import packed
from .spikes import without_spikes
from .splitting import split

STAGES = 5
_OLD_COORDINATES = dict.fromkeys(("tangents", *(f"{slot.prefix}uv" for slot in Slot)))


def unwrap(node: Node, size: Size = (1024, 1024)) -> Node:
    """Returns the model with new texture coordinates, by which all its faces lie side by side in one texture.

    The result is posed as the model is now, and its polygons are triangles. It keeps its colours, normals and
    materials, but not its textures; `transfer` carries those over.

    Args:
        node: the model, in any form that `render` takes.
        size: (width, height) of the texture that it is meant for. The islands lie two of its texels apart.
    """
    root = as_node(node)
    placed = uncut(placed_now(root))
    require_faces(placed, "unwrapping needs a model")
    nodes = unwrapped(placed, image_size(size)).children
    warn_of_lost_textures(placed)
    return in_place_of(root, list(nodes), lines_and_points(placed))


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
    ends = np.cumsum([len(mesh.triangles) for mesh in placed.meshes])
    plain = functools.cache(without_textures)
    nodes = []
    for index, (own, coordinates) in enumerate(zip(np.split(charts, ends), np.split(uv, ends), strict=True)):
        if len(own):
            node = placed.nodes[index]
            mesh = split(placed.posed(index), own[:, None], **_OLD_COORDINATES | {"uv": coordinates})
            nodes.append(Node(mesh, plain(node.material), matrix=placed.matrices[index], name=node.name))
    yield Node(children=nodes)


def without_textures(material: Material) -> Material:
    """And without the factors that only make sense with them."""
    slots = samplers_of(material)
    changes: dict[str, Any] = {"mapping": "projective", "axes": None, "tile_size": None, "origin": (0, 0, 0)}
    for slot in slots:
        changes |= dict.fromkeys((f"{slot.prefix}texture", slot.own_wrap, slot.own_filter))
    if Slot.METALLIC_ROUGHNESS in slots:
        changes |= {"metallic": None, "roughness": None}
    if Slot.EMISSIVE in slots:
        changes["emissive"] = (0, 0, 0)
    return as_stored(Material, **arguments_of(material) | changes | {"pixelated": False})


def lines_and_points(placed: Placement) -> list[Node]:
    """Nodes for all that is no face."""
    nodes = []
    for index, node in enumerate(placed.nodes):
        mesh = placed.posed(index)
        if len(mesh.lines) or len(mesh.points):
            values = {"values": None} if mesh.values_per == "face" else {}
            rest = mesh.replace(faces=None, face_colors=None, **values) if len(mesh.triangles) else mesh
            nodes.append(Node(rest, without_textures(node.material), matrix=placed.matrices[index], name=node.name))
    return nodes


def warn_of_lost_textures(placed: Placement, renewed: Collection[Slot] = ()) -> None:
    slots = {slot for node in placed.nodes for slot in samplers_of(node.material)}
    if lost := [f"{slot.prefix}texture" for slot in Slot if slot in slots and slot not in renewed]:
        remedy = "transfer(..., unwrap=True) carries over those that its maps name"
        warn(f"the old textures do not fit the new coordinates, and are left out: {', '.join(lost)}; {remedy}")
