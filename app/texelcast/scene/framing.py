"""Where to stand to see the whole of a scene."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..values.arguments import number
from ..values.arrays import Array, Size
from ..values.choices import Projection, choose
from .foreign import as_node
from .node import Node, duration_of
from .placement import place
from .transform import axes_along, upright, view_from

FILL = 0.9
"""The share of the image's width or height that a fitted scene takes."""
MOMENTS = 25
"""How many times a moving scene is sampled to find the room that it needs."""
OBLIQUE = (30.0, 25.0)


@dataclass(frozen=True)
class Framing:
    """Points that span a scene, relative to the middle of their box, and a sphere around them.

    Attributes:
        upright: the (3, 3) turn from the world to the frame in which angles are given, where y is up.
        front: finds the way in which the scene's faces point on the whole, at length 1, or else 0.
    """

    center: Array
    points: Array
    radius: float
    upright: Array
    front: Callable[[], Array]

    @staticmethod
    def of(root: Node, in_motion: bool = False) -> "Framing":
        """At the scene's own time, or with room for all of its motion."""
        duration = duration_of(root) if in_motion else 0
        times = np.linspace(0, duration, MOMENTS).tolist() if duration else [root._time]
        placements = [place(root, time) for time in times]
        labelled = [label.position[None] for placement in placements for label in placement.labels]
        points = np.concatenate([*(placement.hull() for placement in placements), *labelled])
        if not len(points):
            points = np.zeros((1, 3))
        center = (points.min(axis=0) + points.max(axis=0)) / 2
        radius = float(np.linalg.norm(points - center, axis=1).max())
        radius = radius or max(1.0, 1e-6 * np.abs(center).max())
        return Framing(center, points - center, radius, upright(root._up)[:3, :3], placements[0].front)

    def pivot(self, view: Array) -> Array:
        """The point of view space to turn the scene about: its middle, or else some point that is in view."""
        x, y, z = point = view[:3, :3] @ self.center + view[:3, 3]
        return point if z > 0.5 * math.hypot(x, y) else np.array([0, 0, math.hypot(x, y, z) or self.radius])

    def direction_from(self, azimuth: float, elevation: float) -> Array:
        """The unit vector from the scene towards a camera that stands at those angles, in degrees."""
        around, up = math.radians(azimuth), math.radians(elevation)
        return np.array([math.sin(around) * math.cos(up), math.sin(up), math.cos(around) * math.cos(up)]) @ self.upright

    def axes_from(self, back: Array) -> Array:
        return axes_along(self.upright @ -back) @ self.upright

    def usual_angles(self) -> tuple[float, float]:
        """The azimuth and elevation that show the most: a flat thing's front, and anything else obliquely."""
        points = self.points @ self.upright.T
        if np.linalg.eigvalsh(np.cov(points.T, bias=True))[0] > (0.02 * self.radius) ** 2:
            return OBLIQUE
        x, y, z = front = self.upright @ self.front()
        thin_x, thin_y, thin_z = np.ptp(points, axis=0) / self.radius
        if thin_z < 0.02:
            return (180 if z < 0 else 0), 0
        if thin_y < 1e-5:  # whatever stands on wide ground makes it a scene, however low it is
            return 0, -90 if y < 0 else 90
        if thin_x < 0.02:
            return (-90 if x < 0 else 90), 0
        tilted = thin_y >= 0.02 and front.any() and np.ptp(points @ front) < 0.02 * self.radius
        if tilted and front @ self.upright @ self.direction_from(*OBLIQUE) < 0.3:
            return math.degrees(math.atan2(x, z)), math.degrees(math.atan2(y, math.hypot(x, z)))
        return OBLIQUE

    def eye(self, back: Array, slopes: Array, tight: bool) -> Array:
        """Where a camera that looks along −back sees everything; `slopes` are the tangents of its half angles."""
        slopes = slopes * FILL
        if not tight or not self.points.any():
            return self.center + back * self.radius * math.hypot(1, 1 / slopes.min())
        axes = self.axes_from(back)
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
        axes = self.axes_from(back)
        seen = self.points @ axes[:2].T
        extent = np.ptp(seen, axis=0) / 2
        if not tight or not extent.any():
            return self.center, self.radius / min(aspect, 1) / FILL
        return self.center + (seen.min(axis=0) + extent) @ axes[:2], max(extent[0] / aspect, extent[1]) / FILL


def fitted(
    scene: Node,
    size: Size,
    azimuth: float | None,
    elevation: float | None,
    fov: float,
    projection: Projection,
    tight: bool | None,
) -> dict[str, Any]:
    """The arguments of the camera that `Camera.fit` describes."""
    scene = as_node(scene)
    if tight is None:
        tight = scene._time is None or not duration_of(scene)
    framing = Framing.of(scene, in_motion=not tight)
    usual_azimuth, usual_elevation = framing.usual_angles()
    back = framing.direction_from(
        usual_azimuth if azimuth is None else number("azimuth", azimuth),
        usual_elevation if elevation is None else number("elevation", elevation),
    )
    return framed(framing, back, size, fov, projection, tight)


def framed(
    framing: Framing, back: Array, size: Size, fov: float, projection: Projection, tight: bool
) -> dict[str, Any]:
    up = framing.axes_from(back)[1]
    slopes = math.tan(math.radians(fov) / 2) * np.array([size[0] / size[1], 1])
    if choose("projection", projection, Projection) == "parallel":
        target, half_height = framing.parallel_view(back, size[0] / size[1], tight)
        view = view_from(target + 3 * framing.radius * back, target, up)
        return {"height": 2 * half_height, "view": view, "projection": "parallel"}
    eye = framing.eye(back, slopes, tight)
    return {"fov": fov, "view": view_from(eye, eye - back * framing.radius, up)}
