"""Filters a texture, with gradients for its texels, the coordinates and their Jacobians."""

from typing import Any, Literal

import torch
from torch import Tensor

from ..reference.filter.anisotropic import MOST_TAPS
from . import cubes
from .mipmaps import Pyramid
from .tensors import take

FilterMode = Literal["nearest", "linear", "linear-mipmap-nearest", "linear-mipmap-linear", "anisotropic"]
Boundary = Literal["wrap", "clamp", "zero", "cube"]
Taps = tuple[list[Tensor], list[Tensor]]
"""Rows of the table, and their weights."""

_TINY, _HUGE = 1e-12, 1e7


class TextureFilter:
    """Points are (2, k), or directions (3, k) for a cube. `images` (k,) says which texture of the batch each reads."""

    def __init__(self, pyramid: Pyramid, mode: FilterMode, boundary: Boundary) -> None:
        self.pyramid = pyramid
        self.mode = mode
        self.boundary = boundary

    def sample(self, images: Tensor, points: Tensor, jacobians: Tensor | None, bias: Tensor | None) -> Tensor:
        """(k, c). `jacobians` is (2 or 3, 2, k). A point that is not finite gives 0, and so does a zero direction."""
        size = points.detach().abs().amax(0)
        is_sound = (size < torch.inf) & (size > _TINY if self.boundary == "cube" else True)
        points = torch.where(is_sound, points, 1)
        if self.mode in ("nearest", "linear"):
            values = self._summed(self._taps(images, points, None))
        elif jacobians is None:
            values = self._blurred(images, points, bias)
        else:
            values = self._over_footprint(images, points, jacobians.nan_to_num(0, 0, 0), 0 if bias is None else bias)
        return values if is_sound.all() else values * is_sound[:, None]

    def _over_footprint(self, images: Tensor, points: Tensor, jacobians: Tensor, bias: Tensor | float) -> Tensor:
        s, t = cubes.jacobians_on_face(points, jacobians) if self.boundary == "cube" else jacobians
        (sx, sy), (tx, ty) = (
            (s * self.pyramid.width).clamp(-_HUGE, _HUGE),
            (t * self.pyramid.height).clamp(-_HUGE, _HUGE),
        )
        xx, yy, xy = sx * sx + tx * tx, sy * sy + ty * ty, sx * sy + tx * ty
        spread = (((xx - yy) / 2).square() + xy.square()).clamp_min(_TINY**2).sqrt()
        major = ((xx + yy) / 2 + spread).sqrt()
        if self.mode != "anisotropic":
            return self._blurred(images, points, major.log2() + bias)

        # As in reference/filter/anisotropic.py: taps as wide as the short axis, in a row along the long one.
        width = torch.maximum((sx * ty - sy * tx).abs() / major, major / MOST_TAPS).clamp_min(1)
        taps = (major / width - 0.1).detach().ceil().clamp(1, MOST_TAPS)
        angle = torch.atan2(2 * xy, torch.where(taps > 1, xx - yy, 1)) / 2
        along = jacobians[:, 0] * angle.cos() + jacobians[:, 1] * angle.sin()
        stride = along * ((1 - width / major).clamp_min(0) / (taps - 1).clamp_min(1))
        owner = torch.repeat_interleave(taps.long())
        middle = (taps.long().cumsum(0) * 2 - taps.long() - 1).index_select(0, owner)
        place = (2 * torch.arange(len(owner), device=owner.device) - middle) / 2
        level = (width.log2() + bias).gather(0, owner)
        values = self._blurred(images.index_select(0, owner), take(points, owner) + take(stride, owner) * place, level)
        total = values.new_zeros(len(taps), values.shape[1]).scatter_add(0, owner[:, None].expand_as(values), values)
        return total / taps[:, None].to(total.dtype)

    def _blurred(self, images: Tensor, points: Tensor, level: Tensor) -> Tensor:
        level = level.nan_to_num().clamp(0, self.pyramid.last)
        if self.mode == "linear-mipmap-nearest":
            return self._summed(self._taps(images, points, (level + 0.5).long()))
        lower = level.long()
        rest = level - lower
        rows, weights = self._taps(images, points, lower, 1 - rest)
        more_rows, more_weights = self._taps(images, points, (lower + 1).clamp_max(self.pyramid.last), rest)
        return self._summed((rows + more_rows, weights + more_weights))

    def _summed(self, taps: Taps) -> Tensor:
        return _Sum.apply(self.pyramid.table, taps[0], *(each.to(self.pyramid.table.dtype) for each in taps[1])).T

    def _taps(self, sheets: Tensor, points: Tensor, level: Tensor | None, share: Tensor | float = 1) -> Taps:
        start, height, width = self.pyramid.layout(level)
        if self.boundary == "cube":
            face, points = cubes.on_face(points)
            return self._cube_taps(6 * sheets, face, points, start, width, share)
        start = start + sheets * (height * width)
        across = self._along(points[0], width)
        down = [(start + row * width, weight * share) for row, weight in self._along(points[1], height)]
        return [row + column for row, _ in down for column, _ in across], [a * b for _, a in down for _, b in across]

    def _along(self, place: Tensor, side: Tensor) -> list[tuple[Tensor, Tensor]]:
        """The texels of one axis, and their weights."""
        place = (place - place.detach().floor() if self.boundary == "wrap" else place.clamp(-1, 2)) * side
        if self.mode == "nearest":
            found = [(place.floor().long(), 1 + 0 * place)]
        else:
            low = (place - 0.5).detach().floor()
            rest = place - 0.5 - low
            found = [(low.long(), 1 - rest), (low.long() + 1, rest)]
        if self.boundary == "wrap":
            return [(torch.where(texel < 0, side - 1, texel * (texel < side)), weight) for texel, weight in found]
        if self.boundary == "zero":
            found = [(texel, weight * ((texel >= 0) & (texel < side))) for texel, weight in found]
        is_padded = self.boundary == "cube" and self.mode != "nearest"
        return (
            found if is_padded else [(torch.minimum(texel, side - 1).clamp_min(0), weight) for texel, weight in found]
        )

    def _cube_taps(
        self, first: Tensor, face: Tensor, points: Tensor, start: Tensor, side: Tensor, share: Tensor | float
    ) -> Taps:
        """Only three texels meet at a corner of the cube, so they share the fourth's weight."""
        rows, weights, exist = [], [], []
        across, down = (self._along(place, side) for place in points)
        for row, row_weight in down:
            for column, column_weight in across:
                sheet, x, y = cubes.folded(face, column, row, side)
                rows.append(start + ((first + sheet) * side + y) * side + x)
                weights.append(row_weight * column_weight * share)
                exist.append(((column >= 0) & (column < side)) | ((row >= 0) & (row < side)))
        spare = sum(weight * ~exists for weight, exists in zip(weights, exist, strict=True)) / 3
        return rows, [(weight + spare) * exists for weight, exists in zip(weights, exist, strict=True)]


class _Sum(torch.autograd.Function):
    """The (c, k) weighted sums of a table's rows. One tap at a time stays in the cache, and keeps no texels."""

    @staticmethod
    def forward(ctx: Any, table: Tensor, rows: list[Tensor], *weights: Tensor) -> Tensor:
        ctx.save_for_backward(table, *weights)
        ctx.rows = rows
        total = table.new_zeros(table.shape[1], len(rows[0]))
        for row, weight in zip(rows, weights, strict=True):
            total.addcmul_(take(table.T, row), weight)
        return total

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, by_sum: Tensor) -> tuple[Tensor | None, ...]:
        (table, *weights), (wants_table, _, *wants_weights) = ctx.saved_tensors, ctx.needs_input_grad
        by_sum, by_table, by_weights = by_sum.contiguous(), None, []
        if wants_table:
            by_table = table.new_zeros(table.T.shape).T
            for row, weight in zip(ctx.rows, weights, strict=True):
                by_table.T.scatter_add_(1, row.expand_as(by_sum), by_sum * weight)
        for row, is_wanted in zip(ctx.rows, wants_weights, strict=True):
            by_weights.append(take(table.T, row).mul_(by_sum).sum(0) if is_wanted else None)
        return by_table, None, *by_weights
