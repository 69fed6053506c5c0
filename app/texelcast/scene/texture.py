"""A texture's pixels, held once however many materials use them."""

import weakref
from functools import cached_property
from typing import Any

from ..values.arrays import Array, frozen
from ..values.image import ImageLike, has_alpha, picture, size_of, white

_by_content: weakref.WeakValueDictionary[Any, "Texture"] = weakref.WeakValueDictionary()


class Texture:
    """Equal pixels give the same Texture, so a device can tell by identity what it has already uploaded."""

    def __init__(self, pixels: Array) -> None:
        self.pixels = pixels
        self.size = size_of(pixels)

    @staticmethod
    def of(name: str, image: ImageLike) -> "Texture":
        pixels = frozen(picture(name, image))
        return _by_content.setdefault((pixels.shape, pixels.dtype, pixels.base), Texture(pixels))

    @cached_property
    def see_through(self) -> bool:
        return has_alpha(self.pixels) and bool(self.pixels[..., -1].min() < white(self.pixels.dtype))

    @cached_property
    def _without_alpha(self) -> "Texture":
        return Texture.of("texture", self.pixels[..., :-1])

    @cached_property
    def halved(self) -> "Texture":
        """A stand-in of half the size, for a device that cannot hold this one."""
        pixels = self.pixels
        for _ in "yx":
            even, odd = pixels[0 : max(len(pixels) - 1, 1) : 2], pixels[min(1, len(pixels) - 1) :: 2]
            # The second form is the mean of two integers without overflow.
            mean = (even + odd) / 2 if pixels.dtype.kind == "f" else (even | odd) - ((even ^ odd) >> 1)
            pixels = mean.swapaxes(0, 1)
        return Texture(frozen(pixels))

    def opaque(self) -> "Texture":
        """The texture with its alpha ignored, so that the colour under clear texels shows."""
        return self._without_alpha if self.see_through else self
