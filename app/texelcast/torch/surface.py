"""The point of a triangle that a pixel shows, and the values there: the projective mapping, by Cramer's rule."""

from typing import Any

import torch
from torch import Tensor

from .covered import Covered
from .rays import Rays
from .tensors import columns, dot, take
from .topology import Topology

_LEAST_AREA = 1e-16  # whose square is still a float32


class Hits:
    """Where the covered pixels' rays meet their triangles, whose vertices are (1 or n, v, 4).

    Attributes:
        rows: (3, k): the corners' places among the vertices.
        weights: (2, k): u and v, those of the first and the second corner.
        jacobians: (4, k): du/dX, du/dY, dv/dX and dv/dY, for a step of one pixel.
        depth_over_w: (k,), with no gradient.
    """

    def __init__(self, covered: Covered, positions: Tensor, topology: Topology, rays: Rays) -> None:
        pixels = covered.pixels if covered.shape[0] == 1 else covered.pixels % (rays.size[0] * rays.size[1])
        self.rows = covered.rows(positions, topology)
        frames = rays.frames(pixels, positions.dtype)
        vertices = columns(positions) * positions.new_tensor(rays.scale)[:, None]
        self.weights, self.jacobians, self.depth_over_w = _Solve.apply(vertices, self.rows, frames, rays)


class _Solve(torch.autograd.Function):
    """A corner's share is the area between the pixel and the other two corners.

    Moving a corner moves the surface's point by that share, which is like moving the pixel the other way. So one
    matrix gives both the Jacobians and the gradient: the inverse of the two sides that start at the third corner.
    """

    @staticmethod
    def forward(ctx: Any, vertices: Tensor, rows: Tensor, frames: Tensor, rays: Rays) -> tuple[Tensor, ...]:
        corners = take(vertices, rows)
        across, up, w = rays.centred(corners, frames)
        x, y, areas = across.unbind(), up.unbind(), torch.empty_like(w)
        for corner, (i, j) in enumerate(((1, 2), (2, 0), (0, 1))):
            torch.mul(x[i], y[j], out=areas[corner]).addcmul_(x[j], y[i], value=-1)
        scale = areas.sum(0).hardshrink(_LEAST_AREA).reciprocal_().nan_to_num_(0, 0, 0)
        shares = areas.mul_(scale).clamp_(0, 1)  # rounding can put a pixel far outside a sliver
        inverse = torch.stack([y[1] - y[2], x[2] - x[1], y[2] - y[0], x[0] - x[2]]).mul_(scale)
        w_here = dot(w, shares)
        ctx.save_for_backward(rows, frames, shares, inverse.unflatten(0, (2, 2)), w)
        ctx.rays = rays
        ctx.corners = corners[[0, 1, 3]] if ctx.needs_input_grad[2] else None
        ctx.vertices = vertices.shape[1]
        ctx.set_materialize_grads(False)
        ctx.mark_non_differentiable(depth := dot(corners[2], shares).div_(w_here).nan_to_num_().clamp_(-1, 1))
        return shares[:2], inverse * w_here, depth

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, *given: Tensor | None) -> tuple[Tensor | None, ...]:
        rows, frames, shares, inverse, w = ctx.saved_tensors
        by_weights, by_jacobians = torch.zeros_like(shares[:2]) if given[0] is None else given[0], given[1]
        if by_jacobians is not None:
            by_w_here = dot(by_jacobians, inverse.flatten(0, 1))
            by_weights = by_weights.addcmul(by_w_here, w[:2] - w[2])
        by_pixel = dot(inverse, by_weights).neg_()[:, None]
        by_point = ctx.rays.pulled_back(by_pixel, frames)[:, 0].nan_to_num_(0, 0, 0)
        total = _shared_out(by_point, shares, rows, ctx.vertices)
        by_frames = None if ctx.corners is None else _by_frames(by_pixel * shares, ctx.corners)
        if by_jacobians is not None:
            by_places = _through_inverse(inverse, by_jacobians.unflatten(0, (2, 2)) * dot(w, shares))
            by_centred = torch.cat([by_places, by_w_here * shares[None]])
            by_corners = ctx.rays.pulled_back(by_centred, frames).flatten(1)
            total.scatter_add_(1, rows.flatten().expand_as(by_corners), by_corners.nan_to_num_(0, 0, 0))
            by_frames = None if by_frames is None else by_frames + _by_frames(by_centred, ctx.corners)
        x, y, w = total
        return torch.stack([x, y, torch.zeros_like(w), w]), None, by_frames, None


def _by_frames(by_centred: Tensor, corners: Tensor) -> Tensor:
    """(3, 3, 1, k): the gradient for a lens's frames, which multiply the corners' x, y and w."""
    rows = (by_centred[:, None] * corners).sum(2, keepdim=True).nan_to_num_(0, 0, 0)
    return torch.cat([rows, rows.new_zeros(3 - len(rows), *rows.shape[1:])])


def _through_inverse(inverse: Tensor, by_inverse: Tensor) -> Tensor:
    """(2, 3, k): the gradient for the corners' x and y. That for the sides is −Iᵀ·G·Iᵀ."""
    left = dot(inverse[:, :, None], by_inverse[:, None])
    first, second = (dot(left.transpose(0, 1), row) for row in inverse)
    return torch.stack([-first, -second, first + second], dim=1)


def _shared_out(values: Tensor, shares: Tensor, rows: Tensor, vertices: int) -> Tensor:
    """(c, vertices): the pixels' values (c, k), summed at their corners. One corner at a time needs less memory."""
    total, part = values.new_zeros(len(values), vertices), torch.empty_like(values)
    for share, row in zip(shares, rows, strict=True):
        total.scatter_add_(1, row.expand_as(part), torch.mul(values, share, out=part))
    return total


def blend(values: Tensor, rows: Tensor, weights: Tensor) -> Tensor:
    """(c, k), from the vertices' values (1 or n, v, c), and the `rows` and `weights` of each pixel's corners."""
    dtype = torch.promote_types(values.dtype, weights.dtype)
    return _Blend.apply(values.flatten(0, 1).T.to(dtype).contiguous(), rows, weights.to(dtype))


class _Blend(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, values: Tensor, rows: Tensor, weights: Tensor) -> Tensor:
        corners = take(values, rows)
        shares = torch.cat([weights, (1 - weights[:1]).sub_(weights[1])])
        blended = dot(corners.transpose(0, 1), shares)
        ctx.save_for_backward(rows, shares, corners[:, :2].sub_(corners[:, 2:]))
        ctx.vertices = values.shape[1]
        return blended

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, by_blend: Tensor) -> tuple[Tensor | None, ...]:
        (rows, shares, sides), (wants_values, _, wants_weights) = ctx.saved_tensors, ctx.needs_input_grad
        return (
            _shared_out(by_blend, shares, rows, ctx.vertices) if wants_values else None,
            None,
            dot(sides, by_blend) if wants_weights and len(sides) else None,
        )


def blend_jacobians(values: Tensor, rows: Tensor, jacobians: Tensor) -> Tensor:
    """(2c, k): each channel's d/dX and d/dY, from those of the weights."""
    first, second, third = take(values.flatten(0, 1).T, rows).split(1, dim=1)
    return ((first - third) * jacobians[:2]).addcmul(second - third, jacobians[2:]).flatten(0, 1)
