"""The outline of what a camera sees, as lines in the world."""

import numpy as np

from ...errors import ArgumentError
from ...values.arguments import positive
from ...values.arrays import Array, Size
from .. import transform
from ..camera import Camera
from ..lens.conventions import FLIP_Y
from ..lens.optics import Optics
from ..lens.projecting import is_nonlinear, optics_of, to_ray_space
from ..mesh import Mesh

STEPS_IN_A_CURVE = 48
HALVINGS = (
    30  # of the way from the principal point, which finds the rim of a fisheye's circle to a tiny part of a pixel
)
CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
MIDLINES = np.array([((0, 0.5), (1, 0.5)), ((0.5, 0), (0.5, 1))])


def frustum(camera: Camera, depth: float = 1, size: Size | None = None) -> Mesh:
    """Lines around what a camera sees, where it stands in the world. A small triangle marks the top of its image.

    Args:
        camera: any camera. A lens that bends lines gets a bent outline, and a fisheye or a panorama gets a dome.
        depth: how far the lines reach, in the units of the camera's view space.
        size: (width, height) of its image. By default it is the camera's own, or else 640×480.
    """
    if not isinstance(camera, Camera):
        raise ArgumentError(f"camera must be a Camera, not {type(camera).__name__}")
    depth = positive("depth", depth)
    optics = optics_of(camera, size or camera.size or (640, 480))

    def placed(fractions: Array, reach: float = depth) -> Array:
        return _in_the_world(camera, optics, fractions * optics.size, reach)

    steps = STEPS_IN_A_CURVE if is_nonlinear(camera) else 1
    sides = list(zip(CORNERS, np.roll(CORNERS, -1, axis=0), strict=True))
    lines = [placed(np.linspace(start, end, steps + 1)) for start, end in sides]
    lines += list(np.stack([placed(CORNERS, reach=0), placed(CORNERS)], axis=1))
    if camera.projection == "parallel":
        lines.append(placed(CORNERS[[0, 1, 2, 3, 0]], reach=0))
    if not optics.model.is_planar:
        lines += [placed(np.linspace(start, end, steps + 1)) for start, end in MIDLINES]
    left, top, right, below = placed(np.array([(0.4, 0), (0.5, 0), (0.6, 0), (0.5, 0.12)]))
    lines.append(np.stack([left, 2 * top - below, right]))
    ends = np.cumsum([len(line) for line in lines])
    return Mesh(np.concatenate(lines), lines=[each.tolist() for each in np.split(np.arange(ends[-1]), ends[:-1])])


def _in_the_world(camera: Camera, optics: Optics, pixels: Array, reach: float) -> Array:
    if not is_nonlinear(camera):
        scale = reach if camera.projection == "perspective" else 1
        in_ray_space = np.column_stack([pixels * scale, np.full(len(pixels), reach)])
        return transform.apply(np.linalg.inv(to_ray_space(camera, optics.size)), in_ray_space)
    rays = _rays_towards(optics, pixels)
    if optics.model.is_planar:
        rays = rays / rays[:, 2:]
    return transform.apply(np.linalg.inv(FLIP_Y @ camera.view), rays * reach)


def _rays_towards(optics: Optics, pixels: Array) -> Array:
    """Where the lens sees nothing, this takes the last ray that it does see on the way from the principal point."""
    reached = np.zeros((len(pixels), 1))
    offsets = pixels - optics.center
    for step in 0.5 ** np.arange(1, HALVINGS):
        rays = optics.rays_through(optics.center + offsets * (reached + step)).direction
        reached += np.where(np.isfinite(rays).all(axis=1, keepdims=True), step, 0)
    return optics.rays_through(optics.center + offsets * reached).direction
