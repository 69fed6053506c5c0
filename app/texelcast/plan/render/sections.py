"""What the planes of `clip` add to a scene. The shaders drop what is cut away, and these caps close the solids."""

import collections
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...scene.material import CLAY, Material, samplers_of
from ...scene.mesh import Mesh, box_of
from ...scene.placement import NO_CUT, Placement
from ...scene.texture import Slot
from ...values.arrays import Array
from ...values.color import Color, linear_rgba, to_srgb
from ...values.image import as_rgba8
from ...values.immutable import arguments_of, as_stored
from ..contours import crossings_of, regions_of
from ..geometry import geometry_of
from ..shells import sharing_shells, shell_of
from .tolerances import IN_PLANE

_UNTEXTURED = dict.fromkeys(f"{slot.prefix}texture" for slot in Slot)


class Section(NamedTuple):
    """In the space of the object that it belongs to. The mesh's faces are caps, and its lines the rims of cuts."""

    owner: int
    mesh: Mesh
    material: Material


def in_own_space(cuts: Array, matrices: Array) -> Array:
    """Planes (n, k, 4) of the world, in the spaces that the n matrices lead from, and with normals of length 1."""
    planes = cuts @ matrices
    lengths = np.linalg.norm(planes[..., :3], axis=-1, keepdims=True)
    return np.where(lengths > 0, planes / np.where(lengths > 0, lengths, 1), NO_CUT)


def sections_of(placed: Placement, cap_color: Color | None = None) -> list[Section]:
    """By default, a cap has the mean colour of its rim."""
    if not placed.is_cut:
        return []
    planes = in_own_space(placed.cuts, placed.matrices)
    return [
        section
        for group in sharing_shells(placed, with_rigged=True)
        if (own := [each for each in planes[group[0]] if _may_cross(each, placed, group)])
        for section in _sections_of_shell(placed, group, own, cap_color)
    ]


def _may_cross(plane: Array, placed: Placement, group: list[int]) -> bool:
    if placed.poses.keys() & group:
        return bool(plane[:3].any())
    boxes = np.concatenate([box_of(placed.meshes[index]) for index in group])
    heights = boxes * plane[:3]
    return bool(heights.min(axis=0).sum() - IN_PLANE * np.abs(boxes).max() <= -plane[3] < heights.max(axis=0).sum())


def _sections_of_shell(
    placed: Placement, group: list[int], planes: list[Array], cap_color: Color | None
) -> Iterator[Section]:
    meshes = [placed.meshes[index] for index in group]
    shell = shell_of(meshes)
    is_posed = placed.poses.keys() & group
    vertices = np.concatenate([placed.posed(index).vertices for index in group]) if is_posed else shell.vertices
    tolerance = IN_PLANE * max(geometry_of(mesh).extent for mesh in meshes)
    rims = []
    caps = collections.defaultdict(list)
    for number, plane in enumerate(planes):
        crossings = crossings_of(vertices, shell.triangles, plane, tolerance)
        rims.append(crossings.ends)
        solid = crossings.among(shell.in_solid[crossings.triangles] & (cap_color is None or cap_color[3] > 0))
        for segments, triangles in regions_of(solid, plane[:3]):
            corners = solid.ends[segments, 0]
            members, own_triangles = shell.sources[solid.triangles[segments]].T
            member = np.bincount(members).argmax()
            material = placed.nodes[group[member]].material
            color = cap_color or _mean_color(meshes[member], material, own_triangles[members == member])
            caps[group[member]].append((corners, triangles, color))
            rims += [crossings_of(corners, triangles, other, tolerance).ends for other in planes[:number]]
    for owner, pieces in caps.items():
        yield Section(owner, _joined(pieces), _for_cap(placed.nodes[owner].material))
    if len(ends := np.concatenate(rims).reshape(-1, 3)):
        yield Section(group[0], Mesh(ends, lines=np.arange(len(ends)).reshape(-1, 2)), CLAY)


def _mean_color(mesh: Mesh, material: Material, triangles: Array) -> Array:
    """Of some of a mesh's triangles. Values are not known inside a solid, so those give clay's."""
    if mesh.values is not None:
        return np.array([*CLAY.color[:3], material.color[3]])
    corners = mesh.triangles[triangles].ravel()
    light = np.tile(linear_rgba(material.color), (len(corners), 1))
    if mesh.colors is not None:
        light *= linear_rgba(mesh.colors[corners])
    if mesh.face_colors is not None:
        faces = geometry_of(mesh).topology.face_of_triangle
        light *= linear_rgba(mesh.face_colors[triangles if faces is None else faces[triangles]]).repeat(3, axis=0)
    if base := samplers_of(material).get(Slot.BASE):
        width, height = base.texture.size
        if mesh.uv is None:
            texels = base.texture.pixels[:: height // 16 + 1, :: width // 16 + 1]
        else:
            uv = mesh.uv[corners].reshape(-1, 3, 2).mean(axis=1)
            x, y = np.floor(uv % 1 * (width, height)).astype(int).T
            texels = base.texture.pixels[None, y % height, x % width]
        light[:, :3] *= linear_rgba(as_rgba8(texels) / 255).mean(axis=(0, 1))[:3]
    mean = light.mean(axis=0)
    return np.append(to_srgb(mean[:3]), mean[3]).clip(0, 1)


def _joined(pieces: list[tuple[Array, Array, Array | Color]]) -> Mesh:
    corners, triangles, colors = zip(*pieces, strict=True)
    counts = list(map(len, corners))
    firsts = np.cumsum([0, *counts])
    faces = np.concatenate([each + first for each, first in zip(triangles, firsts, strict=False)])
    return Mesh(np.concatenate(corners), faces, colors=np.repeat(np.array(colors, float), counts, axis=0))


def _for_cap(material: Material) -> Material:
    """Where a texture told how metallic or how bright each spot is, the cap is matte and dark."""
    slots = samplers_of(material)
    changes = _UNTEXTURED | {"color": (1, 1, 1), "shading": "flat"}
    if Slot.METALLIC_ROUGHNESS in slots:
        changes |= {"metallic": None, "roughness": None}
    if Slot.EMISSIVE in slots:
        changes |= {"emissive": (0, 0, 0)}
    return as_stored(Material, **arguments_of(material) | changes)
