"""The point of a triangle that a pixel shows, and the values there: the projective mapping, by Cramer's rule."""

from functools import cached_property

import torch
from torch import Tensor

from .rays import Rays
from .tensors import Covered
from .topology import Topology

_LEAST_AREA = 1e-16  # whose square is still a float32


class Hits:
    """Where the covered pixels' rays meet their triangles, whose vertices are (1 or n, v, 4).

    Attributes:
        u, v: (k,), the weights of the first and the second corner.
    """

    def __init__(self, covered: Covered, positions: Tensor, topology: Topology, rays: Rays) -> None:
        self._given = covered.corners(positions, topology.corners)
        pixels = covered.pixels if covered.shape[0] == 1 else covered.pixels % (rays.size[0] * rays.size[1])
        self._x, self._y, self._w = zip(*rays.centred(self._given, pixels), strict=True)
        areas = _cross(self._x, self._y)
        whole = areas[0] + areas[1] + areas[2]
        self._scale = torch.where(whole.abs() > _LEAST_AREA, whole, torch.inf).reciprocal()
        # Rounding can put the centre of a pixel far outside a sliver.
        self.u, self.v = ((area * self._scale).clamp(0, 1) for area in areas[:2])

    @cached_property
    def slopes(self) -> Tensor:
        """(4, k): du/dX, du/dY, dv/dX and dv/dY, for a step of one pixel."""
        by_step = [(a, b, a + b + c) for a, b, c in (_cross(self._y, self._w), _cross(self._w, self._x))]
        weights = enumerate((self.u, self.v))
        return (
            torch.stack([step[k].addcmul(weight, step[2], value=-1) for k, weight in weights for step in by_step])
            * self._scale
        )

    @torch.no_grad()
    def depth_over_w(self) -> Tensor:
        z, w = blend([corner[2:] for corner in self._given], self.u, self.v)
        return (z / w).nan_to_num_().clamp_(-1, 1)


def _cross(a: tuple[Tensor, ...], b: tuple[Tensor, ...]) -> list[Tensor]:
    return [(a[i] * b[j]).addcmul(a[j], b[i], value=-1) for i, j in ((1, 2), (2, 0), (0, 1))]


def blend(corners: list[Tensor], u: Tensor, v: Tensor) -> Tensor:
    """(c, k), from the (c, k) at each corner."""
    return (corners[2] * (1 - u - v)).addcmul(corners[0], u).addcmul(corners[1], v)


def blend_slopes(corners: list[Tensor], slopes: Tensor) -> Tensor:
    """(2c, k): each channel's d/dX and d/dY, from those of the weights."""
    first, second = ((corner - corners[2])[:, None] for corner in corners[:2])
    return (first * slopes[:2]).addcmul(second, slopes[2:]).flatten(0, 1)
