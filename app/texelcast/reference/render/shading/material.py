"""The colour of a surface: its textures, its tint, and the light on it."""

from typing import NamedTuple

import numpy as np

from ....plan.render.flags import Flag
from ....plan.render.tolerances import FADING_MARGIN
from ....scene.texture import Slot
from ....values.arrays import Array, Size, unit
from ....values.color import linear_rgba, to_linear, to_srgb
from ...light.brdf import DIELECTRIC, BrdfParameters, cosine, entering, mix, strongest
from ...light.lobes import Lobes, clearcoat_share, past_sheen
from ...light.sources import light_from
from ...light.tone import gamma_encoded, tone_mapped
from ...texture.color import straight
from ..draw import Triangles
from ..ray import Ray
from ..state import PassState
from .extensions import add_specular, attenuation_at, lobes_at, transmission_at
from .occlusion import openness_at, unlit_shade
from .slots import shading_normal, texture_at
from .surface import Surface, normal_of_face, point_at, tint_at


class Shown(NamedTuple):
    color: Array
    through: Array
    radiance: Array


def brdf_at(state: PassState, t: Triangles, s: Surface, ray: Ray, color: Array) -> BrdfParameters:
    packed = texture_at(state, t, s, Slot.METALLIC_ROUGHNESS)
    draw = t.draw
    occlusion = (packed if t.has(Flag.PACKED_OCCLUSION) else texture_at(state, t, s, Slot.OCCLUSION))[:, :1]
    brdf = BrdfParameters(
        color,
        draw.metallic * packed[:, 2:3],
        draw.roughness * packed[:, 1:2],
        mix(1, occlusion, draw.occlusion_strength),
        shading_normal(state, t, s, ray),
        np.full(3, DIELECTRIC),
        1,
        transmission_at(state, t, s) if t.has(Flag.GLASS) else 0,
    )
    return add_specular(brdf, state, t, s) if t.has(Flag.SPECULAR) else brdf


def lit(
    state: PassState, t: Triangles, s: Surface, ray: Ray, brdf: BrdfParameters, lobes: Lobes | None, to_eye: Array
) -> Array:
    transforms = state.render_pass.transforms
    position = point_at(ray, s, transforms) @ transforms.to_world[:3, :3].T
    of_face = brdf.normal if t.has(Flag.LINE_OR_POINT) else normal_of_face(t, s) @ transforms.to_normals[t.number].T
    seen_side = np.where(cosine(of_face, to_eye) < 0, -of_face, of_face)
    openness = openness_at(state, t, s, ray) if t.has(Flag.OCCLUDED) else 1
    return light_from(
        state.render_pass, state.shadows, brdf, lobes, t.has(Flag.PBR), position, to_eye, seen_side, openness
    )


def clearness(t: Triangles, brdf: BrdfParameters, lobes: Lobes | None, to_eye: Array) -> Array:
    share = brdf.transmission * (entering(brdf, to_eye) if t.has(Flag.PBR) else 1 - brdf.metallic)
    if lobes:
        return share * past_sheen(lobes, cosine(brdf.normal, to_eye)) * (1 - clearcoat_share(lobes, to_eye))
    return share


def encoded_tint(t: Triangles, s: Surface, samples: int) -> Array:
    if t.has(Flag.COLORS) and not t.has(Flag.VALUES):
        return s.blend(to_srgb(t.draw.color * linear_rgba(t.corner_values(t.draw.geometry.colors))))
    return to_srgb(tint_at(t, s, samples))


def light_at(state: PassState, t: Triangles, s: Surface, ray: Ray, texel: Array, tint: Array) -> Shown:
    color = texel * tint
    own = t.draw.color[:3]
    is_gamma = state.render_pass.tone_mapping == "gamma"
    light = color
    through = np.zeros(color.shape)
    if is_gamma and not t.has(Flag.LIT):
        light = to_linear(to_srgb(texel) * encoded_tint(t, s, state.render_pass.samples)[:, :3])
    if t.has(Flag.OCCLUDED) and not t.has(Flag.LIT):
        light = light * unlit_shade(t, openness_at(state, t, s, ray))
    emitted = t.draw.emissive * texture_at(state, t, s, Slot.EMISSIVE)[:, :3]
    if t.has(Flag.LIT) or t.has(Flag.GLASS):
        to_eye = -unit(ray.direction @ state.render_pass.transforms.to_world[:3, :3].T)
        brdf = brdf_at(state, t, s, ray, texel * own if is_gamma else color)
        lobes = lobes_at(state, t, s, ray)
        last = (tint + 1e-6) / (own + 1e-6) if is_gamma else 1
        clear = clearness(t, brdf, lobes, to_eye) if t.has(Flag.GLASS) else 0
        light = last * lit(state, t, s, ray, brdf, lobes, to_eye) if t.has(Flag.LIT) else light * (1 - clear)
        if t.has(Flag.GLASS):
            through = clear * color * attenuation_at(state, t, s)
        if lobes:
            emitted = emitted * (1 - clearcoat_share(lobes, to_eye))
    alpha = strongest(np.maximum(1 - through, light + emitted)).clip(0, 1)
    radiance = np.hstack([light + emitted, alpha])
    return Shown(radiance, through, radiance)


def fading(p: Array, size: Size) -> Array:
    inside = (np.minimum(p, size - p) / (FADING_MARGIN * min(size))).clip(0, 1)
    return (inside**2 * (3 - 2 * inside)).prod(axis=1, keepdims=True)


def color_at(state: PassState, t: Triangles, s: Surface, ray: Ray) -> Shown:
    render_pass = state.render_pass
    tint = tint_at(t, s, render_pass.samples)
    base = texture_at(state, t, s, Slot.BASE)
    texel = straight(base) if t.has(Flag.TRANSLUCENT) or t.has(Flag.ALPHA_TEST) else base
    radiance, through, _ = light_at(state, t, s, ray, texel[:, :3], tint[:, :3])
    light = radiance[:, :3]
    if t.has(Flag.LIT) or not render_pass.lights:
        light = tone_mapped(light, render_pass, strongest(through))
    if render_pass.tone_mapping == "gamma":
        light = gamma_encoded(light) if t.has(Flag.LIT) else to_srgb(light)
        through = gamma_encoded(through)
    color = np.column_stack([np.minimum(light, 1), radiance[:, 3]])
    cover = (base * tint)[:, 3:] if t.blends else np.ones((len(color), 1))
    cover = cover * (fading(ray.p, render_pass.size) if t.has(Flag.FADES) else not t.has(Flag.HOLDOUT))
    return Shown(color * cover, 1 - cover + cover * through, radiance * cover)
