"""A material's texture slots, and the textures that fill them, each held once however many materials use it."""

import enum
import weakref
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from ..errors import ArgumentError
from ..values.arrays import Array, frozen
from ..values.choices import Filter, Wrap, choose
from ..values.image import ImageLike, has_alpha, picture_to_draw, size_of, white
from ..values.immutable import Immutable

Wraps = Wrap | tuple[Wrap, Wrap]

_by_content: weakref.WeakValueDictionary[Any, "TextureImage"] = weakref.WeakValueDictionary()


class Slot(enum.Enum):
    """What a material has textures for. The shaders know the slots by the same names, as SLOT_BASE and so on.

    A slot's prefix names its arguments: `Material` takes {prefix}texture, and `Mesh` takes {prefix}uv. Without the
    latter, it shares that of the base slot. Readers fold a file's choice of UV set, and its transform, into {prefix}uv,
    so neither costs anything for each pixel.

    Attributes:
        own_wrap, own_filter: the names under which a material keeps those of the slot's `Texture`.
    """

    BASE = "", "color with alpha"
    EMISSIVE = "emissive_", "color"
    METALLIC_ROUGHNESS = "metallic_roughness_", "data"
    NORMAL = "normal_", "data"
    OCCLUSION = "occlusion_", "data"
    # The rest belong to the extensions, whose record only those frames have that use one.
    TRANSMISSION = "transmission_", "data"
    THICKNESS = "thickness_", "data"
    SPECULAR = "specular_", "alpha"
    SPECULAR_COLOR = "specular_color_", "color"
    CLEARCOAT = "clearcoat_", "data"
    CLEARCOAT_ROUGHNESS = "clearcoat_roughness_", "data"
    CLEARCOAT_NORMAL = "clearcoat_normal_", "data"
    SHEEN_COLOR = "sheen_color_", "color"
    SHEEN_ROUGHNESS = "sheen_roughness_", "alpha"

    def __init__(self, prefix: str, content: Literal["color with alpha", "color", "data", "alpha"]) -> None:
        self.prefix = prefix
        self.content = content
        self.number = len(type(self).__members__)
        self.own_wrap = f"{prefix or 'base_'}wrap"
        self.own_filter = f"{prefix or 'base_'}filter"


DRAW_SLOTS = Slot.TRANSMISSION.number


class Texture(Immutable):
    """An image with a wrap and a filter of its own. It goes wherever a `Material` takes an image.

    Args:
        image: (height, width[, 1 to 4]) uint8, uint16 or floats from 0 to 1, or a Pillow image. It is copied.
        wrap: what lies beyond its edges; a pair gives u and v their own. By default the material's.
        filter: how the texels around a point are averaged. By default the material's.
    """

    def __init__(self, image: ImageLike, *, wrap: Wraps | None = None, filter: Filter | None = None) -> None:
        self.image = frozen(picture_to_draw("image", image))
        self.wrap = None if wrap is None else checked_wrap("wrap", wrap)
        self.filter = None if filter is None else choose("filter", filter, Filter)


TextureLike = ImageLike | Texture


def checked_wrap(name: str, value: Wraps) -> Wraps:
    if isinstance(value, str):
        return choose(name, value, Wrap)
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise ArgumentError(f"{name} must be one mode, or a pair for u and v, not {value!r}")
    return choose(name, value[0], Wrap), choose(name, value[1], Wrap)


class TextureImage:
    """Equal pixels give the same TextureImage, so a device can tell by identity what it has already uploaded.

    Colours are sRGB, and are decoded before they are filtered. Data is filtered as it is.
    """

    def __init__(self, pixels: Array, is_color: bool) -> None:
        self.pixels = pixels
        self.is_color = is_color
        self.size = size_of(pixels)

    @staticmethod
    def of(name: str, image: ImageLike, is_color: bool = True) -> "TextureImage":
        return TextureImage.holding(picture_to_draw(name, image), is_color)

    @staticmethod
    def holding(checked: Array, is_color: bool) -> "TextureImage":
        pixels = frozen(checked)
        return _by_content.setdefault(
            (pixels.shape, pixels.dtype, pixels.base, is_color), TextureImage(pixels, is_color)
        )

    @cached_property
    def see_through(self) -> bool:
        return has_alpha(self.pixels) and bool(self.pixels[..., -1].min() < white(self.pixels.dtype))

    @cached_property
    def _without_alpha(self) -> "TextureImage":
        return TextureImage.of("texture", self.pixels[..., :-1], self.is_color)

    @cached_property
    def alpha(self) -> "TextureImage":
        """Its alpha as a grey texture, or its first channel if it has no alpha."""
        return TextureImage.of("texture", self.pixels[..., -1 if has_alpha(self.pixels) else 0], is_color=False)

    @cached_property
    def halved(self) -> "TextureImage":
        """A stand-in of half the size, for a device that cannot hold this one."""
        pixels = self.pixels
        for _ in "yx":
            even, odd = pixels[0 : max(len(pixels) - 1, 1) : 2], pixels[min(1, len(pixels) - 1) :: 2]
            # The second form is the mean of two integers without overflow.
            mean = (even + odd) / 2 if pixels.dtype.kind == "f" else (even | odd) - ((even ^ odd) >> 1)
            pixels = mean.swapaxes(0, 1)
        return TextureImage(frozen(pixels), self.is_color)

    def opaque(self) -> "TextureImage":
        """The texture with its alpha ignored, so that the colour under clear texels shows."""
        return self._without_alpha if self.see_through else self


@dataclass(frozen=True)
class Sampler:
    """What fills a slot."""

    texture: TextureImage
    wrap: tuple[Wrap, Wrap]
    filter: Filter
    pixelated: bool
