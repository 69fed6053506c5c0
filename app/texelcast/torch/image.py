"""What `render` returns."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import torch
from torch import Tensor

from .drawing import Drawing
from .eager import eager


class _Fields(NamedTuple):
    color: Tensor
    mask: Tensor
    depth: Tensor
    triangle_id: Tensor


class Image(_Fields):
    """One image for each camera, with the top row first. It unpacks into its first four attributes.

    Where nothing is, values are zero. Those that are *blended* across silhouettes get the gradient of their motion.
    The others are those at each pixel's centre, as `texelcast.render` gives them, and have only the surface's gradient.

    Attributes:
        color: (n, height, width, channels), blended.
        mask: (n, height, width): the coverage, from 0 to 1.
        depth: (n, height, width).
        triangle_id: (n, height, width) int64; −1 where nothing is.
    """

    _drawings: Sequence[Drawing] = ()
    _has_gradients = False

    @cached_property
    def attributes(self) -> dict[str, Tensor]:
        """By the names that they were given: (n, height, width, channels), blended."""
        return {}

    @cached_property
    def blended_depth(self) -> Tensor | None:
        """(n, height, width): the depth, blended."""
        return self._made(lambda each: each.silhouettes.blended(each.depth()[..., None])[..., 0])

    @cached_property
    def position(self) -> Tensor | None:
        """(n, height, width, 3), in the world."""
        return self._made(lambda each: each.covered.spread(each.values("vertices")))

    @cached_property
    def normal(self) -> Tensor | None:
        """(n, height, width, 3), in the world, on the side that is seen. Without `normals`, it is each face's own."""
        return self._made(lambda each: each.covered.spread(each.normals().T))

    @cached_property
    def uv(self) -> Tensor | None:
        """(n, height, width, 2), or None if there are no coordinates."""
        has_uv = all("uv" in each.model.values for each in self._drawings)
        return self._made(lambda each: each.covered.spread(each.values("uv"))) if has_uv else None

    @eager
    def _made(self, image_of: Callable[[Drawing], Tensor]) -> Tensor | None:
        """Only when it is asked for, but as it would have been made with the rest."""
        with torch.set_grad_enabled(self._has_gradients):
            return joined(list(map(image_of, self._drawings))) if self._drawings else None

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("attributes", "blended_depth", "position", "normal", "uv")}


def image_of(drawings: Sequence[Drawing], fields: Sequence[Tensor], attributes: dict[str, Tensor]) -> Image:
    image = Image(*fields)
    vars(image).update(_drawings=drawings, _has_gradients=torch.is_grad_enabled(), attributes=attributes)
    return image


def joined(parts: Sequence[Tensor]) -> Tensor:
    return parts[0] if len(parts) == 1 else torch.cat(parts)
