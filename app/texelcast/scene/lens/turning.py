"""A camera's heading, pitch and roll."""

import numpy as np

from ...values.arrays import Array, Triple
from .. import transform
from .viewing import AnyCamera


def turn_by(yaw: float, pitch: float = 0, roll: float = 0) -> Array:
    """From the old view space to the new. It turns right by those degrees, then tilts up, and then leans right."""
    return transform.rotation((-pitch, yaw, -roll), order="zxy").T


def turned(camera: AnyCamera, yaw: float, pitch: float = 0, roll: float = 0) -> AnyCamera:
    return camera.replace(view=turn_by(yaw, pitch, roll) @ camera.view)


def angles_of(turn: Array) -> Triple:
    """The inverse of `turn_by`, with the yaw from 0 to 360."""
    right, up, ahead = turn[:3, :3]
    angles = np.arctan2(ahead[0], ahead[2]), np.arcsin(np.clip(ahead[1], -1, 1)), np.arctan2(-right[1], up[1])
    yaw, pitch, roll = np.degrees(angles).round(9).tolist()
    return yaw % 360, pitch, roll
