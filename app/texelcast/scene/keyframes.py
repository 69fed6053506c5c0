"""Keyframed translation, rotation and scale, interpolated as glTF defines it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..values.arrays import Array
from . import transform

Interpolation = Literal["step", "linear", "cubic"]


@dataclass(frozen=True)
class Track:
    """Values at rising times: (n, k), or for "cubic" (n, 3, k) as in-tangent, value and out-tangent."""

    times: Array
    values: Array
    interpolation: Interpolation = "step"
    may_turn: bool = True  # whether four values are a quaternion

    @staticmethod
    def constant(value: object) -> "Track":
        return Track(np.zeros(1), np.array([value], float))

    def at(self, time: float) -> Array:
        keys = self.values[:, 1] if self.interpolation == "cubic" else self.values
        before = int(np.searchsorted(self.times, time, side="right")) - 1
        if self.interpolation == "step" or not 0 <= before < len(keys) - 1:
            return keys[max(before, 0)]
        a, b = keys[before : before + 2]
        span = self.times[before + 1] - self.times[before]
        t = (time - self.times[before]) / span
        if self.interpolation == "cubic":
            leaving, arriving = span * self.values[before, 2], span * self.values[before + 1, 0]
            return a + (b - a) * t * t * (3 - 2 * t) + leaving * t * (1 - t) ** 2 - arriving * t * t * (1 - t)
        return _slerp(a, b, t) if len(a) == 4 and self.may_turn else a + (b - a) * t


def _slerp(a: Array, b: Array, t: float) -> Array:
    """Turns at an even rate from one quaternion to another, the short way round. The length is left to vary."""
    angle = np.arccos(np.minimum(abs(a @ b), 1))
    return (1 - t) * np.sinc((1 - t) * angle / np.pi) * a + np.copysign(t * np.sinc(t * angle / np.pi), a @ b) * b


@dataclass(frozen=True)
class Keyframes:
    translation: Track
    rotation: Track
    scale: Track

    @property
    def duration(self) -> float:
        return float(max(track.times[-1] for track in (self.translation, self.rotation, self.scale)))

    def matrix(self, time: float) -> Array:
        turn = transform.from_quaternion(self.rotation.at(time))
        return transform.translation(self.translation.at(time)) @ turn @ transform.scale(self.scale.at(time))
