"""A camera for another size, projection or lens, which shows about the same."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...errors import ArgumentError
from ...values.arguments import Degrees
from ...values.arrays import Size
from ...values.choices import Lens, Projection, choose
from .model import model_of
from .projecting import is_nonlinear
from .viewing import AnyCamera


def resized(camera: AnyCamera, old: Size, new: Size) -> AnyCamera:
    """The camera for another size of image, showing as much from top to bottom."""
    if model_of(camera.lens).is_panoramic:
        return camera.replace(size=None)
    old = camera.size or old
    factor = new[1] / old[1]
    focal = None if camera.focal is None else np.multiply(camera.focal, factor)
    center = (
        None if camera.center is None else (np.subtract(camera.center, np.divide(old, 2))) * factor + np.divide(new, 2)
    )
    return camera.replace(focal=focal, center=center, skew=camera.skew * factor, size=None)


def reprojected(camera: AnyCamera, projection: Projection, distance: float) -> AnyCamera:
    """The camera under another projection, in which things at that distance keep their size."""
    if choose("projection", projection, Projection) == camera.projection:
        return camera
    if is_nonlinear(camera):
        raise ArgumentError("a parallel camera has no lens or distortion")
    if camera.focal is not None:
        factor = 1 / distance if projection == "parallel" else distance
        focal = np.multiply(camera.focal, factor)
        return camera.replace(projection=projection, focal=focal, skew=camera.skew * factor, near=None)
    if camera.height is not None:
        fov = Degrees(min(math.degrees(2 * math.atan(camera.height / 2 / distance)), 170))
        return camera.replace(projection=projection, height=None, fov=fov, near=None)
    height = 2 * distance * math.tan(math.radians(camera.fov or 0) / 2)
    return camera.replace(projection=projection, fov=None, height=height)


def with_lens(
    camera: AnyCamera, lens: Lens | None = None, distortion: ArrayLike | None = None, fov: float | None = None
) -> AnyCamera:
    """The camera with those of the three that are given."""
    changes = {"lens": lens, "distortion": distortion, "fov": fov}
    given = {name: value for name, value in changes.items() if value is not None}
    return camera.replace(**given) if given else camera
