"""Decides what a pass draws: each node's mesh and material become draws with every choice settled."""

import collections
import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import limits
from ..scene.material import Material, samplers_of, shine_of
from ..scene.mesh import Mesh
from ..scene.rig import Rig
from ..scene.texture import Sampler, Slot
from ..values.arrays import Array
from ..values.choices import Mapping
from ..values.color import linear_rgba, to_linear
from .flags import Flag, any_and_all
from .geometry import Geometry, geometry_of

INVISIBLE = 1 / 1024
"""A blended texel with less alpha than this takes up no layer."""
SPENT_LIGHT = 1 / 4096
"""A sample that lets less light through than this needs no more layers."""
TIE = 3e-5
"""Faces whose depths differ by less than this share count as equally near. Rounding leaves coplanar ones that close."""
SQUARE_ON_TIE = 4e-7
"""The same behind a face that is square on to the camera, whose depth is exact to its last few bits."""
SMALL_FACE = 16.0
"""A face no wider than this many pixels may be shaded on behalf of its neighbours."""
FINE_MESH = 200
"""With fewer triangles than this, faces are seldom that small, and looking for neighbours costs more than it saves."""


@dataclass(frozen=True, eq=False)
class Draw:
    """A mesh's faces, or a set of its segments. Colours are linear, with straight alpha."""

    geometry: Geometry
    indices: Array  # triangles (n, 3), or segments (n, 2)
    flags: Flag
    color: Array
    radius: float = 0  # half a stroke's width
    normals: Array | None = None
    mapping: Mapping = "projective"
    samplers: dict[Slot, Sampler] = field(default_factory=dict)
    emissive: tuple[float, ...] = (0, 0, 0)
    cutoff: float = 0
    axes: Array | None = None  # (2, 4): from mesh positions to UV; for UV_FROM_FACE, a scale and then an offset
    metallic: float = 0
    roughness: float = 1
    normal_scale: float = 1
    occlusion_strength: float = 1
    rig: Rig | None = None

    @functools.cached_property
    def round(self) -> float:
        """0 for faces. For strokes, how many pixels of a face's slope they may sink into it and still show.

        Draws are covered in rounds of one value, from low to high, so that no result depends on the order of threads.
        """
        return self.radius and 1.1 * 2 ** (math.ceil(2 * math.log2(self.radius)) / 2)

    @property
    def triangle_count(self) -> int:
        """How many numbers it takes on the device. A point counts as one triangle, and a segment as two."""
        if Flag.EVERY_VERTEX in self.flags:
            return len(self.geometry.vertices)
        return len(self.indices) * (2 if Flag.SEGMENTS in self.flags else 1)

    @property
    def vertex_count(self) -> int:
        """How many places on the screen are kept for it. Those of points are worked out where they are needed."""
        if Flag.STROKE in self.flags:
            return 4 * len(self.indices) * (Flag.SEGMENTS in self.flags)
        return len(self.geometry.vertices)


@dataclass(frozen=True)
class Style:
    """What a render says about all materials at once."""

    lit: bool
    overrides: tuple[tuple[str, Any], ...] = ()  # arguments of Material
    for_data: bool = False  # no outlines and no blending: the one surface that the data outputs describe
    for_shadows: bool = False  # only faces, from both sides, and only where they are more solid than clear


Object = tuple[Mesh, Material, Rig | None]


class DrawList:
    """The draws of a list of objects, with all faces before all strokes. It outlives frames in which nodes only move.

    Attributes:
        rigged: the draws that deform, each with its object.
        object_ids: for each draw, the object that it belongs to.
        flags, common_flags: those of any draw, and those of every draw.
        rounds: for each of `Draw.round` that occurs, its value and the range of its draws.
        face_draws: how many draws come before the strokes.
        serves_data: whether the nearest surface is the one that the data outputs describe.
    """

    def __init__(self, objects: Sequence[Object], style: Style, extras: Sequence[tuple[Mesh, Material]] = ()) -> None:
        """`extras` are drawn as they are, whatever the style overrides. They are numbered after the objects."""
        self.objects, self.style, self.extras = objects, style, extras
        changes = dict(style.overrides)
        styled = {old: old.replace(**changes) if changes else old for old in {material for _, material, _ in objects}}
        draws_of = functools.cache(lambda mesh, material: list(_draws(geometry_of(mesh), styled[material], style)))
        styled |= {material: material for _, material in extras}
        entries = [
            (_rigged(draw, mesh, rig) if rig else draw, number)
            for number, (mesh, material, rig) in enumerate([*objects, *((*pair, None) for pair in extras)])
            for draw in draws_of(mesh, material)
        ]
        entries.sort(key=lambda entry: entry[0].round)
        self.draws = [draw for draw, _ in entries]
        self.distinct = list(dict.fromkeys(self.draws))
        self.rigged = [(draw, number) for draw, number in entries if draw.rig]
        self.object_ids = np.array([number for _, number in entries], int)
        self.origins = np.reshape([draw.geometry.origin for draw in self.draws], (-1, 3))
        self.extents = np.array([draw.geometry.extent for draw in self.draws])
        self.flags, self.common_flags = any_and_all({draw.flags for draw in self.distinct})
        counts = collections.Counter(draw.round for draw in self.draws)
        self.rounds = list(zip(counts, itertools.pairwise([0, *itertools.accumulate(counts.values())]), strict=True))
        self.face_draws = counts[0]
        outlined = any(material.wireframe != "off" for material in styled.values())
        self.serves_data = style.for_data or not (outlined or Flag.TRANSLUCENT in self.flags)
        limits.check("vertices to draw", sum(draw.vertex_count for draw in self.draws), limits.VERTICES)


def _rigged(draw: Draw, mesh: Mesh, rig: Rig) -> Draw:
    """A draw of its own, since no other node can share its posed vertices."""
    geometry = geometry_of(mesh)
    draw = replace(draw, rig=rig if draw.geometry is geometry else rig.take(geometry.faces.corners))
    return draw if mesh.normals is not None else replace(draw, normals=None, flags=draw.flags.without(Flag.NORMALS))


def _draws(geometry: Geometry, material: Material, style: Style) -> Iterator[Draw]:
    if style.for_shadows:
        if len(geometry.triangles) and material.wireframe != "all":
            mode = "opaque" if material.alpha_mode == "opaque" else "cutout"
            yield _faces(geometry, material.replace(double_sided=True, alpha_mode=mode), style)
        return
    wireframe = "off" if style.for_data else material.wireframe
    if len(geometry.triangles):
        if wireframe == "hidden":
            yield Draw(geometry, geometry.triangles, Flag.HOLDOUT | Flag.SEAMLESS, np.ones(4))
        elif wireframe != "all":
            yield _faces(geometry, material, style)
        if wireframe != "off":
            blended = Flag.TRANSLUCENT if material.line_color[3] < 1 else Flag(0)
            yield Draw(
                geometry,
                geometry.topology.outline,
                Flag.STROKE | Flag.SEGMENTS | blended,
                linear_rgba(material.line_color),
                material.line_width / 2,
            )
    if len(geometry.topology.segments):
        yield _strokes(geometry, Flag.SEGMENTS, material, style)
    if len(geometry.dots):
        yield _strokes(geometry, Flag.POINTS | _when(geometry.is_cloud, Flag.EVERY_VERTEX), material, style)


def _strokes(geometry: Geometry, kind: Flag, material: Material, style: Style) -> Draw:
    flags, cutoff = _transparency(geometry, material, None, style)
    flags |= _when(geometry.colors is not None, Flag.COLORS) | _when(geometry.normals is not None, Flag.NORMALS)
    if Flag.POINTS in kind:
        segments, width = geometry.dots, material.point_size
        if style.lit and not material.unlit and geometry.has_lit_points:
            flags |= Flag.LIT | _when(any(material.emissive), Flag.EMISSIVE)
    else:
        segments, width = geometry.topology.segments, material.line_width
    return Draw(
        geometry,
        segments,
        Flag.STROKE | kind | flags,
        linear_rgba(material.color),
        width / 2,
        geometry.normals,
        emissive=_emissive(material),
        cutoff=cutoff,
    )


def _faces(geometry: Geometry, material: Material, style: Style) -> Draw:
    lit, shine = style.lit and not material.unlit, shine_of(material)
    samplers = _samplers(material, lit)
    framed = material.axes is not None or material.tile_size is not None
    mapping = "plane" if framed and geometry.uv is None else material.mapping
    if mapping != "plane" and geometry.uv is None and samplers.keys() - geometry.own_uv.keys():
        geometry = geometry.with_face_uv

    flags, cutoff = _transparency(geometry, material, samplers.get(Slot.BASE), style)
    if Slot.OCCLUSION in samplers and samplers[Slot.OCCLUSION] == samplers.get(Slot.METALLIC_ROUGHNESS):
        coordinates: Any = geometry.own_uv.get(Slot.OCCLUSION), geometry.own_uv.get(Slot.METALLIC_ROUGHNESS)
        if np.array_equal(*coordinates):
            flags |= Flag.PACKED_OCCLUSION
            del samplers[Slot.OCCLUSION]
    for slot in samplers:
        flags |= Flag.TEXTURED.of(slot) | _when(slot in geometry.own_uv, Flag.OWN_UV.of(slot))
    axes = None
    if mapping == "plane" and (framed or geometry.uv is None):
        source, axes = _plane_axes(geometry, material)
        flags |= source
    elif geometry.uv is not None:
        flags |= Flag.UV_FROM_MESH

    normals = normals_for(geometry, material)
    creased = lit and (normals is None or not normals.any(axis=1).all())
    seamless = (
        not creased
        and geometry.face_colors is None
        and Flag.UV_FROM_FACE not in flags
        and len(geometry.triangles) >= FINE_MESH
    )
    flags |= (
        _when(lit, Flag.LIT)
        | _when(normals is not None, Flag.NORMALS)
        | _when(geometry.colors is not None, Flag.COLORS)
        | _when(geometry.face_colors is not None, Flag.FACE_COLORS)
        | _when(geometry.source_rows is not None, Flag.RENUMBERED)
        | _when(not material.double_sided, Flag.ONE_SIDED)
        | _when(any(material.emissive), Flag.EMISSIVE)
        | _when(mapping == "bilinear" and geometry.topology.quads is not None, Flag.QUADS)
        | _when(lit and shine is not None, Flag.SHINY)
        | _when(Slot.NORMAL in samplers and geometry.tangents is not None, Flag.TANGENTS)
        | _when(material.pixelated and bool(samplers), Flag.PIXELATED)
        | _when(seamless, Flag.SEAMLESS)
    )
    return Draw(
        geometry,
        geometry.triangles,
        flags,
        linear_rgba(material.color),
        normals=normals,
        mapping=mapping,
        samplers=samplers,
        emissive=_emissive(material),
        cutoff=cutoff,
        axes=axes,
        metallic=shine[0] if shine else 0,
        roughness=shine[1] if shine else 1,
        normal_scale=material.normal_scale,
        occlusion_strength=material.occlusion_strength,
    )


def normals_for(geometry: Geometry, material: Material) -> Array | None:
    if geometry.normals is None and material.shading == "smooth":
        return geometry.smooth_normals
    return None if material.shading == "flat" else geometry.normals


def _emissive(material: Material) -> tuple[float, ...]:
    return tuple(material.emissive_strength * to_linear(np.array(material.emissive)))


def _samplers(material: Material, lit: bool) -> dict[Slot, Sampler]:
    """Those that can show, with alpha only where it counts."""
    samplers = {slot: each for slot, each in samplers_of(material).items() if lit or slot.content != "data"}
    if not any(material.emissive):
        samplers.pop(Slot.EMISSIVE, None)
    for slot, sampler in samplers.items():
        if slot.content != "color with alpha" or material.alpha_mode == "opaque":
            samplers[slot] = replace(sampler, texture=sampler.texture.opaque())
    return samplers


def _transparency(geometry: Geometry, material: Material, base: Sampler | None, style: Style) -> tuple[Flag, float]:
    """How alpha acts, and the cutoff for holes."""
    clear_texels = base is not None and base.texture.see_through
    colors = geometry.face_colors if geometry.colors is None else geometry.colors
    tinted = material.color[3] < 1 or (colors is not None and bool((colors[:, 3] < 1).any()))
    wholly_cut = material.alpha_mode == "cutout" and material.alpha_cutoff > 1
    if material.alpha_mode == "opaque" or not (clear_texels or tinted or wholly_cut):
        return Flag(0), 0
    if material.alpha_mode == "cutout":
        return Flag.HOLES, material.alpha_cutoff
    if not style.for_data:
        return Flag.TRANSLUCENT | _when(clear_texels, Flag.HOLES), INVISIBLE
    if not material.color[3]:
        return Flag.HOLES, INVISIBLE
    return _when(clear_texels, Flag.HOLES | Flag.HOLES_BY_TEXTURE), material.alpha_cutoff


def _plane_axes(geometry: Geometry, material: Material) -> tuple[Flag, Array]:
    scale = 1 / (material.tile_size or 1)
    if material.axes is None:
        # In this form only the scale and the origin are given: the shader makes the axes.
        rows = np.array([(scale, 0, 0, 0), (*(geometry.origin - material.origin), 0)])
        return Flag.UV_FROM_FACE | _when(geometry.curved, Flag.CURVED), rows
    axes = material.axes * scale
    return Flag.UV_FROM_AXES, np.column_stack([axes, axes @ (geometry.origin - material.origin)])


def _when(condition: bool, flags: Flag) -> Flag:
    return flags if condition else Flag(0)
