"""Lights."""

from numpy.typing import ArrayLike

from ..errors import ArgumentError
from ..values.arguments import number, triple
from ..values.color import ColorLike, rgba
from ..values.immutable import Immutable


class AmbientLight(Immutable):
    """Light from every side. At intensity 1, a surface shows its own colours.

    Args:
        color: sRGB from 0 to 1, or a CSS string.
        intensity: a factor in linear light.
    """

    def __init__(self, color: ColorLike = (1, 1, 1), intensity: float = 0.2) -> None:
        self.color = rgba("color", color)[:3]
        self.intensity = number("intensity", intensity, 0)


class DirectionalLight(Immutable):
    """Parallel light. At intensity 1, a surface that faces it shows its own colours.

    Args:
        direction: (x, y, z) in which the light travels, in the world.
        color: sRGB from 0 to 1, or a CSS string.
        intensity: a factor in linear light.
        follow_camera: if True, the direction is in view space.
    """

    def __init__(
        self, direction: ArrayLike, color: ColorLike = (1, 1, 1), intensity: float = 1, *, follow_camera: bool = False
    ) -> None:
        self.direction = triple("direction", direction)
        if not any(self.direction):
            raise ArgumentError("a light's direction cannot be (0, 0, 0)")
        self.color = rgba("color", color)[:3]
        self.intensity = number("intensity", intensity, 0)
        self.follow_camera = bool(follow_camera)


Light = AmbientLight | DirectionalLight
