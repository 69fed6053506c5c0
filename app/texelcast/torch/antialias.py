"""Gives silhouettes a gradient, by blending the two pixels between whose centres one passes.

The blend is that of Laine and others, "Modular Primitives for High-Performance Differentiable Rendering" (2020). As in
Pidhorskyi and others, "Rasterized Edge Gradients" (2024), the line where two surfaces cross moves too.
"""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from ..render.renderer import Renderer
from ..values.arrays import Array
from .boundaries import Boundaries, Crossings, crossings_in
from .rays import Calibrated, Rays
from .tensors import as_numpy
from .topology import Topology


class Silhouettes:
    """Those in images of ids (n, h, w), whose vertices are (1 or n, v, 4) with a z/w that grows with depth."""

    def __init__(
        self, ids: Array, positions: Tensor, topology: Topology, rays: Rays, renderer: Renderer | None = None
    ) -> None:
        self._positions = positions
        self._found: list[Crossings] = []
        self._directions = None
        if not (len(topology) and ids.size):
            return
        points = as_numpy(positions)
        images = [Boundaries(image, points[number % len(points)], topology, rays) for number, image in enumerate(ids)]
        for number, crossings in enumerate(crossings_in(images, renderer)):
            pixel, vertex = number * ids[0].size, number % len(points) * points.shape[1]
            self._found += [
                each._replace(own=each.own + pixel, other=each.other + pixel, vertices=each.vertices + vertex)
                for each in crossings
            ]
        if isinstance(rays, Calibrated):
            pairs = np.concatenate([each[:2] for each in self._found], axis=1)
            self._directions = rays.moving_directions(pairs.ravel() % ids[0].size).unflatten(0, pairs.shape)

    def blended(self, color: Tensor, boost: float = 1) -> Tensor:
        """Of any values (n, h, w, c)."""
        if not (self._found and color.numel()):
            return color + self._positions[:, :0].sum().to(color)  # so that the gradient is zero, and not missing
        return _Blend.apply(color, self._positions, self._directions, self._found, boost)


class _Blend(torch.autograd.Function):
    """A surface that reaches past the midpoint tints the other pixel, and one that stops short is tinted by it."""

    @staticmethod
    def forward(
        ctx: Any, color: Tensor, positions: Tensor, directions: Tensor | None, found: list[Crossings], boost: float
    ) -> Tensor:
        """`directions`, (2, k, 3), are the rays of each crossing's two pixels, if they have a gradient."""
        own, other, reach = (np.concatenate([each[field] for each in found]) for field in range(3))
        shares = np.concatenate([(each.reach.clip(0, 1) - 0.5) * each.is_blended for each in found])
        pixels = torch.from_numpy(np.stack([own, other, np.where(reach > 0.5, other, own)])).to(color.device)
        flat, share = color.flatten(0, 2), torch.from_numpy(shares[:, None]).to(color.dtype).to(color.device)
        jump = flat.index_select(0, pixels[0]) - flat.index_select(0, pixels[1])
        ctx.save_for_backward(pixels, share, jump, positions)
        ctx.found = found
        ctx.boost = boost
        image = color.clone(memory_format=torch.contiguous_format)
        image.flatten(0, 2).index_add_(0, pixels[2], share * jump)
        return image

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, by_image: Tensor) -> tuple[Tensor | None, ...]:
        (own, other, target), share, jump, positions = ctx.saved_tensors
        by_color = by_image.clone(memory_format=torch.contiguous_format)
        by_tint = by_color.flatten(0, 2).index_select(0, target)
        by_color.flatten(0, 2).index_add_(0, torch.cat([own, other]), torch.cat([share * by_tint, -share * by_tint]))
        by_reach, by_positions = ctx.boost * as_numpy((by_tint * jump).sum(1)), np.zeros(positions.numel())
        by_directions = None
        if ctx.needs_input_grad[2]:
            rates = np.concatenate([each.by_rays for each in ctx.found], axis=2) * by_reach
            by_directions = torch.from_numpy(rates).to(positions.dtype).to(positions.device).transpose(1, 2)
        for each in ctx.found:
            rate, by_reach = np.split(by_reach, [len(each.reach)])
            places = 4 * each.vertices.astype(np.intp) + np.arange(4)[:, None, None]
            np.add.at(by_positions, places.ravel(), (each.jacobians * rate).ravel())
        return (
            by_color,
            torch.from_numpy(by_positions).to(positions.dtype).to(positions.device).view(positions.shape),
            by_directions,
            None,
            None,
        )
