"""Cameras for animations and datasets, which all see a scene at one scale."""

import math
import zlib

import numpy as np

from .. import limits
from ..errors import ArgumentError
from .camera import Camera
from .choices import Projection
from .framing import FIT_FOV, Framing, direction_from
from .node import Node
from .values import Size, image_size, instance, number, numbers, positive, whole


def turntable(
    scene: Node,
    frames: int = 100,
    size: Size = (800, 600),
    *,
    azimuth: float = 30,
    elevation: float = 25,
    fov: float = FIT_FOV,
    projection: Projection = "perspective",
) -> list[Camera]:
    """Cameras that go once round the scene's y axis from `azimuth`, and all show the whole of it.

    The arguments are those of `Camera.fit`. Pass the result to `render_views`.
    """
    count = whole("frames", frames, 1, limits.FRAMES)
    azimuths = number("azimuth", azimuth) + 360 * np.arange(count) / count
    return _around(scene, [(each, number("elevation", elevation)) for each in azimuths], size, fov, projection)


def seeded_views(
    scene: Node,
    views: int,
    seed: int,
    elevation_range: tuple[float, float],
    size: Size,
    fov: float,
    projection: Projection,
) -> list[Camera]:
    """Even over a belt of the sphere. They depend on the seed and the scene's name, not on their number."""
    random = np.random.default_rng([seed, zlib.crc32(scene.name.encode(errors="replace"))])
    low, high = np.sin(np.radians(elevation_range))
    angles = [
        (360 * turn, math.degrees(math.asin(low + rise * (high - low)))) for turn, rise in random.random((views, 2))
    ]
    return _around(scene, angles, size, fov, projection)


def elevations(value: tuple[float, float]) -> tuple[float, float]:
    low, high = numbers("elevation_range", value, (2,)).astype(float).tolist()
    if not -90 <= low <= high <= 90:
        raise ArgumentError(
            f"elevation_range must rise from at least -90 to at most 90 degrees, not {low:g} to {high:g}"
        )
    return low, high


def _around(
    scene: Node, angles: list[tuple[float, float]], size: Size, fov: float, projection: Projection
) -> list[Camera]:
    instance("scene", scene, Node)
    framing, size, fov = Framing.of(scene, in_motion=True), image_size(size), positive("fov", fov, 179.9)
    return [Camera._framed(framing, direction_from(*pair), size, fov, projection, tight=False) for pair in angles]
