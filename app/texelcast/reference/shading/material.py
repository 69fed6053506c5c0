"""The colour of a surface: its textures, its tint, and the light on it."""

import numpy as np

from ...plan.render.flags import Flag
from ...plan.render.light.lights import Illumination
from ...scene.texture import Slot
from ...values.arrays import Array, unit
from ...values.color import linear_rgba, to_linear, to_srgb
from ..light.brdf import Look, mix
from ..light.normal import as_seen, own_normal, tangent_frame
from ..light.sources import light_from
from ..light.tone import developed, gamma_encoded
from ..shared.color import straight
from ..shared.draw import Triangles
from ..shared.ray import Ray
from ..shared.surface import Surface, corner_uv, face_normal, look_up, point_at, tint_at
from ..state import PassState


def uv_of_slot(t: Triangles, s: Surface, slot: Slot) -> Array:
    return t.corner_values(t.draw.geometry.own_uv[slot]) if t.has(Flag.OWN_UV.of(slot)) else corner_uv(t, s.winding)


def texture_at(state: PassState, t: Triangles, s: Surface, slot: Slot) -> Array:
    if slot not in t.draw.samplers:
        return np.ones((len(s.z), 4))
    uv, slope = s.hit.uv, s.hit.slope
    if t.has(Flag.OWN_UV.of(slot)):
        corners = uv_of_slot(t, s, slot)
        uv, slope = s.blend(corners), (corners[:, 1:] - corners[:, :1]).swapaxes(1, 2) @ s.inside.slope
    return look_up(t, slot, state.texture(t.draw.samplers[slot]), t.draw.samplers[slot].filter, uv, slope)


def look_at(state: PassState, t: Triangles, s: Surface, ray: Ray, color: Array) -> Look:
    normal, draw = own_normal(t, s), t.draw
    if Slot.NORMAL in draw.samplers:
        bump = (2 * texture_at(state, t, s, Slot.NORMAL)[:, :3] - 1) * (draw.normal_scale, draw.normal_scale, 1)
        normal = (tangent_frame(t, s, unit(normal), uv_of_slot(t, s, Slot.NORMAL)) @ bump[..., None])[..., 0]
    packed = texture_at(state, t, s, Slot.METALLIC_ROUGHNESS)
    occlusion = (packed if t.has(Flag.PACKED_OCCLUSION) else texture_at(state, t, s, Slot.OCCLUSION))[:, :1]
    return Look(
        color,
        draw.metallic * packed[:, 2:3],
        draw.roughness * packed[:, 1:2],
        mix(1, occlusion, draw.occlusion_strength),
        as_seen(t, s, ray, state.render_pass.poses, normal),
    )


def lit(state: PassState, lights: Illumination, t: Triangles, s: Surface, ray: Ray, color: Array) -> Array:
    poses, look = state.render_pass.poses, look_at(state, t, s, ray, color)
    position, forward = (each @ poses.to_world[:3, :3].T for each in (point_at(ray, s, poses), ray.direction))
    of_face = look.normal if t.has(Flag.STROKE) else face_normal(t.positions()) @ poses.to_normals[t.number].T
    seen_side = np.where((of_face * forward).sum(axis=1, keepdims=True) > 0, -of_face, of_face)
    return light_from(state, lights, look, t.has(Flag.SHINY), position, -unit(forward), seen_side)


def encoded_tint(t: Triangles, s: Surface) -> Array:
    if t.has(Flag.COLORS):
        return s.blend(to_srgb(t.draw.color * linear_rgba(t.corner_values(t.draw.geometry.colors))))
    return to_srgb(tint_at(t, s))


def color_at(state: PassState, t: Triangles, s: Surface, ray: Ray) -> Array:
    lights, translucent = state.render_pass.lights, t.has(Flag.TRANSLUCENT)
    tint, base = tint_at(t, s), texture_at(state, t, s, Slot.BASE)
    texel = straight(base) if translucent or t.has(Flag.HOLES) else base
    color, is_gamma = texel * tint, state.render_pass.tone_mapping == "gamma"
    if is_gamma and not t.has(Flag.LIT):
        color[:, :3] = to_linear(to_srgb(texel) * encoded_tint(t, s))[:, :3]
    light = color[:, :3]
    if t.has(Flag.LIT) and lights:
        last = ((tint + 1e-6) / (t.draw.color + 1e-6))[:, :3] if is_gamma else 1
        light = last * lit(state, lights, t, s, ray, (texel * t.draw.color)[:, :3] if is_gamma else light)
    light = light + t.draw.emissive * texture_at(state, t, s, Slot.EMISSIVE)[:, :3]
    if t.has(Flag.LIT) or not lights:
        light = developed(light, state.render_pass)
    if is_gamma:
        light = gamma_encoded(light) if t.has(Flag.LIT) else to_srgb(light)
    alpha = color[:, 3:] if translucent else np.ones((len(color), 1))
    return np.hstack([np.minimum(light, 1) * alpha, alpha]) * (not t.has(Flag.HOLDOUT))
