"""A texture's levels, in one table."""

import itertools
import math

import torch
from torch import Tensor


def halved(level: Tensor) -> Tensor:
    """Of (..., height, width, c). Along an odd side, each new texel takes the mean of what it covers."""
    for axis in (-3, -2):
        level = level.movedim(axis, -2)
        side, half = level.shape[-2], level.shape[-2] // 2
        if side % 2 == 0:
            level = torch.add(*level.unflatten(-2, (half, 2)).unbind(-2)) / 2  # `mean` is slow on so short an axis
        elif half:
            place = torch.arange(half).to(level)[:, None]
            weights = half - place, half, place + 1
            level = sum(level[..., k : k + 2 * half : 2, :] * weights[k] for k in range(3)) / side
        level = level.movedim(-2, axis)
    return level


def levels_of(texture: Tensor, most: int | None) -> list[Tensor]:
    """From level 1 on."""
    levels = [texture]
    while max(levels[-1].shape[-3:-1]) > 1 and (most is None or len(levels) <= most):
        levels.append(halved(levels[-1]))
    return levels[1:]


class Pyramid:
    """Levels of shape (sheets, height, width, c), where a sheet is one image of a batch, or one face of a cube.

    Attributes:
        table: (texels, c).
    """

    def __init__(self, levels: list[Tensor]) -> None:
        rows = [level.flatten(0, -2) for level in levels]
        self.table = torch.cat(rows) if len(rows) > 1 else rows[0]
        self.last = len(levels) - 1
        self.height, self.width = levels[0].shape[-3:-1]
        starts = itertools.accumulate((math.prod(level.shape[:-1]) for level in levels[:-1]), initial=0)
        layout = [(start, *level.shape[-3:-1]) for start, level in zip(starts, levels, strict=True)]
        self._layout = torch.tensor(layout, device=self.table.device).T.contiguous()

    def layout(self, level: Tensor | None) -> list[Tensor]:
        """Where each of those levels starts, its height and its width. None is level 0."""
        return [each[0] if level is None else each.index_select(0, level) for each in self._layout]
