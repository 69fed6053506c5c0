"""An environment in the form that shading takes, and the sizes of its blurred copies."""

from dataclasses import dataclass

from ....scene import transform
from ....scene.lens.conventions import FLIP_Y, FLIP_Z
from ....scene.light import EnvironmentLight, panorama_of
from ....scene.texture import Texture
from ....values.arrays import Array, Size
from ....values.choices import Up

BLURS = 7
BLUR_WIDTH = 256  # of the sharpest copy


@dataclass(frozen=True)
class Environment:
    panorama: Texture
    gain: float  # times its texels gives the light
    to_panorama: Array  # (3, 3): from the world to directions as the lens takes them

    @staticmethod
    def of(light: EnvironmentLight, up: Up) -> "Environment":
        panorama, gain = panorama_of(light)
        turn = FLIP_Y @ FLIP_Z @ transform.rotation((0, -light.rotation, 0)) @ transform.upright(up)
        return Environment(panorama, gain * light.intensity, turn[:3, :3])


def blur_of(panorama: Texture, number: int) -> tuple[Size, int]:
    """The size of a blurred copy, from 1 to BLURS, and the samples for each of its texels."""
    width = max(min(panorama.size[0], BLUR_WIDTH) >> number - 1, 32)
    return (width, width // 2), min(16 << number + (number > 2), 512)
