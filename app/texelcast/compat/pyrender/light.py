"""Lights, as in glTF. Each shines along its node's −z, and its colour is linear."""

import math
from typing import Any

from .fields import NAME, POSITIVE, Field, assign, optional, within
from .utils import format_color_vector


class Light:
    name, intensity, shadow_texture = Field(NAME), Field(float, 1), Field()
    color = Field(lambda value: format_color_vector(value, 3), 1.0)

    def __init__(self, color: Any = None, intensity: float | None = None, name: str | None = None) -> None:
        if type(self) is Light:
            raise TypeError("Light is abstract; make a DirectionalLight, a PointLight or a SpotLight")
        assign(self, color=color, intensity=intensity, name=name, shadow_texture=None)


class DirectionalLight(Light):
    """Its intensity is in lux."""


class PointLight(Light):
    """Its intensity is in candela."""

    range = Field(optional(POSITIVE))

    def __init__(
        self, color: Any = None, intensity: float | None = None, range: float | None = None, name: str | None = None
    ) -> None:
        super().__init__(color, intensity, name)
        self.range = range


class SpotLight(Light):
    """Its intensity is in candela, and its angles are in radians from its axis."""

    range, innerConeAngle, outerConeAngle = (
        Field(optional(POSITIVE)),
        Field(within(0, math.pi / 2)),
        Field(within(0, math.pi / 2 + 1e-9)),
    )

    def __init__(
        self,
        color: Any = None,
        intensity: float | None = None,
        range: float | None = None,
        innerConeAngle: float = 0.0,
        outerConeAngle: float = math.pi / 4,
        name: str | None = None,
    ) -> None:
        super().__init__(color, intensity, name)
        assign(self, range=range, innerConeAngle=innerConeAngle, outerConeAngle=outerConeAngle)
        if self.innerConeAngle > self.outerConeAngle:
            raise ValueError("innerConeAngle must not be wider than outerConeAngle")
