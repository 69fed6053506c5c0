"""Where to stand to see the whole of a scene."""

import math
from dataclasses import dataclass

import numpy as np

from ..values.arrays import Array, unit
from .node import Node, duration_of
from .placement import place

FILL = 0.9
"""The share of the image's width or height that a fitted scene takes."""
MOMENTS = 25
"""How many times a moving scene is sampled to find the room that it needs."""
FIT_FOV = 30.0
"""A fitted camera stands close, so it takes a longer lens than others, to keep shapes from looking swollen."""


def direction_from(azimuth: float, elevation: float) -> Array:
    """The unit vector from a target towards a camera that stands at those angles, in degrees."""
    around, up = math.radians(azimuth), math.radians(elevation)
    return np.array([math.sin(around) * math.cos(up), math.sin(up), math.cos(around) * math.cos(up)])


@dataclass(frozen=True)
class Framing:
    """Points that span a scene, relative to the middle of their box, and a sphere around them."""

    center: Array
    points: Array
    radius: float

    @staticmethod
    def of(root: Node, in_motion: bool = False) -> "Framing":
        """At the scene's own time, or with room for all of its motion."""
        duration = duration_of(root) if in_motion else 0
        times = np.linspace(0, duration, MOMENTS).tolist() if duration else [root._time]
        points = np.concatenate([place(root, time).hull() for time in times])
        if not len(points):
            points = np.zeros((1, 3))
        center = (points.min(axis=0) + points.max(axis=0)) / 2
        radius = float(np.linalg.norm(points - center, axis=1).max())
        return Framing(center, points - center, radius or max(1.0, 1e-6 * np.abs(center).max()))

    @staticmethod
    def axes(forward: Array, up: Array | tuple[float, float, float] = (0, 1, 0)) -> Array:
        """(3, 3): the right, up and forward of a camera. Looking straight along `up`, the top is towards −z."""
        sideways = (np.cross(forward, unit(np.asarray(hint, float))) for hint in (up, (0, 0, -1), (0, 1, 0)))
        right = unit(next(side for side in sideways if np.linalg.norm(side) > 1e-9))
        return np.array([right, np.cross(right, forward), forward])

    def pivot(self, view: Array) -> Array:
        """The point of view space to turn the scene about: its middle, or else some point that is in view."""
        x, y, z = point = view[:3, :3] @ self.center + view[:3, 3]
        return point if z > 0.5 * math.hypot(x, y) else np.array([0, 0, math.hypot(x, y, z) or self.radius])

    def usual_angles(self) -> tuple[float, float]:
        """The azimuth and elevation that show the most."""
        flat_x, flat_y, flat_z = np.ptp(self.points, axis=0) < 0.02 * self.radius
        return (0, 0) if flat_z else (0, 90) if flat_y else (90, 0) if flat_x else (30, 25)

    def eye(self, back: Array, slopes: Array, tight: bool) -> Array:
        """Where a camera that looks along −back sees everything; `slopes` are the tangents of its half angles."""
        slopes = slopes * FILL
        if not tight or not self.points.any():
            return self.center + back * self.radius * math.hypot(1, 1 / slopes.min())
        axes = self.axes(-back)
        seen = self.points @ axes.T
        # Slide the four sides of the view's pyramid inwards until each touches a point.
        high = (seen[:, :2] - slopes * seen[:, 2:]).max(axis=0)
        low = (seen[:, :2] + slopes * seen[:, 2:]).min(axis=0)
        z = min(((low - high) / (2 * slopes)).min(), seen[:, 2].min() - 0.1 * self.radius)
        # Along the axis that has room to spare, centre the outline as it appears in the image.
        xy, depths = (low + high) / 2, seen[:, 2:] - z
        for _ in range(8):
            spans = np.abs((seen[:, :2] - xy) / depths).max(axis=0)
            xy = ((seen[:, :2] - spans * depths).max(axis=0) + (seen[:, :2] + spans * depths).min(axis=0)) / 2
        return self.center + np.array([*xy, z]) @ axes

    def parallel_view(self, back: Array, aspect: float, tight: bool) -> tuple[Array, float]:
        """The point for a parallel camera to look at, and half the height that it must show."""
        axes = self.axes(-back)
        seen = self.points @ axes[:2].T
        extent = np.ptp(seen, axis=0) / 2
        if not tight or not extent.any():
            return self.center, self.radius / min(aspect, 1) / FILL
        return self.center + (seen.min(axis=0) + extent) @ axes[:2], max(extent[0] / aspect, extent[1]) / FILL
