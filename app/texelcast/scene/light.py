"""Lights."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError
from ..values.arguments import number, positive, triple
from ..values.arrays import Array, Triple, frozen
from ..values.color import ColorLike, rgba, to_linear
from ..values.image import ImageLike, colors_of, image_array, picture_to_draw, rescaled, with_channels
from ..values.immutable import Immutable, remembered
from . import transform
from .texture import TextureImage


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
        self.direction = _direction(direction)
        self.color = rgba("color", color)[:3]
        self.intensity = number("intensity", intensity, 0)
        self.follow_camera = bool(follow_camera)


class PointLight(Immutable):
    """Light from a point, which fades with the square of the distance.

    Args:
        position: (x, y, z) in the world.
        color: sRGB from 0 to 1, or a CSS string.
        intensity: at 1, a surface that faces the light from one unit away shows its own colours.
        range: the distance at which the light has faded to nothing. By default there is no such limit.
    """

    def __init__(
        self, position: ArrayLike, color: ColorLike = (1, 1, 1), intensity: float = 1, *, range: float | None = None
    ) -> None:
        self.position = triple("position", position)
        self.color = rgba("color", color)[:3]
        self.intensity = number("intensity", intensity, 0)
        self.range = None if range is None else positive("range", range)


class SpotLight(PointLight):
    """A point light that shines in a cone.

    Args:
        position, color, intensity, range: as for `PointLight`.
        direction: (x, y, z) in which it shines.
        outer: degrees from that direction, at which the light ends.
        inner: degrees within which it has its full strength; by default two thirds of `outer`.
    """

    def __init__(
        self,
        position: ArrayLike,
        direction: ArrayLike,
        color: ColorLike = (1, 1, 1),
        intensity: float = 1,
        *,
        range: float | None = None,
        outer: float = 45,
        inner: float | None = None,
    ) -> None:
        super().__init__(position, color, intensity, range=range)
        self.direction = _direction(direction)
        self.outer = positive("outer", outer, 90)
        self.inner = 2 * self.outer / 3 if inner is None else number("inner", inner, 0, self.outer)


class EnvironmentLight(Immutable):
    """Light from all round, as a panorama shows it. It casts no shadows, and it can also be the `background`.

    Args:
        image: equirectangular, (height, width[, channels]). Floats are linear light, and integers are sRGB. Its top is
            the scene's up, and with y up its middle lies towards −z.
        intensity: a factor in linear light.
        rotation: degrees by which it is turned about the up axis.
    """

    def __init__(self, image: ImageLike, intensity: float = 1, *, rotation: float = 0) -> None:
        pixels = with_channels(image_array("image", image))
        if pixels.shape[2] > 4 or np.isnan(pixels).any():
            raise ArgumentError(f"image must have 1 to 4 channels, and no NaN; it has shape {pixels.shape}")
        self.image = frozen(pixels if pixels.dtype.kind == "f" else picture_to_draw("image", pixels))
        self.intensity = number("intensity", intensity, 0)
        self.rotation = number("rotation", rotation)


PunctualLight = DirectionalLight | PointLight
Light = AmbientLight | DirectionalLight | PointLight | EnvironmentLight


@remembered
def panorama_of(light: EnvironmentLight) -> tuple[TextureImage, float]:
    """Its light, scaled into the range that the device's half floats hold, and the factor that undoes that."""
    colors = colors_of(light.image)
    linear = colors.astype(float) if colors.dtype.kind == "f" else to_linear(rescaled(colors, np.float64))
    linear = np.nan_to_num(linear, posinf=65_504).clip(0)  # a sun that overflowed a half float
    gain = float(linear.max()) / 32 or 1
    return TextureImage.holding((linear / gain).astype(np.float32), is_color=False), gain


def moved(light: Light, matrix: Array) -> Light:
    """A node's light in the world."""
    changes = {"position": transform.apply(matrix, light.position)} if isinstance(light, PointLight) else {}
    if isinstance(light, SpotLight) or (isinstance(light, DirectionalLight) and not light.follow_camera):
        turned = matrix[:3, :3] @ light.direction
        changes |= {"direction": turned} if turned.any() else {"intensity": np.zeros(())}
    return light.replace(**changes) if changes else light


def _direction(value: ArrayLike) -> Triple:
    if not any(direction := triple("direction", value)):
        raise ArgumentError("a light's direction cannot be (0, 0, 0)")
    return direction
