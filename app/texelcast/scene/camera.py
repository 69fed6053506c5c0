"""Cameras: from the world to pixels, and back."""

import math
import os
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError, warn
from ..values.arguments import Degrees, as_array, coordinates, field_of_view, image_size, number, numbers, positive
from ..values.arrays import Array, Size, unit
from ..values.choices import Keep, Lens, Projection, choose
from ..values.image import size_of
from ..values.immutable import Immutable
from ..values.showing import brief
from . import transform
from .framing import fitted
from .lens import conventions
from .lens.changes import reprojected
from .lens.conventions import FLIP_Y, FLIP_Z, coefficients
from .lens.model import model_of
from .lens.optics import pixel_centres
from .lens.projecting import is_nonlinear, optics_of, to_ray_space, view_rays
from .lens.span import checked_span, extent_of, intrinsics_of
from .lens.undistorting import pinhole_for
from .node import Node

DEFAULT_FOV: float = Degrees(45)
FIT_FOV = 30.0
"""A fitted camera stands close, so it takes a longer lens than others, to keep shapes from looking swollen."""

_SCALES = ("focal", "fov", "height")


class Camera(Immutable):
    """Where a scene is seen from, and through what. View space has x to the right, y up and z forward.

    A camera cannot be changed; `replace` makes a changed copy. Give at most one of `focal`, `fov` and `height`.

    Args:
        focal: the focal length in pixels, or (fx, fy). For a parallel camera, pixels per unit.
        fov: the vertical field of view in degrees; 45 by default. A fisheye's may reach 360, and is 180 by default.
        view: an affine (4, 4) matrix from the world to view space. Without it the two are the same.
        projection: "perspective" or "parallel".
        height: for a parallel camera, how many units fit from the top of the image to the bottom.
        center: the principal point in pixels from the image's top-left corner; the middle by default.
        skew: pixels to the right for each unit of y/z downwards, as in OpenCV's K[0, 1].
        near: nothing nearer than this z is drawn. By default, everything in front of the camera is.
        far: nothing further than this z is drawn. For a fisheye or a panorama, both are distances from the eye.
        lens: "pinhole", "fisheye", "cylindrical" or "equirectangular". The last two are panoramas, with +z at the
            angles (0, 0).
        distortion: OpenCV's coefficients: 4, 5, 8 or 12 for a pinhole, and 4 for a fisheye.
        size: (width, height) of the image that `focal` and `center` are for. It is the default for rendering, and at
            any other size the view is scaled as the photograph would be.
        name: such as that of its photograph.
        mask_path: an image that is black where `bake` is to ignore that photograph.
        span: ((west, east), (south, north)): the degrees that a panorama shows. By default it is the whole sphere.
        aspect: the width of the view divided by its height, for `fov` or `height`. An image that is narrower than
            this shows more from top to bottom, so the view is never cropped.
    """

    def __init__(
        self,
        focal: float | tuple[float, float] | None = None,
        *,
        fov: float | None = None,
        view: ArrayLike | None = None,
        projection: Projection = "perspective",
        height: float | None = None,
        center: ArrayLike | None = None,
        skew: float = 0,
        near: float | None = None,
        far: float | None = None,
        lens: Lens = "pinhole",
        distortion: ArrayLike | None = None,
        size: Size | None = None,
        name: str = "",
        mask_path: str | os.PathLike[str] | None = None,
        span: ArrayLike | None = None,
        aspect: float | None = None,
    ) -> None:
        self.lens = choose("lens", lens, Lens)
        model = model_of(self.lens)
        self.distortion = None if distortion is None else coefficients(distortion, lens)
        self.size = None if size is None else image_size(size)
        self.name = str(name)
        self.projection = choose("projection", projection, Projection)
        parallel = projection == "parallel"
        if parallel and is_nonlinear(self):
            raise ArgumentError("a parallel camera has no lens or distortion")
        if sum(value is not None for value in (focal, fov, height)) > 1:
            raise ArgumentError("give only one of focal, fov and height")
        if parallel and focal is None and height is None:
            raise ArgumentError("a parallel camera needs focal (pixels per unit) or height (units from top to bottom)")
        if not parallel and height is not None:
            raise ArgumentError("height is for a parallel camera; a perspective one takes focal or fov")
        if not parallel and focal is None and fov is None:
            fov = Degrees(model.usual_fov)
        self.focal = None if focal is None else _focal(focal)
        self.fov: float | None = None if fov is None else field_of_view(fov, model.widest_fov)
        self.height = None if height is None else positive("height", height)
        self.view = transform.IDENTITY if view is None else transform.affine("view", view)
        if not np.linalg.det(self.view):
            raise ArgumentError("view flattens space, so it has no inverse")
        self.center = None if center is None else tuple(numbers("center", center, (2,)).astype(float).tolist())
        self.skew = number("skew", skew)
        self.near = None if near is None else number("near", near, -math.inf if parallel else 0)
        self.far = None if far is None else number("far", far)
        if self.far is not None and self.far <= (self.near or 0):
            raise ArgumentError(f"far ({self.far:g}) must lie beyond near ({self.near or 0:g})")
        self.mask_path = None if mask_path is None else _path("mask_path", mask_path)
        self.span = None if span is None else checked_span(span, self.lens)
        self.aspect = None if aspect is None else positive("aspect", aspect)
        if self.aspect and (self.focal or model.is_panoramic):
            self._name_unused(["aspect"], "it only widens a view that is given by fov or height")
        if model.is_panoramic:
            reason = "a panorama shows its span" if self.span else "a panorama goes all the way round"
            self._name_unused(self._unlike_a_panorama(fov), reason)
        elif self.span:
            self._name_unused(["span"], "only a panorama has one")

    def _unlike_a_panorama(self, fov: float | None) -> list[str]:
        """A K that is the panorama's own, as files and `to_opencv` have it, is in order."""
        by_focal = np.radians(extent_of(self.span, self.lens)) * (self.focal or np.nan)
        size = self.size or (by_focal if self.span else np.multiply(2, self.center or np.nan))
        usual = dict(zip(("focal", "center"), intrinsics_of(self.span, size, self.lens), strict=True))
        unlike = [name for name in usual if getattr(self, name) and not np.allclose(getattr(self, name), usual[name])]
        if fov is not None and not isinstance(fov, Degrees) and fov != 180:
            unlike.insert(0, "fov")
        if self.skew:
            unlike.append("skew")
        return unlike

    @classmethod
    def look_at(
        cls,
        eye: ArrayLike,
        target: ArrayLike,
        fov: float = DEFAULT_FOV,
        *,
        up: ArrayLike = (0, 1, 0),
        projection: Projection = "perspective",
        lens: Lens = "pinhole",
        distortion: ArrayLike | None = None,
        size: Size | None = None,
    ) -> "Camera":
        """A camera at `eye` facing `target`, both (x, y, z) in a right-handed world.

        A parallel camera shows as much at the target as `fov` degrees would.
        """
        position = numbers("eye", eye, (3,)).astype(float)
        aim = numbers("target", target, (3,))
        view = transform.view_from(position, aim, numbers("up", up, (3,)))
        camera = cls(fov=fov, view=view, lens=lens, distortion=distortion, size=size)
        return reprojected(camera, projection, float(np.linalg.norm(aim - position)))

    @classmethod
    def from_opencv(
        cls,
        K: ArrayLike,
        R: ArrayLike | None = None,
        t: ArrayLike = (0, 0, 0),
        distortion: ArrayLike | None = None,
        lens: Lens = "pinhole",
        size: Size | None = None,
        *,
        name: str = "",
    ) -> "Camera":
        """The camera that projects a world point X to K·(R·X + t), with pixel centres at whole numbers.

        Args:
            K: the intrinsic matrix: (3, 3), its nine numbers, or padded to (3, 4) or (4, 4).
            R: a (3, 3) rotation, a Rodrigues vector in radians, or a (3, 4) or (4, 4) matrix from world to camera.
            t: 3 numbers.
            distortion, lens, size, name: as for `Camera`.
        """
        arguments = conventions.from_opencv(K, conventions.extrinsics(R, t), distortion, choose("lens", lens, Lens))
        return cls(**arguments, size=size, name=name)

    @classmethod
    def from_opengl(
        cls,
        pose: ArrayLike,
        fov: float = DEFAULT_FOV,
        *,
        K: ArrayLike | None = None,
        distortion: ArrayLike | None = None,
        lens: Lens = "pinhole",
        size: Size | None = None,
    ) -> "Camera":
        """The camera with a camera-to-world pose that looks along its −z, as in OpenGL, glTF, pyrender and NeRF.

        The pose is (4, 4) or (3, 4). Intrinsics `K`, as `from_opencv` takes them, take the place of `fov`.
        """
        matrix = conventions.completed_matrix("pose", pose)
        if not np.linalg.det(matrix):
            raise ArgumentError("pose flattens space, so it has no inverse")
        view = FLIP_Z @ np.linalg.inv(matrix)
        if K is None:
            return cls(fov=fov, view=view, lens=lens, distortion=distortion, size=size)
        return cls.from_opencv(K, FLIP_Y @ view, distortion=distortion, lens=lens, size=size)

    @classmethod
    def from_matrices(cls, view: ArrayLike, projection: ArrayLike, *, size: Size | None = None) -> "Camera":
        """The camera of OpenGL's view and projection matrices, each (4, 4), or 16 numbers as PyBullet gives them.

        As in OpenGL, the view fills an image of any size. By default that is 600 pixels high, with square pixels.
        """
        return cls(**conventions.from_matrices(view, projection, size and image_size(size)))

    def replace(self, **changes: Any) -> Self:
        """A copy with the given constructor arguments changed.

        A new `focal`, `fov` or `height` takes the place of the old one, and a new `lens` drops the old span, and
        the old distortion with a warning.
        """
        if any(changes.get(name) is not None for name in _SCALES):
            changes = dict.fromkeys(_SCALES) | changes
        if changes.get("lens", self.lens) != self.lens:
            if any(self.distortion or ()) and "distortion" not in changes:
                warn(
                    f"the {self.lens} lens's distortion is dropped, since it means something else to another lens; "
                    "to keep the numbers, give them again as the distortion"
                )
            changes = {"distortion": None, "span": None} | changes
        return super().replace(**changes)

    @classmethod
    def fit(
        cls,
        scene: Node,
        size: Size = (800, 600),
        *,
        azimuth: float | None = None,
        elevation: float | None = None,
        fov: float = FIT_FOV,
        projection: Projection = "perspective",
        tight: bool | None = None,
    ) -> "Camera":
        """A camera that shows the whole scene in an image of that size.

        Args:
            scene: in any form that `render` takes.
            size: (width, height) in pixels.
            azimuth: degrees around the scene's up axis; with y up, from +z towards +x.
            elevation: degrees above the horizon. By default a solid is seen from 30° round and 25° up, and
                something flat from the front.
            fov: the vertical field of view in degrees.
            projection: "perspective" or "parallel".
            tight: if False, stand far enough back for every direction and moment, so that all views have one scale.
                That is the default for a moving scene that is set to a time.
        """
        return Camera(**fitted(scene, image_size(size), azimuth, elevation, field_of_view(fov), projection, tight))

    def _shown(self) -> dict[str, str]:
        shown = ({} if self.fov is None else {"fov": brief(self.fov)}) | super()._shown()
        return shown | ({"view": f"<from {brief(tuple(self.position.round(9).tolist()))}>"} if "view" in shown else {})

    def undistorted(self, keep: Keep = "valid", size: Size | None = None) -> "Camera":
        """The plain pinhole at the same place, as the target for `reproject`.

        Args:
            keep: "valid" to show only what this camera sees, so that no pixel is empty; "all" to show all that it
                sees; or "focal" to keep the focal length and the principal point, as `cv2.undistort` does.
            size: (width, height) of the image, if the camera has none of its own.
        """
        optics = optics_of(self, size)
        pinhole = pinhole_for(optics, choose("keep", keep, Keep))
        return self.replace(lens="pinhole", distortion=None, skew=0, size=optics.size, **pinhole)

    @property
    def position(self) -> Array:
        """(3,) float64: where the camera is in the world."""
        return np.linalg.inv(self.view)[:3, 3]

    def to_opencv(self, size: Size | None = None) -> tuple[Array, Array, Array]:
        """K (3, 3), R (3, 3) and t (3,) as `from_opencv` takes them, for an image of (width, height) pixels.

        For a parallel camera, a pixel is K·(x, y, 1) of the point R·X + t, with no division by z.
        """
        optics = optics_of(self, size)
        extrinsics = FLIP_Y @ self.view
        intrinsics = np.vstack([np.column_stack([optics.to_pixels, np.subtract(optics.center, 0.5)]), (0, 0, 1)])
        return intrinsics, extrinsics[:3, :3], extrinsics[:3, 3]

    def project(self, points: ArrayLike, size: Size | None = None) -> Array:
        """World points (..., 3) as (..., 3) float64 of pixel x, pixel y and depth. Pixel centres are at +0.5.

        Points that the lens does not see, such as those behind a pinhole, have NaN for x and y.
        """
        result = transform.apply(to_ray_space(self, size), coordinates(points, 3))
        if is_nonlinear(self):
            directions = np.where(result.any(axis=-1, keepdims=True), unit(result), np.nan)
            result[..., :2] = optics_of(self, size).pixels_of(directions)[0]
        elif self.projection == "perspective":
            result[..., :2] /= np.where(result[..., 2:] > 0, result[..., 2:], np.nan)
        return result

    def unproject(self, depth: ArrayLike, *, distance: bool = False) -> Array:
        """A (height, width) depth image as (height, width, 3) float64 world points; NaN where the depth is 0.

        With `distance=True` it takes the output `distance`, which is the better one where a lens sees sideways.
        """
        z = as_array("depth", depth).astype(float)
        if z.ndim != 2:
            raise ArgumentError(f"depth must have shape (height, width), not {z.shape}")
        z, size = np.where(z == 0, np.nan, z)[..., None], size_of(z)
        if self.projection == "parallel":
            return transform.apply(np.linalg.inv(to_ray_space(self, size)), np.dstack([pixel_centres(size), z]))
        rays = view_rays(self, size)
        return transform.apply(np.linalg.inv(self.view), rays * (z if distance else z / rays[..., 2:]))

    def rays(self, size: Size | None = None) -> Array:
        """(height, width, 3) float64: each pixel's unit direction in the world; NaN where the lens sees nothing."""
        return unit(view_rays(self, size) @ np.linalg.inv(self.view[:3, :3]).T)


def _focal(value: ArrayLike) -> float | tuple[float, float]:
    lengths = numbers("focal", value, (), (2,)).tolist()
    if isinstance(lengths, list):
        return positive("focal", lengths[0]), positive("focal", lengths[1])
    return positive("focal", lengths)


def _path(name: str, value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ArgumentError(f"{name} must be a file's name, not {type(value).__name__}")
    return os.fsdecode(value)
