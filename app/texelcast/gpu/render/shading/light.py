"""Hands a pass's lights, shadows and environment to shaders/light."""

from typing import Any

import numpy as np

from ....plan.render.passes import RenderPass
from ....values.arrays import Array
from ...stages.declaration import Inputs, Reads
from ...stages.resources import Image
from ..state import PassState


class Tone(Inputs):
    """light/tone.glsl."""

    exposure: float
    NEUTRAL: bool
    GAMMA: bool


class Panorama(Inputs):
    """light/environment.glsl, as far as the sky needs it."""

    panorama_at: tuple[int, ...]
    to_panorama: Array | None
    panorama_gain: float | None


class Sun(Inputs):
    """The rest of light/environment.glsl."""

    SUNNY: bool
    sunless_at: tuple[int, ...] | None
    first_sunless: int | None
    sun: Array | None
    sun_color: Array | None
    bounces: float | None


class Sources(Inputs):
    """light/sources.glsl."""

    LIGHTS: int
    PLACED_LIGHTS: bool
    ENVIRONMENT: bool
    ambient: Array | None
    softbox: Array | None
    light_places: Array | None
    light_colors: Array | None
    light_cones: Array | None


class Shadows(Inputs):
    """light/shadow.glsl."""

    SHADOWS: int
    shadows: Reads[Image | None]
    shadow_frames: Array | None
    shadow_maps: Array | None
    shadow_focals: Array | None


_NO_PANORAMA = Panorama(panorama_at=(1, 1, 0, 0), to_panorama=None, panorama_gain=None)
_NO_SUN = Sun(SUNNY=False, sunless_at=None, first_sunless=None, sun=None, sun_color=None, bounces=None)
_NO_SHADOWS = Shadows(SHADOWS=0, shadows=None, shadow_frames=None, shadow_maps=None, shadow_focals=None)
_NO_SOURCES = Sources(
    LIGHTS=0,
    PLACED_LIGHTS=False,
    ENVIRONMENT=False,
    ambient=None,
    softbox=None,
    light_places=None,
    light_colors=None,
    light_cones=None,
)


def floats(values: Any) -> Array:
    return np.array(values, np.float32)


def tone_of(render_pass: RenderPass) -> Tone:
    mapping = render_pass.tone_mapping
    return Tone(exposure=float(render_pass.exposure), NEUTRAL=mapping == "neutral", GAMMA=mapping == "gamma")


def panorama_of(state: PassState) -> Panorama:
    if not (environment := state.render_pass.environment):
        return _NO_PANORAMA
    return Panorama(
        panorama_at=state.tables.panoramas_at[0],
        to_panorama=floats(environment.to_panorama.T),
        panorama_gain=float(environment.gain),
    )


def sun_of(state: PassState) -> Sun:
    environment = state.render_pass.environment
    lights = state.render_pass.lights
    if not (environment and environment.sun and lights and lights.has_environment):
        return _NO_SUN
    return Sun(
        SUNNY=True,
        sunless_at=state.tables.panoramas_at[1],
        first_sunless=environment.first_sunless,
        sun=floats((*environment.to_sun, environment.widening)),
        sun_color=floats(environment.sun.color * environment.gain),
        bounces=float(environment.bounces),
    )


def sources_of(render_pass: RenderPass) -> Sources:
    if not (lights := render_pass.lights):
        return _NO_SOURCES
    count = len(lights.colors)
    return Sources(
        LIGHTS=count,
        PLACED_LIGHTS=bool(lights.places[:, 3].any()),
        ENVIRONMENT=bool(lights.has_environment),
        ambient=floats(lights.ambient),
        softbox=floats(lights.softbox),
        light_places=floats(lights.places) if count else None,
        light_colors=floats(lights.colors) if count else None,
        light_cones=floats(lights.cones) if count else None,
    )


def shadows_of(state: PassState) -> Shadows:
    render_pass = state.render_pass
    if not (render_pass.lights and (maps := render_pass.lights.shadows)):
        return _NO_SHADOWS
    frames = np.array([each.frame[:3] for each in maps])
    frames[..., 3] = frames @ render_pass.transforms.to_world[:, 3]  # the shaders count from the origin of ray space
    starts = np.cumsum([0, *(each.count * each.side**2 for each in maps)])
    rows = [(start, each.side, each.count, each.parallel) for start, each in zip(starts, maps, strict=False)]
    return Shadows(
        SHADOWS=len(maps),
        shadows=state.shadows,
        shadow_frames=floats(frames),
        shadow_maps=np.array(rows, np.int32),
        shadow_focals=floats([(each.focal, 0, 0, 0) for each in maps]),
    )
