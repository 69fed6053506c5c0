"""Lights in the form that shading takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import limits
from ..errors import ArgumentError
from ..scene.light import AmbientLight, DirectionalLight, Light
from ..values.arrays import Array, unit
from ..values.choices import Lighting, choose
from ..values.color import linear_rgba

Lights = Lighting | Light | Sequence[Light]


HEADLIGHT = (
    AmbientLight(intensity=0.12),
    # A light exactly at the eye would shade a cube's three faces alike, so it sits above and to the left.
    DirectionalLight((0.4, -0.3, 1), intensity=0.76, follow_camera=True),
    DirectionalLight((-1, 0.3, 0.6), intensity=0.14, follow_camera=True),
)


@dataclass(frozen=True)
class Illumination:
    """Lights in linear colour and world directions: ambient (3,), and `towards` and `colors`, both (n, 3)."""

    ambient: Array
    towards: Array
    colors: Array

    @staticmethod
    def of(lights: Sequence[Light], view: Array) -> "Illumination":
        colors = linear_rgba(np.reshape([(*light.color, light.intensity) for light in lights], (-1, 4)))
        colors = colors[:, :3] * colors[:, 3:]
        beams = [light for light in lights if isinstance(light, DirectionalLight)]
        is_beam = np.array([light in beams for light in lights], bool)
        to_world = np.linalg.inv(view[:3, :3])
        travel = [to_world @ beam.direction if beam.follow_camera else beam.direction for beam in beams]
        return Illumination(colors[~is_beam].sum(axis=0), -unit(np.array(travel).reshape(-1, 3)), colors[is_beam])


def lights_of(lighting: Lights) -> tuple[Light, ...] | None:
    """The lights that a `lighting` argument stands for, or None for no lighting."""
    if isinstance(lighting, str):
        return HEADLIGHT if choose("lighting", lighting, Lighting) == "headlight" else None
    lights: tuple[Any, ...] = tuple(lighting) if isinstance(lighting, Sequence) else (lighting,)
    if not all(isinstance(light, Light) for light in lights):
        raise ArgumentError("lighting must be 'headlight', 'none', or a list of AmbientLight and DirectionalLight")
    limits.check("directional lights", sum(isinstance(light, DirectionalLight) for light in lights), limits.LIGHTS)
    return lights
