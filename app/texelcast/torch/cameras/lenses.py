"""The lenses of scene/lens, as torch operations: from directions (..., 3) to points (..., 2) of the lens's plane."""

from typing import NamedTuple

import torch
from torch import Tensor

from ...errors import ArgumentError
from ...values.choices import Lens

_OFF_AXIS = 1e-12  # keeps a root's gradient finite on the axis


def _pinhole(k: Tensor, x: Tensor, y: Tensor, z: Tensor) -> tuple[Tensor, Tensor]:
    k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4 = k
    x, y = x / z, y / z
    r2 = x * x + y * y
    radial = (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)))
    factor = radial + 2 * (p2 * x + p1 * y)
    return x * factor + r2 * (p2 + s1 + r2 * s2), y * factor + r2 * (p1 + s3 + r2 * s4)


def _fisheye(k: Tensor, x: Tensor, y: Tensor, z: Tensor) -> tuple[Tensor, Tensor]:
    off_axis = (x * x + y * y + _OFF_AXIS).sqrt()
    angle = torch.atan2(off_axis, z)
    a2 = angle * angle
    factor = angle * (1 + a2 * (k[0] + a2 * (k[1] + a2 * (k[2] + a2 * k[3])))) / off_axis
    return x * factor, y * factor


def _equirectangular(k: Tensor, x: Tensor, y: Tensor, z: Tensor) -> tuple[Tensor, Tensor]:
    longitude, height = _cylindrical(k, x, y, z)
    return longitude, height.atan()


def _cylindrical(k: Tensor, x: Tensor, y: Tensor, z: Tensor) -> tuple[Tensor, Tensor]:
    at_a_pole = (x == 0) & (z == 0)
    return torch.atan2(x, z + at_a_pole), y / (x * x + z * z + _OFF_AXIS).sqrt()


POINTS = {"pinhole": _pinhole, "fisheye": _fisheye, "equirectangular": _equirectangular, "cylindrical": _cylindrical}


class Calibration(NamedTuple):
    """The tensors of an `Optics`."""

    lens: Lens
    k: Tensor  # (12,)
    to_pixels: Tensor  # (2, 2)
    center: Tensor  # (2,)

    def pixels_of(self, directions: Tensor) -> Tensor:
        if self.lens not in POINTS:
            raise ArgumentError(f"the {self.lens} lens has no gradients of its own")
        points = torch.stack(POINTS[self.lens](self.k, *directions.unbind(-1)), dim=-1)
        return (points[..., None, :] * self.to_pixels).sum(
            -1
        ) + self.center  # autocast would round a product of matrices
