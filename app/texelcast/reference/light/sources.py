"""Adds up the light that a surface sends to the eye. Positions are the world's, less the origin of ray space."""

import numpy as np

from ...plan.render.light.environment import Environment
from ...plan.render.light.lights import Illumination
from ...values.arrays import Array
from ..render.state import PassState
from .brdf import (
    Look,
    cosine,
    fresnel,
    halfway,
    lobe_direction,
    mix,
    reflected,
    reflected_of_old,
    reflected_surroundings,
    specular_lobe,
)
from .environment import irradiance_on, radiance_from, sun_for
from .lobes import Coats, clearcoat_share, past_sheen, sheen_albedo, with_clearcoat, with_sheen
from .shadow import light_reaching


def arriving(lights: Illumination, i: int, position: Array) -> tuple[Array, Array]:
    """One light's colour at each point, were there no shadows, and the way towards it."""
    place, color, cone = lights.places[i], lights.colors[i], lights.cones[i]
    if not place[3]:
        return color[:3], place[:3]
    away = np.maximum(np.linalg.norm(place[:3] - position, axis=1, keepdims=True), 1e-18)
    L = (place[:3] - position) / away
    beam = (L @ cone[:3] + cone[3]).clip(0, 1)[:, None]
    return color[:3] * beam**2 * (1 - (away * color[3]) ** 4).clip(0, 1) / away**2, L


def softbox_from(lights: Illumination, direction: Array) -> Array:
    return np.linalg.norm(lights.softbox) + direction @ lights.softbox[:, None]


def surroundings_from(lights: Illumination, around: Environment | None, direction: Array, roughness: Array) -> Array:
    blurred = radiance_from(around, direction, roughness) if around else 0
    return lights.ambient + blurred + softbox_from(lights, direction)


def sunlight(around: Environment | None, N: Array, V: Array, roughness: Array) -> Array | float:
    if not (around and around.sun):
        return 0
    return sun_for(around, roughness) * specular_lobe(N, V, around.to_sun, roughness, around.widening)


def from_surroundings(
    lights: Illumination, around: Environment | None, look: Look, coats: Coats | None, V: Array, irradiance: Array
) -> Array:
    N, R = look.normal, lobe_direction(look.normal, V, look.roughness)
    radiance = surroundings_from(lights, around, R, look.roughness)
    irradiance = irradiance + look.metallic * softbox_from(lights, R)
    total = reflected_surroundings(look, V, radiance, irradiance, around.bounces if around else 1)
    if around and around.sun:
        total += sunlight(around, N, V, look.roughness) * fresnel(look, np.abs(cosine(V, halfway(N, V, around.to_sun))))
    if coats:
        glow = coats.sheen_color * sheen_albedo(cosine(N, V), coats.sheen_roughness) * irradiance
        total = total * past_sheen(coats, cosine(N, V)) + glow
        N, roughness = coats.clearcoat_normal, coats.clearcoat_roughness
        gloss = surroundings_from(lights, around, lobe_direction(N, V, roughness), roughness)
        total = mix(total, gloss + sunlight(around, N, V, roughness), clearcoat_share(coats, V))
    return look.occlusion * total


def from_lamp(look: Look, coats: Coats | None, V: Array, L: Array) -> Array:
    total = reflected(look, V, L)
    return with_clearcoat(with_sheen(total, coats, look.normal, V, L), coats, V, L) if coats else total


def light_from(
    state: PassState, look: Look, coats: Coats | None, shiny: bool, position: Array, V: Array, face_normal: Array
) -> Array:
    lights, is_old = state.render_pass.lights, state.render_pass.tone_mapping == "gamma"
    assert lights
    around = state.render_pass.environment if lights.has_environment else None
    irradiance = lights.ambient + (irradiance_on(around, look.normal) if around else 0)
    albedo = look.color * (1 - look.transmission)
    total = albedo * irradiance * look.occlusion
    if shiny and not is_old:
        total = from_surroundings(lights, around, look, coats, V, irradiance)
    for i in range(len(lights.colors)):
        color, L = arriving(lights, i, position)
        if i < len(lights.shadows):
            world = position + state.render_pass.poses.to_world[:3, 3]
            color = color * light_reaching(lights.shadows[i], state.shadows[i], world, face_normal)[:, None]
        if not shiny:
            total = total + color * albedo * cosine(look.normal, L).clip(0)
        else:
            total = total + color * (reflected_of_old(look, V, L) if is_old else from_lamp(look, coats, V, L))
    return total
