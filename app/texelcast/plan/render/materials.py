"""Settles every choice of a material for one mesh, which gives that mesh's draws."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import name_unused, warn
from ...scene.extensions import idle_slots
from ...scene.material import CLAY, VALUE_ARGUMENTS, Material, samplers_of, shine_of, under_values
from ...scene.mesh import Mesh
from ...scene.texture import Sampler, Slot
from ...values.arrays import Array
from ...values.color import linear_rgba, to_linear
from ..geometry import Geometry, geometry_of, normals_for
from ..scales import Scale, places_on
from .draws import Draw, Style
from .extensions import Extensions, lit_extensions_of
from .flags import Flag
from .light.studio import GroundShadow
from .tolerances import FINE_MESH, INVISIBLE

_TILTING = {Slot.NORMAL, Slot.CLEARCOAT_NORMAL}
_SLOTS_OF = {
    Flag.GLASS: {Slot.TRANSMISSION, Slot.THICKNESS, Slot.METALLIC_ROUGHNESS},
    Flag.SPECULAR: {Slot.SPECULAR, Slot.SPECULAR_COLOR},
    Flag.SHEEN: {Slot.SHEEN_COLOR, Slot.SHEEN_ROUGHNESS},
    Flag.CLEARCOAT: {Slot.CLEARCOAT, Slot.CLEARCOAT_ROUGHNESS, Slot.CLEARCOAT_NORMAL},
    Flag.LIT: {Slot.METALLIC_ROUGHNESS, Slot.NORMAL, Slot.OCCLUSION},
}


def draws_of(geometry: Geometry, material: Material, style: Style, scale: Scale | None = None) -> Iterator[Draw]:
    """`scale` is the material's, if it shows values on any mesh."""
    for draw in _draws_of(geometry, material, style, scale):
        yield replace(draw, flags=draw.flags | Flag.OCCLUDED) if _is_occluded(draw, material, style) else draw


def is_bare_cloud(mesh: Mesh) -> bool:
    """Whether it has points with neither normals nor colours, and so would be one flat blob."""
    return len(mesh.points) > 0 and _is_bare(geometry_of(mesh))


def _is_bare(geometry: Geometry) -> bool:
    return geometry.radii is None and geometry.colors is None and not geometry.has_lit_points


def _is_occluded(draw: Draw, material: Material, style: Style) -> bool:
    if not style.occluded or draw.flags & (Flag.LINES | Flag.HOLDOUT) or (style.lit and material.unlit):
        return False
    return style.occluded == "all" or (Flag.POINTS in draw.flags and _is_bare(draw.geometry))


def _draws_of(geometry: Geometry, material: Material, style: Style, scale: Scale | None) -> Iterator[Draw]:
    scale = None if geometry.values is None else scale
    material = under_values(material) if scale else material
    vertex_scale = scale if geometry.values_per == "vertex" else None
    if style.for_shadows:
        yield from _solid_draws(geometry, material, style, scale)
        return
    wireframe = "off" if style.for_data else material.wireframe
    if len(geometry.triangles):
        if wireframe == "hidden":
            yield Draw(geometry, geometry.triangles, Flag.HOLDOUT | Flag.SEAMLESS, np.ones(4))
        elif wireframe != "all":
            yield _faces(geometry, material, style, scale)
        if wireframe != "off":
            blended = Flag.TRANSLUCENT if material.line_color[3] < 1 else Flag(0)
            yield Draw(
                geometry,
                geometry.topology.outline,
                Flag.LINE_OR_POINT | Flag.LINES | blended,
                linear_rgba(material.line_color),
                material.line_width / 2,
            )
    if geometry.radii is not None:
        yield from _capsules(geometry, material, style, vertex_scale)
        return
    if len(geometry.topology.segments):
        yield _lines_or_points(geometry, Flag.LINES, material, style, vertex_scale)
    if len(geometry.dots):
        yield _points(geometry, material, style, vertex_scale)


def _solid_draws(geometry: Geometry, material: Material, style: Style, scale: Scale | None) -> Iterator[Draw]:
    """What keeps light out."""
    if _is_clear_glass(material):
        return
    solid = material.replace(
        double_sided=material.double_sided or not style.for_occlusion,
        alpha_mode="opaque" if material.alpha_mode == "opaque" else "cutout",
    )
    vertex_scale = scale if geometry.values_per == "vertex" else None
    if len(geometry.triangles) and material.wireframe != "all":
        yield _faces(geometry, solid, style, scale)
    yield from _capsules(geometry, solid, style, vertex_scale)
    if style.for_occlusion and len(geometry.dots) and geometry.radii is None:
        points = _points(geometry, solid, style, vertex_scale)
        yield replace(points, radius=max(points.radius * style.for_occlusion, 1))  # so that each holds some texels


def _points(geometry: Geometry, material: Material, style: Style, scale: Scale | None) -> Draw:
    return _lines_or_points(geometry, Flag.POINTS | _when(geometry.is_cloud, Flag.EVERY_VERTEX), material, style, scale)


def warn_of_mismatches(pairs: Collection[tuple[Mesh, Material]], is_overridden: bool) -> None:
    """Warns of what materials were given that their meshes have no use for. A render may override the mapping."""
    on_faces = {material for mesh, material in pairs if len(mesh.triangles)}
    if any(
        material.texture is not None and len(mesh.vertices) and material not in on_faces for mesh, material in pairs
    ):
        warn("a texture is not drawn on lines or points; give the mesh colors")
    if any(
        each.transmission or lit_extensions_of(each)
        for mesh, each in pairs
        if len(mesh.vertices) and mesh.radius is None and each not in on_faces
    ):
        warn("lines and points have no transmission, specular, sheen or clearcoat")
    if all(mesh.values is None for mesh, _ in pairs):
        given = (
            name for name in VALUE_ARGUMENTS if any(getattr(each, name) != getattr(CLAY, name) for _, each in pairs)
        )
        name_unused(given, "no mesh has values")
    unmapped = {material for mesh, material in pairs if mesh.uv is not None and material.mapping != "plane"}
    placed = (each for each in unmapped if each.axes is not None or each.tile_size is not None or any(each.origin))
    if not is_overridden and any(map(samplers_of, placed)):
        warn('origin, axes and tile_size have no effect on a mesh that has uv, unless its mapping is "plane"')


def _lines_or_points(geometry: Geometry, kind: Flag, material: Material, style: Style, scale: Scale | None) -> Draw:
    flags, cutoff = _transparency(geometry, material, None, style, scale)
    flags |= _when(geometry.colors is not None, Flag.COLORS) | _value_flags(geometry, scale)
    flags |= _when(geometry.normals is not None, Flag.NORMALS)
    shine = shine_of(material) if style.is_gamma else None
    if Flag.POINTS in kind:
        segments, width = geometry.dots, material.point_size
        if style.lit and not material.unlit and geometry.has_lit_points:
            flags |= Flag.LIT | _when(any(material.emissive), Flag.EMISSIVE) | _when(bool(shine), Flag.PBR)
    else:
        segments, width = geometry.topology.segments, material.line_width
    return Draw(
        geometry,
        segments,
        Flag.LINE_OR_POINT | kind | flags,
        linear_rgba(material.color),
        width / 2,
        geometry.normals,
        emissive=_emissive(material),
        cutoff=cutoff,
        metallic=shine[0] if shine else 0,
        roughness=shine[1] if shine else 1,
        scale=scale,
        places=places_on(scale, geometry) if scale else None,
    )


def _capsules(geometry: Geometry, material: Material, style: Style, scale: Scale | None) -> Iterator[Draw]:
    """Its tubes and its spheres, if it has a radius."""
    if geometry.radii is None:
        return
    lit = style.lit and not material.unlit
    flags, cutoff = _transparency(geometry, material, None, style, scale)
    flags |= _when(geometry.colors is not None, Flag.COLORS) | _value_flags(geometry, scale)
    are_all_spheres = geometry.is_cloud and len(geometry.dots) == len(geometry.vertices)
    kinds = {Flag.TUBES: geometry.topology.segments, _when(are_all_spheres, Flag.EVERY_VERTEX): geometry.dots}
    for kind, segments in kinds.items():
        if len(segments):
            draw = Draw(geometry, segments, Flag.CAPSULES | kind | flags, linear_rgba(material.color), cutoff=cutoff)
            yield _as_surface(draw, material, _extension_flags(material, style, lit), lit, scale)


def _as_surface(draw: Draw, material: Material, extensions: Flag, lit: bool, scale: Scale | None) -> Draw:
    """With all that faces and capsules have in common."""
    shine = shine_of(material)
    flags = (
        draw.flags
        | extensions
        | _when(lit, Flag.LIT)
        | _when(lit and shine is not None, Flag.PBR)
        | _when(any(material.emissive), Flag.EMISSIVE)
    )
    if Flag.GLASS in extensions:
        flags |= Flag.TRANSLUCENT | _when(Flag.TRANSLUCENT not in draw.flags, Flag.SOLID_ALPHA)
    return replace(
        draw,
        flags=flags,
        emissive=_emissive(material),
        metallic=shine[0] if shine else 0,
        roughness=shine[1] if shine else 1,
        scale=scale,
        places=places_on(scale, draw.geometry) if scale else None,
        extensions=Extensions.of(material) if extensions else Extensions(),
    )


def _faces(geometry: Geometry, material: Material, style: Style, scale: Scale | None) -> Draw:
    lit = style.lit and not material.unlit
    extensions = _extension_flags(material, style, lit)
    samplers = _samplers(material, extensions | _when(lit, Flag.LIT), style.tilts_normals)
    framed = material.axes is not None or material.tile_size is not None
    mapping = "plane" if framed and geometry.uv is None else material.mapping
    if mapping != "plane" and geometry.uv is None and samplers.keys() - geometry.own_uv.keys():
        geometry = geometry.with_face_uv

    flags, cutoff = _transparency(geometry, material, samplers.get(Slot.BASE), style, scale)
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
        and geometry.values_per != "face"
        and Flag.UV_FROM_FACE not in flags
        and len(geometry.triangles) >= FINE_MESH
    )
    flags |= (
        _when(isinstance(material, GroundShadow), Flag.FADES)
        | _when(normals is not None, Flag.NORMALS)
        | _when(geometry.colors is not None, Flag.COLORS)
        | _when(geometry.face_colors is not None, Flag.FACE_COLORS)
        | _value_flags(geometry, scale)
        | _when(geometry.source_rows is not None, Flag.RENUMBERED)
        | _when(not material.double_sided, Flag.ONE_SIDED)
        | _when(mapping == "bilinear" and geometry.topology.quads is not None, Flag.QUADS)
        | _when(bool(samplers.keys() & _TILTING) and geometry.tangents is not None, Flag.TANGENTS)
        | _when(any(sampler.pixelated for sampler in samplers.values()), Flag.PIXELATED)
        | _when(seamless, Flag.SEAMLESS)
    )
    draw = Draw(
        geometry,
        geometry.triangles,
        flags,
        linear_rgba(material.color),
        normals=normals,
        mapping=mapping,
        samplers=samplers,
        cutoff=cutoff,
        axes=axes,
        normal_scale=material.normal_scale,
        occlusion_strength=material.occlusion_strength,
    )
    return _as_surface(draw, material, extensions, lit, scale)


def _value_flags(geometry: Geometry, scale: Scale | None) -> Flag:
    return _when(bool(scale), Flag.VALUES | (Flag.FACE_COLORS if geometry.values_per == "face" else Flag.COLORS))


def _extension_flags(material: Material, style: Style, lit: bool) -> Flag:
    lit_extensions = lit_extensions_of(material) if lit else Flag(0)
    if lit_extensions and style.is_gamma:
        warn('tone_mapping="gamma" shades as glTF\'s first edition does, without ior, specular, sheen or clearcoat')
    is_glass = material.transmission > 0 and not (style.for_data or style.for_shadows)
    return _when(not style.is_gamma, lit_extensions) | _when(is_glass, Flag.GLASS)


def _is_clear_glass(material: Material) -> bool:
    """Whether it lets most light through all over."""
    samplers = samplers_of(material)
    metallic, _ = shine_of(material) or (0, 1)
    return material.transmission * (1 - metallic) > 0.5 and Slot.TRANSMISSION not in samplers


def _emissive(material: Material) -> tuple[float, ...]:
    return tuple(material.emissive_strength * to_linear(np.array(material.emissive)))


def _samplers(material: Material, shown: Flag, tilts_normals: bool) -> dict[Slot, Sampler]:
    """Those that can show, with alpha only where it counts."""
    wanted = {Slot.BASE, *[Slot.EMISSIVE] * any(material.emissive), *[Slot.NORMAL] * tilts_normals}
    wanted = wanted.union(*(slots for flag, slots in _SLOTS_OF.items() if flag in shown)) - idle_slots(material)
    samplers = {slot: each for slot, each in samplers_of(material).items() if slot in wanted}
    for slot, sampler in samplers.items():
        if slot.content == "alpha":
            samplers[slot] = replace(sampler, texture=sampler.texture.alpha)
        elif slot.content != "color with alpha" or _ignores_alpha(material):
            samplers[slot] = replace(sampler, texture=sampler.texture.opaque())
    return samplers


def _ignores_alpha(material: Material) -> bool:
    return material.alpha_mode == "opaque" or (material.alpha_mode == "cutout" and not material.alpha_cutoff)


def _transparency(
    geometry: Geometry, material: Material, base: Sampler | None, style: Style, scale: Scale | None
) -> tuple[Flag, float]:
    """How alpha acts, and the cutoff of the alpha test."""
    clear_texels = base is not None and base.texture.see_through
    colors = geometry.face_colors if geometry.colors is None else geometry.colors
    if scale:
        colors = scale.table if scale.has_nan else scale.table[:-1]
    tinted = material.color[3] < 1 or (colors is not None and bool((colors[:, 3] < 1).any()))
    wholly_cut = material.alpha_mode == "cutout" and material.alpha_cutoff > 1
    if _ignores_alpha(material) or not (clear_texels or tinted or wholly_cut):
        return Flag(0), 0
    if material.alpha_mode == "cutout":
        return Flag.ALPHA_TEST, material.alpha_cutoff
    if not style.for_data:
        return Flag.TRANSLUCENT | _when(clear_texels, Flag.ALPHA_TEST), INVISIBLE
    return _when(clear_texels, Flag.ALPHA_TEST | Flag.ALPHA_TEST_BY_TEXTURE), material.alpha_cutoff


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
