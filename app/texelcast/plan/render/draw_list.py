"""All that one pass draws, in the order in which it is covered."""

import collections
import functools
import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ... import limits
from ...scene.material import Material
from ...scene.mesh import Mesh
from ...scene.placement import Placement
from ...scene.rig import Rig
from ...scene.splats.splats import Splats
from ..geometry import geometry_of
from ..scales import scales_of
from .draws import Draw, Outlines, Style
from .flags import CAPSULE_KINDS, Flag, any_and_all
from .materials import draws_of, warn_of_mismatches
from .outlines import as_outline, outline_of_capsules, outlines_of_faces
from .sections import Section

Object = tuple[Mesh, Material, Rig | None]


class DrawList:
    """The draws of some objects: faces, capsules, and lines and points. It outlives frames in which nodes only move.

    Attributes:
        rigged: the draws that deform, each with its object.
        object_ids: for each draw, the object that it belongs to.
        flags, common_flags: those of any draw, and those of every draw.
        groups: for each of `Draw.slope_bias` that occurs, its value and the range of its draws.
        face_draws: how many draws come before the lines and points.
        serves_data: whether the nearest surface is the one that the data outputs describe.
    """

    def __init__(
        self,
        objects: Sequence[Object],
        style: Style,
        extras: Sequence[tuple[Mesh, Material]] = (),
        sections: Sequence[Section] = (),
        shells: Sequence[list[int]] = (),
    ) -> None:
        """`extras` are drawn as they are, whatever the style overrides. They are numbered after the objects.

        If the style has outlines, `shells` lists the objects that share each.
        """
        self.objects = objects
        self.style = style
        self.extras = extras
        self.sections = sections
        self.shells = shells
        changes = dict(style.overrides)
        styled = {old: old.replace(**changes) if changes else old for old in {material for _, material, _ in objects}}
        scales = scales_of(each[:2] for each in objects)

        @functools.cache
        def drawn(mesh: Mesh, material: Material) -> list[Draw]:
            if isinstance(mesh, Splats):  # they have stages of their own
                return []
            return list(draws_of(geometry_of(mesh), styled[material], style, scales.get(material)))

        if not (style.for_data or style.for_shadows):
            meshes = {(mesh, material) for mesh, material, _ in objects if not isinstance(mesh, Splats)}
            warn_of_mismatches(meshes, is_overridden="mapping" in changes)
        entries = [
            (_rigged(draw, mesh, rig) if rig else draw, number)
            for number, (mesh, material, rig) in enumerate(objects)
            for draw in drawn(mesh, material)
        ]
        entries += [
            (draw, number)
            for number, (mesh, material) in enumerate(extras, len(objects))
            for draw in draws_of(geometry_of(mesh), material, replace(style, occluded=None))
        ]
        entries += [(draw, section.owner) for section in sections for draw in _caps(section, style)]
        if style.outlines:
            entries += self._outlines(entries, style.outlines)
        entries.sort(key=lambda entry: (entry[0].slope_bias, entry[0].flags & CAPSULE_KINDS))
        self.draws = [draw for draw, _ in entries]
        self.distinct = list(dict.fromkeys(self.draws))
        self.rigged = [(draw, number) for draw, number in entries if draw.rig]
        self.object_ids = np.array([number for _, number in entries], int)
        self.origins = np.reshape([draw.geometry.origin for draw in self.draws], (-1, 3))
        self.extents = np.array([draw.geometry.extent for draw in self.draws])
        self.typical_extents = np.array([draw.geometry.typical_extent for draw in self.draws])
        self.flags, self.common_flags = any_and_all({draw.flags for draw in self.distinct})
        counts = collections.Counter(draw.slope_bias for draw in self.draws)
        self.groups = list(zip(counts, itertools.pairwise([0, *itertools.accumulate(counts.values())]), strict=True))
        self.face_draws = counts[0]
        outlined = style.outlines or any(material.wireframe != "off" for material in styled.values())
        is_among_splats = self.draws and any(isinstance(mesh, Splats) for mesh, _, _ in objects)
        self.serves_data = style.for_data or not (outlined or is_among_splats or Flag.TRANSLUCENT in self.flags)
        limits.check("vertices to draw", sum(draw.vertex_count for draw in self.draws), limits.VERTICES)

    def _outlines(self, entries: list[tuple[Draw, int]], outlines: Outlines) -> list[tuple[Draw, int]]:
        @functools.cache
        def of_faces(meshes: tuple[Mesh, ...], is_rigged: bool) -> list[Draw]:
            return outlines_of_faces(meshes, outlines, is_rigged)

        found = []
        for shell in self.shells:
            rig = self.objects[shell[0]][2]
            draws = of_faces(tuple(self.objects[index][0] for index in shell), rig is not None)
            found += [(replace(draw, rig=rig) if rig else draw, shell[0]) for draw in draws]
        for owner, mesh, _ in self.sections:
            found.append((as_outline(geometry_of(mesh), geometry_of(mesh).topology.segments, outlines), owner))
        found += [
            (replace(outline_of_capsules(draw, outlines), rig=draw.rig), number)
            for draw, number in entries
            if Flag.CAPSULES in draw.flags
        ]
        return [(draw, number) for draw, number in found if len(draw.indices)]


def _caps(section: Section, style: Style) -> list[Draw]:
    """A wireframe would only show how they were split into triangles."""
    material = section.material.replace(**dict(style.overrides))
    draws = draws_of(geometry_of(section.mesh), material, style)
    return [replace(draw, flags=draw.flags | Flag.CAP) for draw in draws if Flag.LINES not in draw.flags]


def _rigged(draw: Draw, mesh: Mesh, rig: Rig) -> Draw:
    """A draw of its own, since no other node can share its posed vertices."""
    geometry = geometry_of(mesh)
    draw = replace(draw, rig=rig if draw.geometry is geometry else rig.take(geometry.faces.corners))
    return draw if mesh.normals is not None else replace(draw, normals=None, flags=draw.flags.without(Flag.NORMALS))


def objects_of(placed: Placement) -> list[Object]:
    objects: list[Object] = [
        (mesh, node.material, None) for mesh, node in zip(placed.meshes, placed.nodes, strict=True)
    ]
    for index, (rig, _) in placed.poses.items():
        objects[index] = *objects[index][:2], rig
    return objects
