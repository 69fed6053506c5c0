"""Filters a texture, with gradients for its texels, the coordinates and their Jacobians."""

import itertools
from typing import Any, Literal

import torch
from torch import Tensor

from ...reference.filter.anisotropic import MOST_TAPS
from ..tensors import dot, take
from . import cubes
from .mipmaps import Pyramid

FilterMode = Literal["nearest", "linear", "linear-mipmap-nearest", "linear-mipmap-linear", "trilinear", "anisotropic"]
"""The last two are texelcast's own, and the others nvdiffrast's."""
Boundary = Literal["wrap", "clamp", "zero", "cube"]
Taps = tuple[Tensor, Tensor]
"""Rows of the table, and their weights. Both are (down, across, levels, k)."""

MOST_ON_A_CPU = 1 << 18
"""Points at a time. The taps of more would not fit in memory that the allocator keeps."""
_TINY = 1e-12
_HUGE = 1e7


class TextureFilter:
    """Points are (2, k), or directions (3, k) for a cube. `images` (k,) says which texture of the batch each reads.

    All taps of all levels go through each operation together, since on a GPU an operation costs more than its numbers.
    """

    def __init__(self, pyramid: Pyramid, mode: FilterMode, boundary: Boundary) -> None:
        self.pyramid = pyramid
        self.mode = mode
        self.boundary = boundary

    def sample(self, images: Tensor, points: Tensor, jacobians: Tensor | None, bias: Tensor | None) -> Tensor:
        """(k, c). `jacobians` is (2 or 3, 2, k). A point that is not finite gives 0, and so does a zero direction."""
        if points.is_cpu and len(images) > MOST_ON_A_CPU:
            given = images, points, jacobians, bias
            parts = (itertools.repeat(None) if each is None else each.split(MOST_ON_A_CPU, -1) for each in given)
            return torch.cat(list(map(self.sample, *parts)))
        size = points.detach().abs().amax(0)
        is_sound = (size < torch.inf) & (size > _TINY) if self.boundary == "cube" else size < torch.inf
        are_all_sound = bool(is_sound.all())
        if not are_all_sound:  # the others are put in the middle of a cube's face, where they cost least
            points = torch.where(is_sound, points, torch.eye(len(points), 1).to(points))
        bias = None if bias is None else bias.nan_to_num()
        if self.mode in ("nearest", "linear"):
            values = self._summed(images, points, None)
        elif jacobians is None:
            values = self._blurred(images, points, bias)
        else:
            bias = points.new_zeros(()) if bias is None else bias
            values = self._over_footprint(images, points, jacobians.nan_to_num(0, 0, 0), bias)
        return values if are_all_sound else values * is_sound[:, None]

    def _over_footprint(self, images: Tensor, points: Tensor, jacobians: Tensor, bias: Tensor) -> Tensor:
        on_sheet = cubes.jacobians_on_face(points, jacobians).nan_to_num() if self.boundary == "cube" else jacobians
        by_x, by_y = (on_sheet * self.pyramid.sides[:, :1, None]).clamp(-_HUGE, _HUGE).unbind(1)
        xx, yy, xy = (torch.stack([by_x, by_y, by_x]) * torch.stack([by_x, by_y, by_y])).sum(1)
        if self.mode == "trilinear":
            return self._blurred(images, points, torch.add(bias, (xx.maximum(yy) + _TINY).log2(), alpha=0.5))
        half_gap = (xx - yy) / 2
        major_squared = yy + half_gap + torch.hypot(half_gap + _TINY, xy)
        if self.mode != "anisotropic":
            return self._blurred(images, points, torch.add(bias, major_squared.log2(), alpha=0.5))

        # As in reference/filter/anisotropic.py: taps as wide as the short axis, in a row along the long one.
        major = major_squared.sqrt()
        area = (by_x[0] * by_y[1] - by_y[0] * by_x[1]).abs()
        width = torch.maximum(area / major, major / MOST_TAPS).clamp_min(1)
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
        level = level.clamp(0, self.pyramid.last)
        if self.mode == "linear-mipmap-nearest":
            return self._summed(images, points, level.long()[None])
        levels, shares = _neighbours(level)
        return self._summed(images, points, levels.long().clamp_max_(self.pyramid.last), shares)

    def _summed(self, sheets: Tensor, points: Tensor, levels: Tensor | None, shares: Tensor | None = None) -> Tensor:
        """`levels` and their `shares` are (levels, k)."""
        rows, weights = self._taps(sheets, points, levels)
        weights = (weights if shares is None else weights * shares).to(self.pyramid.table.dtype)
        return _Sum.apply(self.pyramid.table, rows.flatten(0, 2), weights.flatten(0, 2)).T

    def _taps(self, sheets: Tensor, points: Tensor, levels: Tensor | None) -> Taps:
        sides, (starts, areas, widths) = self.pyramid.layout(levels)
        face = None
        if self.boundary == "cube":
            face, points = cubes.on_face(points)
            sheets = torch.add(face, sheets, alpha=6)
        texels, weights = self._along(points[:, None], sides)
        across, down = weights.unbind(1)
        columns, lines = texels.long().unbind(1)
        if self.pyramid.sheets > 1:
            starts = starts.addcmul(sheets, areas)
        taps = starts.addcmul(lines, widths)[:, None] + columns, down[:, None] * across
        if face is None or self.mode == "nearest":
            return taps
        return _over_edges(taps, _is_outside(texels, sides), (face, columns, lines[:, None], widths, starts))

    def _along(self, places: Tensor, sides: Tensor) -> tuple[Tensor, Tensor]:
        """The texels along each axis, and their weights: (taps, axes, levels, k)."""
        places = (places - places.detach().floor() if self.boundary == "wrap" else places.clamp(-1, 2)) * sides
        if self.mode == "nearest":
            texels = places.detach().floor()[None]
            weights = 1 + 0 * places[None]
        else:
            texels, weights = _neighbours(places - 0.5)
        if self.boundary == "wrap":
            return texels.addcmul_((texels / sides).floor_(), sides, value=-1), weights
        if self.boundary == "zero":
            weights = weights * ~_is_outside(texels, sides)
        is_padded = self.boundary == "cube" and self.mode != "nearest"
        return texels if is_padded else torch.minimum(texels, sides - 1).clamp_min_(0), weights


def _neighbours(place: Tensor) -> tuple[Tensor, Tensor]:
    """The whole numbers on each side, and their weights, along a new first axis."""
    low = place.detach().floor()
    rest = place - low
    return torch.stack([low, low + 1]), torch.stack([1 - rest, rest])


def _is_outside(texels: Tensor, sides: Tensor) -> Tensor:
    return (texels < 0) | (texels >= sides)


def _over_edges(taps: Taps, is_outside: Tensor, places: tuple[Tensor, ...]) -> Taps:
    """Moves the few taps that lie beyond their face of a cube to the next face.

    `places` has each tap's face, column and row, the face's side, and where the face starts in the table.
    """
    rows, weights = taps
    beyond_across = is_outside[:, 0]
    beyond_down = is_outside[:, None, 1]
    moved = (beyond_across | beyond_down).nonzero(as_tuple=True)
    face, column, row, side, start = (each.expand_as(rows)[moved] for each in places)
    new_face, column, row = cubes.folded(face, column, row, side)
    rows[moved] = start + ((new_face - face) * side + row) * side + column
    # Only three texels meet at a corner of the cube, so they share the fourth's weight.
    is_missing = beyond_across & beyond_down
    spare = torch.where(is_missing, weights, 0).sum((0, 1))
    return rows, torch.where(is_missing, 0, torch.add(weights, spare, alpha=1 / 3))


class _Sum(torch.autograd.Function):
    """The (c, k) weighted sums of a table's rows, from rows and weights (taps, k)."""

    @staticmethod
    def forward(ctx: Any, table: Tensor, rows: Tensor, weights: Tensor) -> Tensor:
        texels = take(table.T, rows)
        wants_weights = ctx.needs_input_grad[2]
        ctx.save_for_backward(rows, weights, texels if wants_weights else None)
        ctx.shape = table.T.shape
        return (texels * weights).sum(1)

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, by_sum: Tensor) -> tuple[Tensor | None, ...]:
        rows, weights, texels = ctx.saved_tensors
        by_sum = by_sum.contiguous()[:, None]
        by_table = None
        if ctx.needs_input_grad[0]:
            by_taps = (by_sum * weights).flatten(1)
            by_table = by_taps.new_zeros(ctx.shape).scatter_add_(1, rows.flatten().expand_as(by_taps), by_taps).T
        return by_table, None, None if texels is None else dot(texels, by_sum)
