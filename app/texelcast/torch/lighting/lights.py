"""Lights whose numbers are tensors, and what a `lighting` argument stands for."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

import torch
from torch import Tensor

from ...errors import ArgumentError, warn
from ...plan.render.light.environment import Environment
from ...plan.render.light.lights import HEADLIGHT
from ...plan.render.light.studio import studio_lights
from ...scene import light as fixed
from ...values.choices import choose
from ...values.color import rgba
from ..tensors import parameter


@dataclass(frozen=True, eq=False)
class AmbientLight:
    """As `texelcast.AmbientLight`. Each number may be a tensor, with or without a first axis for n images."""

    color: Any = (1, 1, 1)
    intensity: Any = 0.2


@dataclass(frozen=True, eq=False)
class DirectionalLight:
    """As `texelcast.DirectionalLight`. Each number may be a tensor, with or without a first axis for n images."""

    direction: Any
    color: Any = (1, 1, 1)
    intensity: Any = 1
    _: KW_ONLY
    follow_camera: bool = False


@dataclass(frozen=True, eq=False)
class PointLight:
    """As `texelcast.PointLight`. Each number may be a tensor, with or without a first axis for n images."""

    position: Any
    color: Any = (1, 1, 1)
    intensity: Any = 1
    _: KW_ONLY
    range: Any = None


@dataclass(frozen=True, eq=False)
class SpotLight:
    """As `texelcast.SpotLight`. Each number may be a tensor, with or without a first axis for n images."""

    position: Any
    direction: Any
    color: Any = (1, 1, 1)
    intensity: Any = 1
    _: KW_ONLY
    range: Any = None
    outer: Any = 45
    inner: Any = None


Named = Literal["headlight", "studio", "none"]
Light = AmbientLight | DirectionalLight | PointLight | SpotLight | fixed.Light
Lights = Named | Light | Sequence[Light | Named]
_WIDTHS = {"color": 3, "position": 3, "direction": 3, "intensity": 1, "range": 1, "outer": 1, "inner": 1}


class Lamp(NamedTuple):
    """Any light but an environment. What it has among its numbers, each (1 or n, 3 or 1), says which kind it is."""

    numbers: dict[str, Tensor]
    follows_camera: bool

    @staticmethod
    def of(light: Any) -> "Lamp":
        numbers = {}
        for name, width in _WIDTHS.items():
            if (value := getattr(light, name, None)) is not None:
                value = rgba(name, value)[:3] if name == "color" and isinstance(value, str) else value
                shapes = ((3,), ("n", 3)) if width == 3 else ((), ("n",))
                numbers[name] = parameter(f"a light's {name}", value, *shapes).reshape(-1, width)
        return Lamp(numbers, getattr(light, "follow_camera", False))


class Lighting(NamedTuple):
    lamps: list[Lamp]
    environment: Environment | None
    has_softbox: bool

    @staticmethod
    def of(lighting: Lights) -> "Lighting | None":
        """None stands for no lighting."""
        parts: Any = list(lighting) if isinstance(lighting, Sequence) and not isinstance(lighting, str) else [lighting]
        if not all(isinstance(part, str | Light) for part in parts):
            raise ArgumentError("lighting must be 'headlight', 'studio', 'none', a light or a list of lights")
        if parts == ["none"]:
            return None
        lights = [light for part in parts for light in (_named(part) if isinstance(part, str) else [part])]
        environments = [light for light in lights if isinstance(light, fixed.EnvironmentLight)]
        if len({part for part in parts if isinstance(part, fixed.EnvironmentLight)}) > 1:
            warn("a frame has one EnvironmentLight, so only the last is used")
        lamps = [Lamp.of(light) for light in lights if light not in environments]
        return Lighting(lamps, Environment.of(environments[-1], "y") if environments else None, "headlight" in parts)

    def lengths(self) -> list[tuple[str, int]]:
        """For how many images each number is."""
        return [(f"a light's {name}", len(each)) for lamp in self.lamps for name, each in lamp.numbers.items()]


def _named(name: Any) -> Sequence[fixed.Light]:
    if choose("lighting", name, Named) == "studio":
        return studio_lights("y")
    return HEADLIGHT if name == "headlight" else ()


def to_linear(srgb: Tensor) -> Tensor:
    return torch.where(srgb <= 0.04045, srgb / 12.92, ((srgb.clamp_min(0.04045) + 0.055) / 1.055) ** 2.4)
