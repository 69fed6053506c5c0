"""The true proportions of a rectangle, from its corners in a photograph (Zhang and He, 2007)."""

from typing import Literal

import numpy as np

from ..errors import ArgumentError, warn
from ..values.arguments import image_size, positive
from ..values.arrays import Array, Size
from ..values.choices import choose
from .corners import natural_size
from .homography import from_unit_square

Aspect = float | Literal["true"]

USUAL_FOCAL = 0.6  # of a phone's main camera, in diagonals of the image
CORNER_ERROR = 0.3  # pixels


@np.errstate(all="ignore")
def true_aspect(lattice: Array, size: Size, focal: float | None, noted_focal: float | None = None) -> float:
    """Width over height. `focal` is trusted, and `noted_focal`, from EXIF, serves where the corners cannot tell."""
    if lattice.shape != (2, 2, 2):
        raise ArgumentError('aspect="true" needs the four corners of something flat; give a grid a number')
    centred = lattice - np.divide(size, 2)
    if focal:
        return _aspect(centred, focal)
    own, usual = _focal(centred), noted_focal or USUAL_FOCAL * float(np.hypot(*size))
    shaken = centred + CORNER_ERROR * np.eye(8).reshape(8, 2, 2, 2)
    doubt = np.linalg.norm([_aspect(each, _focal(each)) / _aspect(centred, own) - 1 for each in shaken])
    focal_doubt = np.linalg.norm([_focal(each) / own - 1 for each in shaken])
    if doubt < 0.005 or (focal_doubt < 0.1 and not noted_focal):
        return _aspect(centred, own)
    if not noted_focal and abs(_aspect(centred, 2 * usual) / _aspect(centred, usual) - 1) > 0.01:
        warn(
            "these corners alone cannot tell the true proportions, so the lens is taken to be a phone's; "
            "give focal, the focal length in pixels, or the aspect as a number"
        )
    return _aspect(centred, usual)


def _focal(lattice: Array) -> float:
    """The one at which the sides meet at right angles. There is none if two sides are parallel in the photograph."""
    across, down, _ = from_unit_square(lattice).T
    return float(np.sqrt(-(across[:2] @ down[:2]) / (across[2] * down[2])))


def _aspect(lattice: Array, focal: float) -> float:
    across, down, _ = np.linalg.norm(from_unit_square(lattice).T * (1, 1, focal), axis=1)
    return float(across / down)


def straightened_size(lattice: Array, source_size: Size, aspect: Aspect | None, focal: float | None) -> Size:
    """The smallest size with that aspect in which no resolution is lost."""
    width, height = natural_size(lattice)
    if focal is not None and aspect != "true":
        raise ArgumentError('focal serves only aspect="true"')
    if aspect is None:
        return width, height
    if isinstance(aspect, str):
        choose("aspect, unless it is a number,", aspect, Literal["true"])
        aspect = true_aspect(lattice, source_size, None if focal is None else positive("focal", focal))
    rows = max(height, width / positive("aspect", aspect))
    return image_size((round(rows * aspect), round(rows)))
