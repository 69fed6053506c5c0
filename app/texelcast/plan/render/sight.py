"""Notices when a camera misses what it was surely meant to show, or an output cannot hold it."""

import numpy as np

from ...errors import warn
from ...scene import transform
from ...scene.camera import Camera
from ...scene.lens.projecting import optics_of, to_ray_space
from ...scene.mesh import box_of
from ...scene.placement import Placement
from ...values.arrays import Array, Size
from ...values.image import has_shape
from ..geometry import geometry_of


def check_sight(placed: Placement, camera: Camera, size: Size) -> None:
    if camera.projection == "parallel" and camera.near is None and _is_cut_off(placed, camera, size):
        warn(
            "the parallel camera cuts off what lies behind it, at z < 0; to see all of it, give the camera a "
            "negative near, such as near=-1e6, or to keep the cut, near=0"
        )


def check_shape(camera: Camera, size: Size) -> None:
    """Of a background image, whose size the frame takes."""
    if not has_shape(size, camera.size):
        warn(f"the background image is {size}, and the camera is for {camera.size}, so its view is stretched to fit")


def check_rounding(position: Array, camera: Camera, size: Size) -> None:
    """Warns if float32 holds the output `position` less exactly than to a pixel, as in map coordinates."""
    step = max(min(size) // 32, 1)
    points = position[::step, ::step].reshape(-1, 3)
    if not len(points := points[~np.isnan(points[:, 0])]):
        return
    scale = abs(np.linalg.det(camera.view)) ** (1 / 3)
    reach = 1 / scale if camera.projection == "parallel" else np.linalg.norm(points - camera.position, axis=1).mean()
    warn_of_rounding(points, reach / min(optics_of(camera, size).focal), "camera.unproject(frame.depth)")


def warn_of_rounding(points: Array, pixel: float, exact_way: str) -> None:
    if (rounding := float(np.spacing(np.abs(points).max())) / 2) > pixel:
        warn(
            f"position is float32, which this far from the origin rounds by up to {rounding:.2g}, and a pixel is only "
            f"{pixel:.2g} wide; {exact_way} gives the points exactly, as float64"
        )


def _is_cut_off(placed: Placement, camera: Camera, size: Size) -> bool:
    """Whether something that would be in a parallel camera's picture lies behind it."""
    matrices = to_ray_space(camera, size) @ placed.matrices
    boxes = np.reshape([box_of(mesh) for mesh in placed.meshes], (-1, 2, 3))
    terms = boxes * matrices[:, None, 2, :3]
    lowest, rounding = terms.min(axis=1).sum(axis=1) + matrices[:, 2, 3], 1e-9 * np.abs(terms).sum(axis=(1, 2))
    for index in np.flatnonzero(lowest < -rounding):
        geometry = geometry_of(placed.meshes[index])
        points = transform.apply(matrices[index], geometry.vertices) + np.array([0, 0, rounding[index]])
        for corners in (geometry.triangles, geometry.topology.segments, geometry.dots):
            if _reaches_picture(points[corners[(points[:, 2] < 0)[corners].any(axis=1)]], size):
                return True
    return False


@np.errstate(all="ignore")
def _reaches_picture(corners: Array, size: Size) -> bool:
    """Whether the box around the part of any shape (n, corners, 3) that has z < 0 overlaps the image."""
    following = np.roll(corners, 1, axis=1)
    z = corners[..., 2:]
    next_z = following[..., 2:]
    cuts = np.where((z < 0) != (next_z < 0), corners + (following - corners) * z / (z - next_z), np.nan)
    outline = np.concatenate([np.where(z < 0, corners, np.nan), cuts], axis=1)[..., :2]
    return bool(((np.fmax.reduce(outline, axis=1) >= 0) & (np.fmin.reduce(outline, axis=1) <= size)).all(axis=1).any())
