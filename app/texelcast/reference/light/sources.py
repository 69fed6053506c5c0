"""Adds up the light that a surface sends to the eye. Positions are the world's, less the origin of ray space."""

from collections.abc import Sequence

import numpy as np

from ...plan.render.light.environment import Environment
from ...plan.render.light.lights import Illumination
from ...plan.render.passes import RenderPass
from ...values.arrays import Array
from .brdf import (
    BrdfParameters,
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
from .lobes import Lobes, clearcoat_share, past_sheen, sheen_albedo, with_clearcoat, with_sheen
from .shadow import light_reaching


def arriving(lights: Illumination, i: int, position: Array) -> tuple[Array, Array]:
    """One light's colour at each point, were there no shadows, and the way towards it."""
    place, color, cone = lights.places[i], lights.colors[i], lights.cones[i]
    if not place[3]:
        return color[:3], place[:3]
    away = np.maximum(np.linalg.norm(place[:3] - position, axis=1, keepdims=True), 1e-18)
    L = (place[:3] - position) / away
    spot = (L @ cone[:3] + cone[3]).clip(0, 1)[:, None]
    return color[:3] * spot**2 * (1 - (away * color[3]) ** 4).clip(0, 1) / away**2, L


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
    lights: Illumination,
    around: Environment | None,
    brdf: BrdfParameters,
    lobes: Lobes | None,
    V: Array,
    irradiance: Array,
) -> Array:
    N, R = brdf.normal, lobe_direction(brdf.normal, V, brdf.roughness)
    radiance = surroundings_from(lights, around, R, brdf.roughness)
    irradiance = irradiance + brdf.metallic * softbox_from(lights, R)
    total = reflected_surroundings(brdf, V, radiance, irradiance, around.bounces if around else 1)
    if around and around.sun:
        total += sunlight(around, N, V, brdf.roughness) * fresnel(brdf, np.abs(cosine(V, halfway(N, V, around.to_sun))))
    if lobes:
        glow = lobes.sheen_color * sheen_albedo(cosine(N, V), lobes.sheen_roughness) * irradiance
        total = total * past_sheen(lobes, cosine(N, V)) + glow
        N, roughness = lobes.clearcoat_normal, lobes.clearcoat_roughness
        gloss = surroundings_from(lights, around, lobe_direction(N, V, roughness), roughness)
        total = mix(total, gloss + sunlight(around, N, V, roughness), clearcoat_share(lobes, V))
    return brdf.occlusion * total


def from_lamp(brdf: BrdfParameters, lobes: Lobes | None, V: Array, L: Array) -> Array:
    total = reflected(brdf, V, L)
    return with_clearcoat(with_sheen(total, lobes, brdf.normal, V, L), lobes, V, L) if lobes else total


def light_from(
    render_pass: RenderPass,
    shadow_maps: Sequence[Array],
    brdf: BrdfParameters,
    lobes: Lobes | None,
    shiny: bool,
    position: Array,
    V: Array,
    face_normal: Array,
    openness: Array | float = 1,
) -> Array:
    lights, is_old = render_pass.lights, render_pass.tone_mapping == "gamma"
    assert lights
    around = render_pass.environment if lights.has_environment else None
    irradiance = lights.ambient + (irradiance_on(around, brdf.normal) if around else 0)
    albedo = brdf.color * (1 - brdf.transmission)
    occluded = brdf._replace(occlusion=np.minimum(brdf.occlusion, openness))
    total = albedo * irradiance * occluded.occlusion
    if shiny and not is_old:
        total = from_surroundings(lights, around, occluded, lobes, V, irradiance)
    for i in range(len(lights.colors)):
        color, L = arriving(lights, i, position)
        if i < len(lights.shadows):
            world = position + render_pass.transforms.to_world[:3, 3]
            color = color * light_reaching(lights.shadows[i], shadow_maps[i], world, face_normal)[:, None]
        if not shiny:
            total = total + color * albedo * cosine(brdf.normal, L).clip(0)
        else:
            total = total + color * (reflected_of_old(brdf, V, L) if is_old else from_lamp(brdf, lobes, V, L))
    return total
