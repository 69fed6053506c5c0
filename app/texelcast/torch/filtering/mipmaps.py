"""A texture's levels, in one table."""

import itertools
import math

import torch
from torch import Tensor

from ..tensors import take


def halved(level: Tensor) -> Tensor:
    """Of (..., height, width, c). Along an odd side, each new texel takes the mean of what it covers."""
    if level.shape[-3] % 2 == level.shape[-2] % 2 == 0:
        sheets = level.reshape(-1, *level.shape[-3:]).movedim(-1, 1)
        means = torch.nn.functional.avg_pool2d(sheets, 2).movedim(1, -1)
        return means.reshape(*level.shape[:-3], *means.shape[1:])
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
        sides: (2, levels): their widths and heights, as floats.
    """

    def __init__(self, levels: list[Tensor]) -> None:
        rows = [level.flatten(0, -2) for level in levels]
        self.table = torch.cat(rows) if len(rows) > 1 else rows[0]
        self.last = len(levels) - 1
        self.sheets = math.prod(levels[0].shape[:-3])
        heights, widths = zip(*(level.shape[-3:-1] for level in levels), strict=True)
        starts = list(itertools.accumulate(map(len, rows[:-1]), initial=0))
        areas = [len(each) // self.sheets for each in rows]
        self.sides = self.table.new_tensor([widths, heights])
        self._places = torch.tensor([starts, areas, widths], device=self.table.device)

    def layout(self, levels: Tensor | None) -> tuple[Tensor, Tensor]:
        """For each of those levels: its `sides`; and its start, a sheet's area and its width. None is level 0."""
        if levels is None:
            return self.sides[:, :1, None], self._places[:, :1, None]
        return take(self.sides, levels), take(self._places, levels)
