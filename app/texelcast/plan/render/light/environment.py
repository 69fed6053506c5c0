"""An environment in the form that shading takes, and the sizes of its prefiltered copies."""

import math
from dataclasses import dataclass

import numpy as np

from ....scene import transform
from ....scene.lens.conventions import FLIP_Y, FLIP_Z
from ....scene.light import EnvironmentLight, panorama_of
from ....scene.texture import TextureImage
from ....values.arrays import Array, Size
from ....values.choices import Up
from ....values.immutable import remembered
from .sun import FAINTEST, Sun, find_sun

PREFILTERED_LEVELS = 7
PREFILTERED_WIDTH = 256  # of the sharpest copy


@dataclass(frozen=True)
class Environment:
    panorama: TextureImage
    gain: float  # times its texels gives the light
    to_panorama: Array  # (3, 3): from the world to directions as the lens takes them
    sun: Sun | None

    @staticmethod
    def of(light: EnvironmentLight, up: Up) -> "Environment":
        panorama, gain = panorama_of(light)
        turn = FLIP_Y @ FLIP_Z @ transform.rotation((0, -light.rotation, 0)) @ transform.upright(up)
        return Environment(panorama, gain * light.intensity, turn[:3, :3], _sun_of(light))

    @property
    def textures(self) -> tuple[TextureImage, ...]:
        """Those that get prefiltered copies."""
        return (self.panorama, self.sun.sky) if self.sun else (self.panorama,)

    @property
    def first_sunless(self) -> int:
        """From this copy on, the blur hides the sun's shape, and a lamp can stand in for it."""
        return (
            max(math.ceil(PREFILTERED_LEVELS * math.sqrt(self.sun.spread / 3)), 1)
            if self.sun
            else PREFILTERED_LEVELS + 1
        )

    @property
    def to_sun(self) -> Array:
        return self.sun.direction @ self.to_panorama if self.sun else np.zeros(3)

    @property
    def widening(self) -> float:
        """What the sun's size adds to α² of a lobe."""
        return self.sun.spread**2 / 6 if self.sun else 0

    @property
    def bounces(self) -> float:
        """How much of the light that bounces between microfacets is added back. As for a lamp, none of a sun's."""
        return float(np.interp(self.sun.share, (FAINTEST, 2 * FAINTEST), (1, 0))) if self.sun else 1


@remembered
def _sun_of(light: EnvironmentLight) -> Sun | None:
    return find_sun(panorama_of(light)[0])


def prefiltered_level(panorama: TextureImage, number: int) -> tuple[Size, int]:
    """The size of a prefiltered copy, from 1 to PREFILTERED_LEVELS, and the samples for each of its texels."""
    width = max(min(panorama.size[0], PREFILTERED_WIDTH) >> number - 1, 32)
    return (width, width // 2), min(16 << number + (number > 2), 512)
