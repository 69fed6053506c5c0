"""Turns the moves of a mouse into a camera's pose, at the rates that pyrender's viewer has."""

import math
from typing import Any

import numpy as np

from ...scene import transform
from ...values.arrays import Array, unit

_RADIAN = 0.3
"""Of the window's shorter side: a drag of this length turns by one radian."""
_CLICK = 0.9
"""Of the distance to the target: what is left after one click of the wheel."""


class Trackball:
    """`pose` leads from the camera to the world, `size` is the window's, and `scale` is the scene's diagonal."""

    STATE_ROTATE, STATE_PAN, STATE_ROLL, STATE_ZOOM = range(4)

    def __init__(self, pose: Any, size: Any, scale: float, target: Any = (0.0, 0.0, 0.0)) -> None:
        # Programs set these by their names. Those with an n are the present ones, and the others those of the press.
        self._pose = self._n_pose = np.asarray(pose)
        self._target = self._n_target = np.asarray(target)
        self._size = np.array(size)
        self._scale = float(scale)
        self._state = self.STATE_ROTATE

    @property
    def pose(self) -> Array:
        return self._n_pose

    def set_state(self, state: int) -> None:
        self._state = state

    def resize(self, size: Any) -> None:
        self._size = np.array(size)

    def down(self, point: Any) -> None:
        self._pdown = np.array(point, float)
        self._pose = self._n_pose
        self._target = self._n_target

    def drag(self, point: Any) -> None:
        way = np.subtract(point, self._pdown)
        across, along = way / (_RADIAN * self._size.min())
        right, up, back = self._pose[:3, :3].T
        if self._state == self.STATE_ROTATE:
            self._n_pose = self._turn(right, along) @ self._turn(up, -across) @ self._pose
        elif self._state == self.STATE_ROLL:
            before, now = (np.angle(complex(*(each - self._size / 2))) for each in (self._pdown, np.asarray(point)))
            self._n_pose = self._turn(back, before - now) @ self._pose
        elif self._state == self.STATE_PAN:
            shift = -self._scale / 5 * (across * right + along * up)
            self._n_target = self._target + shift
            self._n_pose = transform.translation(shift) @ self._pose
        else:
            self._n_pose = self._backed(self._pose, -math.expm1(2 * way[1] / self._size[1]))

    def scroll(self, clicks: float) -> None:
        self._pose, self._n_pose = (self._backed(each, _CLICK**clicks - 1) for each in (self._pose, self._n_pose))

    def rotate(self, azimuth: float, axis: Any = None) -> None:
        """By radians about the axis, which by default is the camera's up."""
        self._pose, self._n_pose = (
            self._turn(each[:3, 1] if axis is None else axis, azimuth) @ each for each in (self._pose, self._n_pose)
        )

    def _turn(self, axis: Any, radians: float) -> Array:
        turn = transform.from_rotation_vector(radians * unit(np.array(axis, float)))
        return transform.translation(self._target) @ turn @ transform.translation(-self._target)

    def _backed(self, pose: Array, share: float) -> Array:
        """Moved backwards by that share of its distance from the target."""
        return transform.translation(share * np.linalg.norm(pose[:3, 3] - self._target) * pose[:3, 2]) @ pose
