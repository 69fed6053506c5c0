"""Other programs' poses and lenses, in the terms of `Camera`."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...errors import ArgumentError
from ...scene import transform
from ...scene.camera import Camera
from ...scene.lens.conventions import FLIP_Y
from ...values.arrays import Array
from .source import Source

CLOSE_ENOUGH, NOTICEABLE = 0.005, 0.1
"""Pixels, for a fitted distortion."""


def unscaled(matrix: Array) -> Array:
    """A pose from camera to world without its scale, which would scale every depth."""
    scale = np.cbrt(abs(np.linalg.det(matrix[:3, :3])))
    if not 1e-12 < scale < 1e12:
        raise ArgumentError("the pose flattens space, so it has no inverse")
    return matrix if abs(scale - 1) < 1e-4 else matrix / (scale, scale, scale, 1)


def view_from(axes: Array, position: Array) -> Array:
    """`axes` has OpenCV's right, down and forward as its columns."""
    pose = transform.affine("the pose", np.vstack([np.column_stack([axes, position]), (0, 0, 0, 1)]))
    return FLIP_Y @ np.linalg.inv(unscaled(pose))


def posed(camera: Camera, pose: Array, name: str, *, is_opengl: bool = False) -> Camera:
    """`pose` goes from the camera to the world, and has three or four rows. By default its axes are OpenCV's."""
    axes = pose[:3, :3] * ((1, -1, -1) if is_opengl else 1)
    return camera.replace(view=view_from(axes, pose[:3, 3]), name=name)


def pose_of(xyzw: Array, position: Array) -> Array:
    if not np.linalg.norm(xyzw) > 1e-6:
        raise ArgumentError("a pose's quaternion is zero")
    return np.column_stack([transform.from_quaternion(xyzw / np.linalg.norm(xyzw))[:3, :3], position])


def for_photo(source: Source, K: Array, name: str) -> Camera:
    """From OpenCV's K, for a file that gives no size. Datasets often come with their photographs halved or doubled."""
    size = source.size_for(name)
    if size and K[0, 2] > 0 and (doublings := round(math.log2(size[0] / (2 * K[0, 2] + 1)))):
        source.warn(f"the principal point says that it is for images {2.0**-doublings:g} times as large as the photos")
        size = max(round(size[0] / 2**doublings), 1), max(round(size[1] / 2**doublings), 1)
    return Camera.from_opencv(K, size=size, name=name)


def brown(source: Source, camera: Camera, radial: Sequence[float], tangential: Sequence[float] = (0, 0)) -> Camera:
    """The camera with Brown's distortion: k1, k2 and so on, and OpenCV's p1 and p2."""
    k = [*radial, 0, 0, 0]
    if any(k[3:]):  # OpenCV has no term for r⁸
        plain = np.linspace(0, 3 * _reach(camera), 3000)
        return with_fitted(source, camera, plain, plain * np.polyval([*k[::-1], 1], plain**2), tangential)
    values = [k[0], k[1], *tangential, k[2]]
    return camera.replace(distortion=values) if any(values) else camera


def undistorting(source: Source, camera: Camera, straighten: Callable[[Array], Array]) -> Camera:
    """The camera with a distortion that is given backwards, from the bent radius to the plain one."""
    nonlinear = np.linspace(0, _reach(camera), 1000)
    return with_fitted(source, camera, straighten(nonlinear), nonlinear)


def _reach(camera: Camera) -> float:
    """From the principal point to the furthest corner, in focal lengths."""
    if not camera.size:
        return 0.8
    center: Any = camera.center or np.divide(camera.size, 2)
    return float(np.linalg.norm(np.maximum(center, np.subtract(camera.size, center)) / np.array(camera.focal)))


@np.errstate(all="ignore")
def with_fitted(
    source: Source, camera: Camera, plain: Array, nonlinear: Array, tangential: Sequence[float] = (0, 0)
) -> Camera:
    """Fits OpenCV's rational model to pairs of radii, as far out as the image goes."""
    rising = np.logical_and.accumulate(
        (np.diff(plain) > 0) & (np.diff(nonlinear) > 0) & (nonlinear[:-1] < _reach(camera))
    )
    plain, nonlinear = plain[1:][rising], nonlinear[1:][rising]
    if len(plain) < 20 or not np.abs([plain, nonlinear]).max() < 1e6:
        raise ArgumentError("the distortion folds the image over")
    powers, fits = plain[:, None] ** (2, 4, 6), []
    for terms in range(4):  # of the denominator, which might have a root if it had more than it needs
        columns = np.hstack([plain[:, None] * powers, -nonlinear[:, None] * powers[:, :terms]])
        k = np.pad(np.linalg.lstsq(columns, nonlinear - plain)[0], (0, 3 - terms))
        if (below := 1 + powers @ k[3:]).min() > 0.05:
            error = np.abs(plain * (1 + powers @ k[:3]) / below - nonlinear).max() * np.max(np.array(camera.focal))
            fits.append((max(error, CLOSE_ENOUGH), terms, k))
    error, _, k = min(fits)
    if error > NOTICEABLE:
        source.warn(f"the distortion is fitted with OpenCV's model, which is up to {error:.1f} pixels off")
    return camera.replace(distortion=[*k[:2], *tangential, *k[2:]])
