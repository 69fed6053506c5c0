"""The viewpoints of a dataset."""

import math
import zlib

import numpy as np

from ..errors import ArgumentError
from ..scene.camera import Camera
from ..scene.node import Node
from ..scene.views import cameras_around
from ..values.arguments import numbers
from ..values.arrays import Size
from ..values.choices import Projection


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
    return cameras_around(scene, angles, size, fov, projection)


def elevations(value: tuple[float, float]) -> tuple[float, float]:
    low, high = numbers("elevation_range", value, (2,)).astype(float).tolist()
    if not -90 <= low <= high <= 90:
        raise ArgumentError(
            f"elevation_range must rise from at least -90 to at most 90 degrees, not {low:g} to {high:g}"
        )
    return low, high
