"""Lays text over a viewer's picture: the status, a notice, and the help or the inspector."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...values.arrays import Array, Size
from ..screen import Screen, show_pixels
from . import overlay
from .inspector import Finding
from .state import ViewState


class Captions(NamedTuple):
    frame_time: str
    notice: str
    is_alarming: bool
    help: overlay.Rows
    finding: Finding | None


def draw_captions(screen: Screen, size: Size, density: float, state: ViewState, captions: Captions) -> None:
    """A line for each side at the top. Below that, the help or else the inspector, shrunk if it has to be."""
    gap = round(8 * density)
    sides = len(state.sides)

    def put(name: str, make: Callable[[float], Array], room: Size, x: Callable[[int], int], y: int) -> int:
        pixels = overlay.fitted(make, density, room)
        show_pixels(screen, name, pixels, x(pixels.shape[1]), y if y >= 0 else size[1] + y - len(pixels))
        return len(pixels)

    cut = round(state.divider * size[0])
    if sides > 1:
        line = np.full((size[1], round(2 * density), 4), 235, np.uint8)
        show_pixels(screen, "divider", line, round(cut - density), 0)
    top = 2 * gap
    for side in range(sides):
        rows = _status(state, side, captions.frame_time)
        status = functools.partial(overlay.panel, rows, lit=sides > 1 and side == state.active)
        room = size[0] // sides - 2 * gap, size[1]
        if side:  # the panel has the top of that side
            put("other status", status, room, lambda width: min(cut + gap, size[0] - gap - width), -gap)
        else:
            top += put("status", status, room, lambda _: gap, gap)
    room = size[0] - 2 * gap, size[1] - top - gap
    if captions.notice:
        notice = functools.partial(overlay.notice, captions.notice, size[0], alarming=captions.is_alarming)
        top = max(top, size[1] // 5)
        top += gap + put("notice", notice, room, lambda width: (size[0] - width) // 2, top)
        room = room[0], size[1] - top - gap
    if captions.help:
        put("help", functools.partial(overlay.panel, captions.help), room, lambda _: gap, top)
    elif captions.finding:
        inspection = functools.partial(overlay.inspection, captions.finding)
        put("inspector", inspection, room, lambda _: gap, -gap)


def _status(state: ViewState, side: int, frame_time: str) -> overlay.Rows:
    """The settings that are not the scene's own; in a split view, also the mapping and the filter."""
    settings = state.sides[side]
    usual = {"projection": "perspective", "lens": "pinhole"}
    shown = {name: state.own[name] for name in ("mapping", "filter") if len(state.sides) > 1}
    shown |= {name: value for name, value in vars(settings).items() if value not in (None, usual.get(name))}
    if settings.projection == "parallel":  # which has no lens
        shown.pop("lens", None)
    words = [f"{value} {name}" for name, value in shown.items() if value]
    if side == 0:
        words += ["paused", frame_time] if state.paused else [frame_time]
    return (("" if side else "H for help", ", ".join(filter(None, words))),)
