"""Cameras: from the world to pixels, and back."""

import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError
from ..values.arguments import Degrees, as_array, coordinates, field_of_view, image_size, number, numbers, positive
from ..values.arrays import CHUNK, Array, Size, chunks, unit
from ..values.choices import Keep, Lens, Projection, choose
from ..values.image import size_of
from ..values.immutable import Immutable
from . import transform
from .framing import FIT_FOV, Framing
from .lens import conventions
from .lens.conventions import FLIP_Y, FLIP_Z, coefficients
from .lens.fisheye import fisheye_radius
from .lens.optics import Optics, pixel_centres
from .lens.undistorting import pinhole_for
from .node import Node, duration_of
from .trimesh_objects import as_node

DEFAULT_FOV, FISHEYE_FOV = 45.0, 180.0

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
        lens: "pinhole", "fisheye" or "equirectangular". The last always shows the whole sphere, with +z at its middle.
        distortion: OpenCV's coefficients: 4, 5, 8 or 12 for a pinhole, and 4 for a fisheye.
        size: (width, height) of the image that `focal` and `center` are for. It is the default for rendering, and at
            any other size the view is scaled as the photograph would be.
        name: such as that of its photograph.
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
    ) -> None:
        self.lens = choose("lens", lens, Lens)
        self.distortion = None if distortion is None else coefficients(distortion, lens)
        self.size = None if size is None else image_size(size)
        self.name = str(name)
        self.projection = choose("projection", projection, Projection)
        parallel = projection == "parallel"
        if parallel and is_bent(self):
            raise ArgumentError("a parallel camera has no lens or distortion")
        if sum(value is not None for value in (focal, fov, height)) > 1:
            raise ArgumentError("give only one of focal, fov and height")
        if parallel and focal is None and height is None:
            raise ArgumentError("a parallel camera needs focal (pixels per unit) or height (units from top to bottom)")
        if not parallel and height is not None:
            raise ArgumentError("height is for a parallel camera; a perspective one takes focal or fov")
        if not parallel and focal is None and fov is None:
            fov = FISHEYE_FOV if lens == "fisheye" else DEFAULT_FOV
        self.focal = None if focal is None else _focal(focal)
        self.fov = None if fov is None else field_of_view(fov, 179.9 if lens == "pinhole" else 360)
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
        lens: Lens = "pinhole",
        distortion: ArrayLike | None = None,
        size: Size | None = None,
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
        return reprojected(
            cls(fov=fov, view=view, lens=lens, distortion=distortion, size=size),
            projection,
            float(np.linalg.norm(sight)),
        )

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

        A new `focal`, `fov` or `height` takes the place of the old one, and a new `lens` drops the old distortion.
        """
        if any(changes.get(name) is not None for name in _SCALES):
            changes = dict.fromkeys(_SCALES) | changes
        if changes.get("lens", self.lens) != self.lens:
            changes = {"distortion": None} | changes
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
        optics, extrinsics = optics_of(self, size), FLIP_Y @ self.view
        intrinsics = np.vstack([np.column_stack([optics.to_pixels, np.subtract(optics.center, 0.5)]), (0, 0, 1)])
        return intrinsics, extrinsics[:3, :3], extrinsics[:3, 3]

    def project(self, points: ArrayLike, size: Size | None = None) -> Array:
        """World points (..., 3) as (..., 3) float64 of pixel x, pixel y and depth. Pixel centres are at +0.5.

        Points that the lens does not see, such as those behind a pinhole, have NaN for x and y.
        """
        result = transform.apply(to_ray_space(self, size), coordinates(points, 3))
        if is_bent(self):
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
        rays = _view_rays(self, size)
        return transform.apply(np.linalg.inv(self.view), rays * (z if distance else z / rays[..., 2:]))

    def rays(self, size: Size | None = None) -> Array:
        """(height, width, 3) float64: each pixel's unit direction in the world; NaN where the lens sees nothing."""
        return unit(_view_rays(self, size) @ np.linalg.inv(self.view[:3, :3]).T)


def framed(framing: Framing, back: Array, size: Size, fov: float, projection: Projection, tight: bool) -> Camera:
    up = framing.axes_from(back)[1]
    slopes = math.tan(math.radians(fov) / 2) * np.array([size[0] / size[1], 1])
    if choose("projection", projection, Projection) == "parallel":
        target, half_height = framing.parallel_view(back, size[0] / size[1], tight)
        view = Camera.look_at(target + 3 * framing.radius * back, target, up=up).view
        return Camera(height=2 * half_height, view=view, projection="parallel")
    eye = framing.eye(back, slopes, tight)
    return Camera.look_at(eye, eye - back * framing.radius, fov, up=up)


def is_bent(camera: Camera) -> bool:
    """Whether its lens bends straight lines."""
    return camera.lens != "pinhole" or any(camera.distortion or ())


def optics_of(camera: Camera, size: Size | None) -> Optics:
    if size is None and camera.size is None:
        raise ArgumentError("this camera has no size of its own, so give size=(width, height)")
    size = image_size(camera.size if size is None else size)
    if camera.lens == "equirectangular":
        return Optics(camera.lens, (), (size[0] / math.tau, size[1] / math.pi), (size[0] / 2, size[1] / 2), 0, size)
    own, half = camera.size or size, math.radians(camera.fov or 0) / 2
    radius = math.tan(half)
    if camera.lens == "fisheye" and camera.fov:
        lens = Optics(camera.lens, camera.distortion or (), (1, 1), (0, 0), 0, size)
        radius = fisheye_radius(lens.k, np.array(min(half, lens.limit) if lens.k.any() else half))[0].item()
    focal = camera.focal or own[1] / (camera.height or 2 * radius)
    (fx, fy), (cx, cy) = (
        focal if isinstance(focal, tuple) else (focal, focal),
        camera.center or (own[0] / 2, own[1] / 2),
    )
    x, y = size[0] / own[0], size[1] / own[1]
    return Optics(camera.lens, camera.distortion or (), (fx * x, fy * y), (cx * x, cy * y), camera.skew * x, size)


def _view_rays(camera: Camera, size: Size | None) -> Array:
    optics = optics_of(camera, size)
    pixels = pixel_centres(optics.size)
    if is_bent(camera):
        rows = chunks(len(pixels), max(CHUNK // 8 // optics.size[0], 1))
        return np.concatenate([optics.rays_through(pixels[part]).direction for part in rows]) * (1, -1, 1)
    plane = (pixels - optics.center) @ np.linalg.inv(optics.to_pixels).T * (camera.projection == "perspective")
    return unit(np.dstack([plane * (1, -1), np.ones(plane.shape[:2])]))


def to_ray_space(camera: Camera, size: Size | None) -> Array:
    """From the world to ray space: (px·z, py·z, z) in perspective, and (px, py, z) in parallel projection.

    Under a lens that bends lines, no matrix gives the pixel, and ray space is view space with y pointing down.
    """
    matrix = np.eye(4)
    if not is_bent(camera):
        optics = optics_of(camera, size)
        matrix[:2, :2], matrix[:2, 2 if camera.projection == "perspective" else 3] = optics.to_pixels, optics.center
    return matrix @ FLIP_Y @ camera.view


def resized(camera: Camera, old: Size, new: Size) -> Camera:
    """The camera for another size of image, showing as much from top to bottom."""
    old = camera.size or old
    factor = new[1] / old[1]
    focal = None if camera.focal is None else np.multiply(camera.focal, factor)
    center = (
        None if camera.center is None else (np.subtract(camera.center, np.divide(old, 2))) * factor + np.divide(new, 2)
    )
    return camera.replace(focal=focal, center=center, skew=camera.skew * factor, size=None)


def reprojected(camera: Camera, projection: Projection, distance: float) -> Camera:
    """The camera under another projection, in which things at that distance keep their size."""
    if choose("projection", projection, Projection) == camera.projection:
        return camera
    if is_bent(camera):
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
    camera: Camera, lens: Lens | None = None, distortion: ArrayLike | None = None, fov: float | None = None
) -> Camera:
    """The camera with those of the three that are given."""
    changes = {"lens": lens, "distortion": distortion, "fov": fov}
    return camera.replace(**{name: value for name, value in changes.items() if value is not None})


def _focal(value: ArrayLike) -> float | tuple[float, float]:
    lengths = numbers("focal", value, (), (2,))
    if lengths.ndim:
        return positive("focal", lengths[0]), positive("focal", lengths[1])
    return positive("focal", lengths)
