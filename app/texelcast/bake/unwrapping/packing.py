"""Packs charts into a texture: from the largest on, each takes the first place where its outline fits."""

import numpy as np

from ...values.arrays import Array, Size, ranks
from .board import COLUMNS, Board, Outline

GAP = 2.0
"""Texels between charts, so that a bilinear filter never reads one for the other."""
MOST_PIECES = 800
"""Beyond so many charts, the smallest are put side by side in strips, and each strip is placed whole."""
STRIP = 24
TRIES = 5
TALLEST = 4
"""In widths. A taller texture is packed on its side, since the board's memory grows with its height."""
WIDEST = 32
"""In heights. In a wider texture the charts are stretched, or else they would have to be tiny to fit."""
QUARTER_TURNS = np.array([np.linalg.matrix_power([[0, 1], [-1, 0]], power) for power in range(4)])


def packed(flat: Array, charts: Array, rims: Array, size: Size) -> Array:
    """Coordinates from 0 to 1, for the corners (faces, 3, 2) of charts whose areas add up to about 1."""
    if size[1] > TALLEST * size[0]:  # mirrored twice, so not at all
        return packed(flat[..., ::-1], charts, rims, size[::-1])[..., ::-1]
    size = min(size[0], WIDEST * size[1]), size[1]
    faces, sides = np.divmod(rims, 3)
    edges, owners = np.stack([flat[faces, sides], flat[faces, (sides + 1) % 3]], axis=1), charts[faces]
    turns, corners, extents = _upright(edges, owners)
    edges = edges @ turns[owners] - corners[owners, None]
    height = COLUMNS * size[1] / size[0]
    gap = min(GAP * COLUMNS / size[0], 0.25 * np.sqrt(COLUMNS * height / len(extents)), min(height, COLUMNS) / 8)
    widest = 0.75 * COLUMNS / (extents[:, 1].max() or 1)

    scale, tries = min(np.sqrt(0.7 * COLUMNS * height), widest), []
    for _ in range(TRIES):
        quarters, places, top = _arranged(edges * scale, owners, extents * scale, gap, height)
        tries.append((min(height / top, 1) ** 8 * scale**2 / top, scale, quarters, places, top))
        if 0.95 * height < top <= height or (scale == widest and top < height):
            break
        scale = min(scale * (0.98 * height / top) ** 0.55, widest)
    _, scale, quarters, places, top = max(tries, key=lambda each: each[0] * min(each[-1] / height / 0.9, 1) ** 2)

    spun = scale * QUARTER_TURNS[quarters]
    shifts = places - np.einsum("nk,nkj->nj", corners, spun) - np.einsum("nk,nkj->nj", extents, spun.clip(None, 0))
    # A little stretch takes up what is left at the top.
    uv = (flat @ (turns @ spun)[charts] + shifts[charts, None]) / (COLUMNS, max(top, height / 1.15))
    return uv.clip(0, 1)  # a chart with no area takes no room, so it may lie beyond the top


def _upright(edges: Array, owners: Array) -> tuple[Array, Array, Array]:
    """For each chart, the turn that gives it the smallest box, lying down; that box's corner; and its size."""
    order = np.argsort(owners, kind="stable")
    points, starts = edges[order, 0], np.flatnonzero(np.diff(owners[order], prepend=-1))
    angles = np.arange(36) * np.pi / 36
    axes = np.column_stack([np.cos(angles), np.sin(angles)])
    reaches = (points @ axis for axis in axes)
    lengths = np.array([np.maximum.reduceat(each, starts) - np.minimum.reduceat(each, starts) for each in reaches])
    across = np.roll(lengths, 18, axis=0)
    cos, sin = axes[np.where(lengths >= across, lengths * across, np.inf).argmin(axis=0)].T
    turns = np.array([[cos, -sin], [sin, cos]]).transpose(2, 0, 1)
    turned = np.einsum("nk,nkj->nj", points, turns[owners[order]])
    corners = np.minimum.reduceat(turned, starts)
    return turns, corners, np.maximum.reduceat(turned, starts) - corners


def _arranged(edges: Array, owners: Array, extents: Array, gap: float, height: float) -> tuple[Array, Array, float]:
    """Each chart's quarter turns and the place of its box, and the height that they all take."""
    order = np.argsort(-extents.prod(axis=1), kind="stable")
    large, small = order[:MOST_PIECES], order[MOST_PIECES:]
    quarters, places, board = np.zeros(len(order), int), np.zeros((len(order), 2)), Board(int(height))
    lying, standing = (
        _outlines(edges, owners, extents, large, gap),
        _outlines(edges[..., ::-1], owners, extents[:, ::-1], large, gap),
    )
    for chart, (low, high), (left, right) in zip(large, lying, standing, strict=True):
        width, tall = extents[chart] + gap
        options = [
            Outline(low, high),
            Outline(left[::-1], right[::-1]),
            Outline(tall - high[::-1], tall - low[::-1]),
            Outline(width - right, width - left),
        ]
        quarters[chart], x, y = board.place(options)
        spare = (0, len(left) - tall, len(low) - width, 0)[quarters[chart]]  # of its last column, which is now first
        places[chart] = x + spare, y

    small = small[np.argsort(-extents[small, 1], kind="stable")]
    starts = np.cumsum(extents[small, 0] + gap) - extents[small, 0] - gap
    length = max(STRIP, starts.max(initial=0) / MOST_PIECES)
    for strip in np.split(np.arange(len(small)), np.flatnonzero(np.diff(starts // min(length, COLUMNS / 4))) + 1):
        if len(strip):
            own, offsets = small[strip], starts[strip] - starts[strip[0]]
            columns = min(int(offsets[-1] + extents[own[-1], 0] + gap) + 1, COLUMNS)
            box = Outline(np.zeros(columns, np.float32), np.full(columns, extents[own[0], 1] + gap, np.float32))
            _, x, places[own, 1] = board.place([box])
            places[own, 0] = x + offsets
    return quarters, places + gap / 2, board.top


def _outlines(edges: Array, owners: Array, extents: Array, wanted: Array, gap: float) -> list[Outline]:
    """Of those charts, each with half a gap all round."""
    widths = (extents[wanted, 0] + gap).astype(int) + 1
    starts = np.full(len(extents), -1)
    starts[wanted] = np.cumsum(widths) - widths
    edges, firsts = edges[starts[owners] >= 0], starts[owners][starts[owners] >= 0]
    (x0, y0), (x1, y1) = np.take_along_axis(edges, np.argsort(edges[..., :1], axis=1), 1).clip(0).transpose(1, 2, 0)
    counts = (x1 + gap - 1e-4).astype(int) - x0.astype(int) + 1
    edge = np.repeat(np.arange(len(counts)), counts)
    column, run = x0.astype(int)[edge] + ranks(counts), (x1 - x0)[edge].clip(1e-9)
    ends = [y0[edge] + ((x - x0[edge]) / run).clip(0, 1) * (y1 - y0)[edge] for x in (column - gap - 1e-4, column + 1)]
    low, high = np.full(widths.sum() + 1, 1e9, np.float32), np.full(widths.sum() + 1, -1e9, np.float32)
    np.minimum.at(low, firsts[edge] + column, np.minimum(*ends).astype(np.float32))
    np.maximum.at(high, firsts[edge] + column, (np.maximum(*ends) + gap).astype(np.float32))
    return [
        Outline(low[start : start + n], high[start : start + n])
        for start, n in zip(starts[wanted], widths, strict=True)
    ]
