"""Cameras: from the world to pixels, and back."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError
from ..values.arguments import Degrees, as_array, coordinates, field_of_view, image_size, number, numbers, positive
from ..values.arrays import Array, Size, unit
from ..values.choices import Projection, choose
from ..values.immutable import Immutable
from . import transform
from .framing import FIT_FOV, Framing
from .node import Node, duration_of
from .trimesh_objects import as_node

DEFAULT_FOV = 45.0

_FLIP_Y = np.diag([1.0, -1, 1, 1])  # between view space and OpenCV's, where y points down
_FLIP_Z = np.diag([1.0, 1, -1, 1])  # between view space and OpenGL's, where z points back


class Camera(Immutable):
    """A pinhole or parallel camera. View space has x to the right, y up and z forward.

    A camera cannot be changed; `replace` makes a changed copy. Give at most one of `focal`, `fov` and `height`.

    Args:
        focal: the focal length in pixels, or (fx, fy). For a parallel camera, pixels per unit.
        fov: the vertical field of view in degrees; 45 by default.
        view: an affine (4, 4) matrix from the world to view space. Without it the two are the same.
        projection: "perspective" or "parallel".
        height: for a parallel camera, how many units fit from the top of the image to the bottom.
        center: the principal point in pixels from the image's top-left corner; the middle by default.
        skew: pixels to the right for each unit of y/z downwards, as in OpenCV's K[0, 1].
        near: nothing nearer than this z is drawn. By default, everything in front of the camera is.
        far: nothing further than this z is drawn.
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
    ) -> None:
        self.projection = choose("projection", projection, Projection)
        parallel = projection == "parallel"
        if sum(value is not None for value in (focal, fov, height)) > 1:
            raise ArgumentError("give only one of focal, fov and height")
        if parallel and focal is None and height is None:
            raise ArgumentError("a parallel camera needs focal (pixels per unit) or height (units from top to bottom)")
        if not parallel and height is not None:
            raise ArgumentError("height is for a parallel camera; a perspective one takes focal or fov")
        if not parallel and focal is None and fov is None:
            fov = DEFAULT_FOV
        self.focal = None if focal is None else _focal(focal)
        self.fov = None if fov is None else field_of_view(fov)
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

    @classmethod
    def look_at(
        cls,
        eye: ArrayLike,
        target: ArrayLike,
        fov: float = DEFAULT_FOV,
        *,
        up: ArrayLike = (0, 1, 0),
        projection: Projection = "perspective",
    ) -> "Camera":
        """A camera at `eye` facing `target`, both (x, y, z) in a right-handed world.

        A parallel camera shows as much at the target as `fov` degrees would.
        """
        position = numbers("eye", eye, (3,)).astype(float)
        sight = numbers("target", target, (3,)) - position
        if not sight.any():
            raise ArgumentError("eye and target are the same point")
        view = np.eye(4)
        view[:3, :3] = Framing.axes(unit(sight), numbers("up", up, (3,)))
        view[:3, 3] = -view[:3, :3] @ position
        return reprojected(cls(fov=fov, view=view), projection, float(np.linalg.norm(sight)))

    @classmethod
    def from_opencv(cls, K: ArrayLike, R: ArrayLike | None = None, t: ArrayLike = (0, 0, 0)) -> "Camera":
        """The camera that projects a world point X to K·(R·X + t), with pixel centres at whole numbers.

        Args:
            K: the (3, 3) intrinsic matrix.
            R: a (3, 3) rotation matrix, or a Rodrigues vector of 3 numbers in radians.
            t: 3 numbers.
        """
        intrinsics = numbers("K", K, (3, 3)).astype(float)
        if np.tril(intrinsics, -1).any() or not intrinsics[2, 2]:
            raise ArgumentError("K must have the form [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]; is it transposed?")
        (fx, skew, cx), (_, fy, cy), _ = intrinsics / intrinsics[2, 2]
        vector_shapes = (3,), (3, 1), (1, 3)
        turn = numbers("R", np.eye(3) if R is None else R, (3, 3), *vector_shapes).astype(float)
        extrinsics = np.eye(4)
        extrinsics[:3, :3] = turn if turn.size == 9 else transform.from_rotation_vector(turn.ravel())[:3, :3]
        extrinsics[:3, 3] = numbers("t", t, *vector_shapes).ravel()
        return cls((fx, fy), view=_FLIP_Y @ extrinsics, center=(cx + 0.5, cy + 0.5), skew=skew)

    @classmethod
    def from_opengl(cls, pose: ArrayLike, fov: float = DEFAULT_FOV) -> "Camera":
        """The camera with a (4, 4) camera-to-world pose that looks along its −z, as in OpenGL, glTF and pyrender."""
        matrix = transform.affine("pose", pose)
        if not np.linalg.det(matrix):
            raise ArgumentError("pose flattens space, so it has no inverse")
        return cls(fov=fov, view=_FLIP_Z @ np.linalg.inv(matrix))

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
            scene: a scene, a node or a trimesh object.
            size: (width, height) in pixels.
            azimuth: degrees around the scene's up axis; with y up, from +z towards +x.
            elevation: degrees above the horizon. By default a solid is seen from 30° round and 25° up, and
                something flat from the front.
            fov: the vertical field of view in degrees.
            projection: "perspective" or "parallel".
            tight: if False, stand far enough back for every direction and moment, so that all views have one scale.
                That is the default for a moving scene that is set to a time.
        """
        scene = as_node(scene)
        if tight is None:
            tight = scene._time is None or not duration_of(scene)
        framing = Framing.of(scene, in_motion=not tight)
        usual_azimuth, usual_elevation = framing.usual_angles()
        back = framing.direction_from(
            usual_azimuth if azimuth is None else number("azimuth", azimuth),
            usual_elevation if elevation is None else number("elevation", elevation),
        )
        return framed(framing, back, image_size(size), field_of_view(fov), projection, tight)

    @property
    def position(self) -> Array:
        """(3,) float64: where the camera is in the world."""
        return np.linalg.inv(self.view)[:3, 3]

    def to_opencv(self, size: Size) -> tuple[Array, Array, Array]:
        """K (3, 3), R (3, 3) and t (3,) as `from_opencv` takes them, for an image of (width, height) pixels.

        For a parallel camera, a pixel is K·(x, y, 1) of the point R·X + t, with no division by z.
        """
        (fx, fy), (cx, cy) = intrinsics_of(self, image_size(size))
        extrinsics = _FLIP_Y @ self.view
        intrinsics = np.array([[fx, self.skew, cx - 0.5], [0, fy, cy - 0.5], [0, 0, 1]])
        return intrinsics, extrinsics[:3, :3], extrinsics[:3, 3]

    def project(self, points: ArrayLike, size: Size) -> Array:
        """World points (..., 3) as (..., 3) float64 of pixel x, pixel y and depth. Pixel centres are at +0.5.

        Points at or behind a perspective camera's eye have NaN for x and y.
        """
        result = transform.apply(to_ray_space(self, image_size(size)), coordinates(points, 3))
        if self.projection == "perspective":
            result[..., :2] /= np.where(result[..., 2:] > 0, result[..., 2:], np.nan)
        return result

    def unproject(self, depth: ArrayLike) -> Array:
        """A (height, width) depth image as (height, width, 3) float64 world points; NaN where the depth is 0."""
        z = as_array("depth", depth).astype(float)
        if z.ndim != 2:
            raise ArgumentError(f"depth must have shape (height, width), not {z.shape}")
        z = np.where(z == 0, np.nan, z)
        y, x = (np.indices(z.shape) + 0.5) * (z if self.projection == "perspective" else 1)
        return transform.apply(
            np.linalg.inv(to_ray_space(self, (z.shape[1], z.shape[0]))), np.stack([x, y, z], axis=-1)
        )


def framed(framing: Framing, back: Array, size: Size, fov: float, projection: Projection, tight: bool) -> Camera:
    up = framing.axes_from(back)[1]
    slopes = math.tan(math.radians(fov) / 2) * np.array([size[0] / size[1], 1])
    if choose("projection", projection, Projection) == "parallel":
        target, half_height = framing.parallel_view(back, size[0] / size[1], tight)
        view = Camera.look_at(target + 3 * framing.radius * back, target, up=up).view
        return Camera(height=2 * half_height, view=view, projection="parallel")
    eye = framing.eye(back, slopes, tight)
    return Camera.look_at(eye, eye - back * framing.radius, fov, up=up)


def intrinsics_of(camera: Camera, size: Size) -> tuple[tuple[float, float], tuple[float, ...]]:
    """(fx, fy) and the principal point."""
    focal = camera.focal or size[1] / (camera.height or 2 * math.tan(math.radians(camera.fov or 0) / 2))
    return focal if isinstance(focal, tuple) else (focal, focal), camera.center or (size[0] / 2, size[1] / 2)


def to_ray_space(camera: Camera, size: Size) -> Array:
    """From the world to ray space: (px·z, py·z, z) in perspective, and (px, py, z) in parallel projection."""
    (fx, fy), center = intrinsics_of(camera, size)
    lens = np.array([[fx, -camera.skew, 0, 0], [0, -fy, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1.0]])
    lens[:2, 2 if camera.projection == "perspective" else 3] = center
    return lens @ camera.view


def resized(camera: Camera, old: Size, new: Size) -> Camera:
    """The camera for another size of image, showing as much from top to bottom."""
    factor = new[1] / old[1]
    focal = None if camera.focal is None else np.multiply(camera.focal, factor)
    center = (
        None if camera.center is None else (np.subtract(camera.center, np.divide(old, 2))) * factor + np.divide(new, 2)
    )
    return camera.replace(focal=focal, center=center, skew=camera.skew * factor)


def reprojected(camera: Camera, projection: Projection, distance: float) -> Camera:
    """The camera under another projection, in which things at that distance keep their size."""
    if choose("projection", projection, Projection) == camera.projection:
        return camera
    if camera.focal is not None:
        factor = 1 / distance if projection == "parallel" else distance
        focal = np.multiply(camera.focal, factor)
        return camera.replace(projection=projection, focal=focal, skew=camera.skew * factor, near=None)
    if camera.height is not None:
        fov = Degrees(min(math.degrees(2 * math.atan(camera.height / 2 / distance)), 170))
        return camera.replace(projection=projection, height=None, fov=fov, near=None)
    height = 2 * distance * math.tan(math.radians(camera.fov or 0) / 2)
    return camera.replace(projection=projection, fov=None, height=height)


def _focal(value: ArrayLike) -> float | tuple[float, float]:
    lengths = numbers("focal", value, (), (2,))
    if lengths.ndim:
        return positive("focal", lengths[0]), positive("focal", lengths[1])
    return positive("focal", lengths)
