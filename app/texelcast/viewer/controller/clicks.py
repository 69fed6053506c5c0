"""Tells clicks and double clicks from drags."""

import math
from typing import Literal

from ..events import Button, Event, Move

SLACK = 4  # pixels that the cursor may wander, at a density of 1
DOUBLE_SECONDS = 0.4


class Clicks:
    def __init__(self) -> None:
        self._cursor = (0.0, 0.0)
        self._pressed_at: tuple[float, float] | None = None
        self._last = (-math.inf, self._cursor)

    def handle(self, event: Event, now: float, density: float) -> Literal["click", "double click"] | None:
        def is_near(place: tuple[float, float] | None) -> bool:
            return place is not None and math.dist(place, self._cursor) <= SLACK * density

        match event:
            case Move(x, y):
                self._cursor = x, y
                self._pressed_at = self._pressed_at if is_near(self._pressed_at) else None
            case Button("left", True):
                self._pressed_at = self._cursor
            case Button("left", False) if self._pressed_at:
                self._pressed_at = None
                is_double = now - self._last[0] <= DOUBLE_SECONDS and is_near(self._last[1])
                self._last = (-math.inf if is_double else now), self._cursor
                return "double click" if is_double else "click"
        return None
