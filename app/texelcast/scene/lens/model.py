"""All that texelcast knows of one kind of lens."""

import functools
import importlib
import math
from collections.abc import Callable
from dataclasses import dataclass

from ...values.arrays import Array
from ...values.choices import Lens


@dataclass(frozen=True, kw_only=True)
class LensModel:
    """The module that is named for a lens has one as `LENS`. `k` stands for the coefficients of distortion.

    Attributes:
        point: from k and unit directions (..., 3) to points (..., 2) of its plane, with their Jacobians (..., 2, 3).
        direction: from k, the widest angle that is seen, and such points, back to unit directions.
        widest: that angle from the axis, in radians, if there is no distortion.
        radius: from k and an angle from the axis to the distance from the plane's centre, which turns a field of view
            into a focal length. None for a panorama, whose span gives that.
        usual_fov: the vertical field of view in degrees, if none is given.
        coefficients: how many of them it takes. Any of these counts will do.
        is_planar: whether it projects onto a flat image, as a pinhole does. It then keeps lines straight unless it is
            distorted, and its near and far are planes.
        sees_every_pixel: whether, with no distortion, each pixel of any image has a ray.
        has_image_circle: whether its photographs may be round, with black around them.
        height: for a panorama, from latitudes to heights above its horizon. Both are in degrees.
        usual_latitude, highest_latitude: how far up and down a panorama reaches by default, and how far it can.
    """

    point: Callable[[Array, Array], tuple[Array, Array]]
    direction: Callable[[Array, float, Array], Array]
    widest: float
    radius: Callable[[Array, float], float] | None
    usual_fov: float = 45
    coefficients: tuple[int, ...] = ()
    is_planar: bool = False
    sees_every_pixel: bool = False
    has_image_circle: bool = False
    height: Callable[[Array], Array] = lambda latitude: latitude
    usual_latitude: float = 90
    highest_latitude: float = 90

    @property
    def is_panoramic(self) -> bool:
        """Whether its rows go round the vertical axis."""
        return self.radius is None

    @property
    def widest_fov(self) -> float:
        return 179.9 if self.widest < math.pi / 2 else 360


@functools.cache
def model_of(lens: Lens) -> LensModel:
    return importlib.import_module(f".{lens}", __package__).LENS
