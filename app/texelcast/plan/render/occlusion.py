"""What ambient occlusion a frame has, and the camera of its map."""

import math
from typing import NamedTuple

import numpy as np

from ...errors import name_unused
from ...scene.camera import Camera
from ...scene.lens.projecting import optics_of
from ...scene.placement import Placement
from ...values.arrays import Array, Size, rounded_up
from ..tiles import Tile
from .draws import Occluded
from .light.lights import Setup
from .light.shadows import hulls_of
from .materials import is_bare_cloud

USUAL_REACH = 0.3
"""Of the radius of the scene."""
USUAL_TEXELS = 1 << 17
COARSEST = 3
"""A map has that many texels, unless they would be smaller than a pixel, or wider than so many. With 16 samples, they
are half as wide."""
MOST_TEXELS = 1 << 22
MARGIN = 0.1
"""Of the frame's longer side. What lies just outside the picture still darkens what is in it."""


class Occlusion(NamedTuple):
    reach: float
    occluded: Occluded | None  # None if only the output needs it


def occlusion_of(
    option: bool | float | None, is_output: bool, placed: Placement, lights: Setup | None, shapes_clouds: bool
) -> Occlusion | None:
    """From an option that has been checked. With `shapes_clouds`, bare clouds have it unless it is turned off."""
    occluded: Occluded | None = "all" if option else None
    if option is None and shapes_clouds and lights and any(map(is_bare_cloud, placed.meshes)):
        occluded = "bare clouds"
    if option and not is_output and lights and not _has_effect(placed, lights):
        name_unused(["ambient_occlusion"], "it dims ambient and environment light, and nothing here takes any")
    if not (occluded or is_output):
        return None
    is_given = option and not isinstance(option, bool | np.bool_)
    return Occlusion(float(option or 0) if is_given else usual_reach(placed), occluded)


def _has_effect(placed: Placement, lights: Setup) -> bool:
    has_surroundings = lights.environment or lights.ambient.any()
    return any(
        not node.material.unlit and (has_surroundings or (len(mesh.points) and mesh.radius is None))
        for mesh, node in zip(placed.meshes, placed.nodes, strict=True)
    )


def usual_reach(placed: Placement) -> float:
    """A floor or a backdrop may be of any size, so a flat mesh that is far larger than all else does not count."""
    hulls = sorted(hulls_of(placed), key=_radius_of)
    while len(hulls) > 1 and _is_flat(hulls[-1]) and _radius_of(hulls[-1]) > 2 * _radius_of(np.concatenate(hulls[:-1])):
        hulls.pop()
    return USUAL_REACH * (_radius_of(np.concatenate(hulls)) or 1)


def _radius_of(points: Array) -> float:
    return float(np.linalg.norm(points - (points.min(axis=0) + points.max(axis=0)) / 2, axis=1).max())


def _is_flat(points: Array) -> bool:
    spreads = np.linalg.eigvalsh(np.cov(points.T, bias=True))
    return bool(spreads[0] <= 1e-3 * spreads[2])


def map_camera(camera: Camera, size: Size, samples: int) -> tuple[Camera, Tile]:
    """The camera, with its size, and the part of its picture that the frame shows."""
    pixels = math.prod(size)
    shrink = min(math.sqrt(pixels / USUAL_TEXELS), COARSEST) / (2 if samples == 16 else 1)
    shrink = max(shrink, 1, math.sqrt(pixels / MOST_TEXELS))
    width, height = (math.ceil(side / shrink) for side in size)
    optics = optics_of(camera, size)
    if optics.model.is_panoramic:  # whole blocks of texels, so that their pattern runs on across the seam
        return camera.replace(size=(rounded_up(width, 4), height)), Tile(0, 0, rounded_up(width, 4), height)
    margin = math.ceil(MARGIN * max(width, height))
    margins = min(margin, height), min(margin, width)
    scale = np.divide((width, height), size)
    wider = Camera(
        tuple(scale * optics.focal),
        center=scale * optics.center + margins,
        skew=scale[0] * optics.skew,
        size=(width + 2 * margins[0], height + 2 * margins[1]),
        **{name: getattr(camera, name) for name in ("view", "projection", "near", "far", "lens", "distortion")},
    )
    return wider, Tile(*margins, width, height)
