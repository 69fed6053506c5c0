"""The point of a triangle that a pixel shows, and the values there: the projective mapping, by Cramer's rule."""

from typing import Any

import torch
from torch import Tensor

from .rays import Rays
from .tensors import Covered, columns, take
from .topology import Topology

_LEAST_AREA = 1e-16  # whose square is still a float32


class Hits:
    """Where the covered pixels' rays meet their triangles, whose vertices are (1 or n, v, 4).

    Attributes:
        u, v: (k,), the weights of the first and the second corner.
        slopes: (4, k): du/dX, du/dY, dv/dX and dv/dY, for a step of one pixel.
        depth_over_w: (k,), with no gradient.
    """

    def __init__(self, covered: Covered, positions: Tensor, topology: Topology, rays: Rays) -> None:
        pixels = covered.pixels if covered.shape[0] == 1 else covered.pixels % (rays.size[0] * rays.size[1])
        given = columns(positions), covered.rows(positions, topology.corners), pixels, rays
        self.u, self.v, self.slopes, self.depth_over_w = _Solve.apply(*given)


def _solved(table: Tensor, rows: Tensor, pixels: Tensor, rays: Rays) -> tuple[Tensor, Tensor, Tensor, Tensor]:
    """u, v, their slopes, and the (2, k) of z and w there."""
    corners = [take(table, corner) for corner in rows]
    x, y, w = zip(*rays.centred(corners, pixels), strict=True)
    areas = _cross(x, y)
    whole = areas[0] + areas[1] + areas[2]
    scale = torch.where(whole.abs() > _LEAST_AREA, whole, torch.inf).reciprocal()
    u, v = ((area * scale).clamp(0, 1) for area in areas[:2])  # rounding can put a pixel far outside a sliver
    by_step = [(a, b, a + b + c) for a, b, c in (_cross(y, w), _cross(w, x))]
    slopes = [step[k].addcmul(weight, step[2], value=-1) for k, weight in enumerate((u, v)) for step in by_step]
    with torch.no_grad():
        place = blend([torch.stack([corner[2], own]) for corner, own in zip(corners, w, strict=True)], u, v)
    return u, v, torch.stack(slopes) * scale, place


class _Solve(torch.autograd.Function):
    """Moving a corner moves the surface's point by that corner's weight, which is like moving the pixel the other way.

    So the slopes give the gradient of u and v, in a third of the operations that autograd would take.
    """

    @staticmethod
    def forward(ctx: Any, table: Tensor, rows: Tensor, pixels: Tensor, rays: Rays) -> tuple[Tensor, ...]:
        u, v, slopes, (z, w) = _solved(table, rows, pixels, rays)
        ctx.save_for_backward(table, rows, pixels, u, v, slopes, w)
        ctx.rays = rays
        ctx.set_materialize_grads(False)
        ctx.mark_non_differentiable(depth := (z / w).nan_to_num_().clamp_(-1, 1))
        return u, v, slopes, depth

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, *given: Tensor | None) -> tuple[Tensor | None, ...]:
        table, rows, pixels, u, v, slopes, w = ctx.saved_tensors
        by_u, by_v = (torch.zeros_like(u) if each is None else each for each in given[:2])
        if given[2] is not None:
            with torch.enable_grad():
                again = _solved(table := table.detach().requires_grad_(), rows, pixels, ctx.rays)[:3]
                return *torch.autograd.grad(again, table, (by_u, by_v, given[2])), None, None, None
        by_step = (slopes[:2] * by_u).addcmul_(slopes[2:], by_v).div_(-w).nan_to_num_(0, 0, 0)
        by_point, total = ctx.rays.pulled_back(by_step, pixels), torch.zeros_like(table)
        for corner, weight in zip(rows, (u, v, 1 - u - v), strict=True):
            for channel, part in zip((0, 1, 3), by_point, strict=True):
                total[channel].scatter_add_(0, corner, part * weight)
        return total, None, None, None


def _cross(a: tuple[Tensor, ...], b: tuple[Tensor, ...]) -> list[Tensor]:
    return [(a[i] * b[j]).addcmul(a[j], b[i], value=-1) for i, j in ((1, 2), (2, 0), (0, 1))]


def blend(corners: list[Tensor], u: Tensor, v: Tensor) -> Tensor:
    """(c, k), from the (c, k) at each corner."""
    return (corners[2] * (1 - u - v)).addcmul(corners[0], u).addcmul(corners[1], v)


def blend_slopes(corners: list[Tensor], slopes: Tensor) -> Tensor:
    """(2c, k): each channel's d/dX and d/dY, from those of the weights."""
    first, second = ((corner - corners[2])[:, None] for corner in corners[:2])
    return (first * slopes[:2]).addcmul(second, slopes[2:]).flatten(0, 1)
