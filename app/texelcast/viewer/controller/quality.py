"""Trades quality for speed while things move."""

from typing import NamedTuple

from ...values.choices import Samples

SLOWEST, BRISK = 1 / 20, 1 / 50
"""Seconds for a frame above which quality goes down a step, and below which it goes up one."""


class Level(NamedTuple):
    samples: Samples
    pixel: int  # window pixels to a side of each one that is drawn


class Quality:
    def __init__(self, samples: Samples) -> None:
        self.best = Level(samples, 1)
        self._ladder = list(dict.fromkeys([self.best, Level(1, 1), Level(1, 2), Level(1, 3)]))
        self._step = self._trend = 0

    def level(self, moving: bool) -> Level:
        return self._ladder[self._step] if moving else self.best

    def record(self, level: Level, seconds: float) -> None:
        """It takes two frames in a row to change step, since a single slow one may have compiled a shader."""
        if level != self._ladder[self._step]:
            return
        wish = (seconds > SLOWEST) - (seconds < BRISK)
        if wish and wish == self._trend:
            self._step = min(max(self._step + wish, 0), len(self._ladder) - 1)
            wish = 0
        self._trend = wish
