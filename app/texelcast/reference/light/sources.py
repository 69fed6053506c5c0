"""Adds up the light that a surface sends to the eye. Positions are the world's, less the origin of ray space."""

import numpy as np

from ...plan.render.light.lights import Illumination
from ...values.arrays import Array
from ..mapping.hit import dot
from ..state import PassState
from .brdf import Look, lobe_direction, reflected, reflected_of_old, reflected_surroundings
from .environment import irradiance_on, radiance_from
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


def light_from(
    state: PassState, lights: Illumination, look: Look, shiny: bool, position: Array, V: Array, face_normal: Array
) -> Array:
    environment = state.render_pass.environment if lights.has_environment else None
    irradiance = lights.ambient + (irradiance_on(environment, look.normal) if environment else 0)
    total = look.color * irradiance * look.occlusion
    is_old = state.render_pass.tone_mapping == "gamma"
    reflect = reflected_of_old if is_old else reflected
    if shiny and not is_old:
        R = lobe_direction(look, V)
        radiance = lights.ambient + (radiance_from(environment, R, look.roughness) if environment else 0)
        softbox = np.linalg.norm(lights.sheen) + R @ lights.sheen[:, None]
        total = look.occlusion * reflected_surroundings(
            look, V, radiance + softbox, irradiance + look.metallic * softbox
        )
    for i in range(len(lights.colors)):
        color, L = arriving(lights, i, position)
        if i < len(lights.shadows):
            world = position + state.render_pass.poses.to_world[:3, 3]
            color = color * light_reaching(lights.shadows[i], state.shadows[i], world, face_normal)[:, None]
        total = total + color * (reflect(look, V, L) if shiny else look.color * dot(look.normal, L).clip(0)[:, None])
    return total
