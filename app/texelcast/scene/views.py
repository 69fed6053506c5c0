"""Cameras around a scene, which all see it at one scale."""

import numpy as np

from .. import limits
from ..values.arguments import field_of_view, image_size, number, whole
from ..values.arrays import Size
from ..values.choices import Projection
from .camera import FIT_FOV, Camera
from .foreign import as_node
from .framing import Framing, framed
from .node import Node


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
    """Cameras that go once round the scene's up axis from `azimuth`, and all show the whole of it.

    The arguments are those of `Camera.fit`. Pass the result to `render_views`.
    """
    count = whole("frames", frames, 1, limits.FRAMES)
    azimuths = number("azimuth", azimuth) + 360 * np.arange(count) / count
    return cameras_around(scene, [(each, number("elevation", elevation)) for each in azimuths], size, fov, projection)


def cameras_around(
    scene: Node, angles: list[tuple[float, float]], size: Size, fov: float, projection: Projection
) -> list[Camera]:
    framing, size, fov = Framing.of(as_node(scene), in_motion=True), image_size(size), field_of_view(fov)
    directions = [framing.direction_from(*pair) for pair in angles]
    return [Camera(**framed(framing, back, size, fov, projection, tight=False)) for back in directions]
