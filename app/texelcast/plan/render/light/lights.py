"""Lights in the form that shading takes."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .... import limits
from ....errors import ArgumentError, warn
from ....scene.light import AmbientLight, DirectionalLight, EnvironmentLight, Light, PunctualLight, SpotLight, moved
from ....scene.placement import Placement
from ....values.arrays import Array, unit
from ....values.choices import Lighting, Up, choose
from ....values.color import to_linear
from ....values.immutable import unchecked
from .shadows import ShadowMap
from .studio import studio_lights

Lights = Lighting | Light | Sequence[Light | Lighting]

HEADLIGHT = (
    AmbientLight(intensity=0.12),
    # A light exactly at the eye would shade a cube's three faces alike, so it sits above and to the left.
    DirectionalLight((0.4, -0.3, 1), intensity=0.76, follow_camera=True),
    DirectionalLight((-1, 0.3, 0.6), intensity=0.14, follow_camera=True),
)
SOFTBOX = np.array([-0.05, 0.19, -0.1])
"""In view space, the side from which the headlight gives shiny surfaces something to reflect, and half its light."""


@dataclass(frozen=True)
class Setup:
    """What a `lighting` argument stands for, with every light in the world."""

    names: tuple[str, ...]
    ambient: Array
    punctual: tuple[PunctualLight, ...]
    environment: EnvironmentLight | None
    softbox: Array
    casting: int  # how many of the punctual lights, from the first, may cast shadows

    @staticmethod
    def of(lighting: Lights, placed: Placement, view: Array, up: Up, shadows: Any = True) -> "Setup | None":
        """None stands for no lighting."""
        parts: Any = list(lighting) if isinstance(lighting, Sequence) and not isinstance(lighting, str) else [lighting]
        if not all(isinstance(part, str | Light) for part in parts):
            raise ArgumentError("lighting must be 'headlight', 'studio', 'scene', 'none', or a list of lights")
        names = [choose("lighting", part, Lighting) for part in parts if isinstance(part, str)]
        if parts == ["none"]:
            return None
        if parts == ["scene"] and not placed.lights:
            warn("the scene has no lights of its own, so the headlight is used")
            parts = names = ["headlight"]
        lights = [light for part in parts for light in (_named(part, placed, up) if part in names else [part])]
        to_world = np.linalg.inv(view[:3, :3])
        given = [light for light in lights if isinstance(light, PunctualLight)]
        casting = list(shadows) if isinstance(shadows, list | tuple) else given
        if not all(light in given for light in casting):
            raise ArgumentError("shadows may list only directional, point and spot lights that are in lighting")
        punctual = [_in_world(light, to_world) for light in sorted(given, key=lambda light: light not in casting)]
        limits.check("directional, point and spot lights", len(punctual), limits.LIGHTS)
        ambient = sum((_color(light) for light in lights if isinstance(light, AmbientLight)), np.zeros(3))
        environment = next((light for light in lights[::-1] if isinstance(light, EnvironmentLight)), None)
        if len({part for part in parts if isinstance(part, EnvironmentLight)}) > 1:
            warn("a frame has one EnvironmentLight, so only the last is used")
        softbox = to_world @ SOFTBOX
        softbox *= math.hypot(*SOFTBOX) / math.hypot(*softbox)
        return Setup(
            tuple(names),
            ambient,
            tuple(punctual),
            environment,
            softbox * ("headlight" in names),
            sum(light in casting for light in given),
        )


@dataclass(frozen=True)
class Illumination:
    """As light/sources.glsl takes it."""

    ambient: Array
    softbox: Array
    places: Array  # (n, 4)
    colors: Array  # (n, 4)
    cones: Array  # (n, 4)
    has_environment: bool
    shadows: Sequence[ShadowMap] = ()  # for the first so many lights

    @staticmethod
    def of(setup: Setup, origin: Array, shadows: Sequence[ShadowMap]) -> "Illumination":
        """Positions are counted from `origin`, which is close to the eye, so that float32 will do."""
        rows = np.reshape([_rows(light, origin) for light in setup.punctual], (-1, 3, 4)).swapaxes(0, 1)
        return Illumination(
            setup.ambient, setup.softbox, rows[0], rows[1], rows[2], setup.environment is not None, shadows
        )


def _named(name: Lighting, placed: Placement, up: Up) -> Sequence[Light]:
    if name != "scene":
        return studio_lights(up) if name == "studio" else HEADLIGHT if name == "headlight" else ()
    lights = [moved(light, matrix) for light, matrix in placed.lights]
    punctual = sorted(
        (light for light in lights if isinstance(light, PunctualLight)), key=lambda light: -light.intensity
    )
    if len(punctual) > limits.LIGHTS:
        warn(f"the scene has {len(punctual)} lights, and only the strongest {limits.LIGHTS} are used")
    return [light for light in lights if light not in punctual[limits.LIGHTS :]]


def _in_world(light: PunctualLight, to_world: Array) -> PunctualLight:
    if isinstance(light, DirectionalLight) and light.follow_camera:
        return unchecked(light, direction=tuple((to_world @ light.direction).tolist()), follow_camera=False)
    return light


def _color(light: PunctualLight | AmbientLight) -> Array:
    return _linear(light.color) * light.intensity


@functools.lru_cache(64)
def _linear(color: tuple[float, ...]) -> Array:
    return to_linear(np.array(color))


def _rows(light: PunctualLight, origin: Array) -> list[tuple[float, ...]]:
    if isinstance(light, DirectionalLight):
        length = math.hypot(*light.direction)
        return [(*(-part / length for part in light.direction), 0), (*_color(light).tolist(), 0), (0, 0, 0, 1)]
    cone = np.array([0, 0, 0, 1.0])
    if isinstance(light, SpotLight):
        inner, outer = (math.cos(math.radians(angle)) for angle in (light.inner, light.outer))
        cone = -np.array([*unit(np.array(light.direction)), outer]) / max(inner - outer, 1e-4)
    return [(*(light.position - origin), 1), (*_color(light), 1 / (light.range or math.inf)), tuple(cone)]
