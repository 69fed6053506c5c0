"""The geometry of warps that no corners can give: OpenCV's maps, and pairs of cameras."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError, warn
from ..plan.warp import FreeMap, Lenses
from ..scene.camera import Camera
from ..scene.lens.conventions import FLIP_Y
from ..scene.lens.projecting import optics_of
from ..values.arguments import as_array, image_size, instance
from ..values.arrays import Size, frozen
from ..values.image import size_of


def free_map(map_x: ArrayLike, map_y: ArrayLike | None) -> FreeMap:
    """From two maps, from one of pairs, or from the fixed-point pair that `cv2.convertMaps` makes."""
    first, second = as_array("map_x", map_x), as_array("map_y", () if map_y is None else map_y)
    paired = first.shape[2:] == (2,)
    fits = second.shape == first.shape[:2] and (first.ndim == 2 or (paired and first.dtype == np.int16))
    if not (fits or (paired and not second.size)) or {first.dtype.kind, second.dtype.kind} - set("iuf"):
        raise ArgumentError(
            f"map_x and map_y must be numbers of one shape (height, width), not {first.shape} and {second.shape}; "
            "or give map_x of shape (height, width, 2) alone"
        )
    points = np.empty((*image_size(size_of(first), "the map's size")[::-1], 2), np.float32)
    with np.errstate(over="ignore"):
        points[..., 0], points[..., 1] = np.moveaxis(first, 2, 0) if paired else (first, second)
    if paired and second.size:
        points += np.dstack([second.astype(int) % 32, second.astype(int) // 32 % 32]) / 32
    points += 0.5
    return FreeMap(frozen(points))


def lenses_between(source: Camera, source_size: Size, target: Camera, size: Size | None) -> Lenses:
    for name, camera in (("source", source), ("target", target)):
        instance(name, camera, Camera)
        if camera.projection == "parallel":
            raise ArgumentError(f"{name} is a parallel camera, whose rays do not meet at one place")
    if np.linalg.norm(source.position - target.position) > 1e-5 * max(float(np.linalg.norm(source.position)), 1e-3):
        warn("the two cameras are not at one place, so only their directions count, as if all were far away")
    if source.size and abs(source.size[0] * source_size[1] / (source.size[1] * source_size[0]) - 1) > 0.02:
        warn(f"the source camera is for {source.size} pixels, and the image of {source_size} has another shape")
    turn = (FLIP_Y @ source.view @ np.linalg.inv(FLIP_Y @ target.view))[:3, :3]
    output = optics_of(target, (target.size or source_size) if size is None else size)
    return Lenses(optics_of(source, source_size), output, turn)
