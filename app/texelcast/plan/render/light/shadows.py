"""Aims a camera from each light, so that the usual stages can draw what it meets."""

import math
from dataclasses import dataclass

import numpy as np

from ....scene import transform
from ....scene.camera import Camera
from ....scene.lens.conventions import FLIP_Y
from ....scene.light import DirectionalLight, PunctualLight, SpotLight
from ....scene.placement import Placement
from ....values.arrays import Array, unit

USUAL_SIDE = 1024
MARGIN = 3  # texels round a map, for the filter's reach
WIDEST = 1.5  # the tangent of half the angle that a single map may span
_SIDES = [np.diag([1, 1, sign, 1]) @ np.eye(4)[[*np.roll(range(3), -axis), 3]] for axis in range(3) for sign in (1, -1)]


@dataclass(frozen=True)
class ShadowMap:
    frame: Array  # (4, 4): from the world to the light's own space, whose unit for a parallel light is a texel
    focal: float
    side: int
    parallel: bool
    count: int = 1  # or 6, for a cube

    @property
    def cameras(self) -> list[Camera]:
        if self.parallel:
            return [Camera(1, view=FLIP_Y @ self.frame, projection="parallel", near=-1e30)]
        return [Camera(self.focal, view=FLIP_Y @ turn @ self.frame) for turn in _SIDES[: self.count]]


def shadow_map(light: PunctualLight, hulls: list[Array], side: int) -> ShadowMap:
    """A map that spans whatever could cast a shadow, however the camera moves. `hulls` span the scene's meshes."""
    if isinstance(light, DirectionalLight):
        axes = transform.axes_along(unit(np.array(light.direction)))
        seen = _casters(hulls, np.array([*-axes[2], 0])) @ axes.T
        low = seen.min(axis=0)
        high = seen.max(axis=0)
        scale = (side - 2 * MARGIN) / (1.03 * (high - low)[:2].max() or 1)  # a hull may miss the mesh by a little
        return ShadowMap(_frame(axes, (low + high) / 2 @ axes, scale), 1, side, True)

    offsets = _casters(hulls, np.array([*light.position, 1])) - light.position
    directions = unit(offsets)
    reach = np.linalg.norm(offsets, axis=1).max() or 1
    forward = unit(directions.min(axis=0) + directions.max(axis=0))
    angle = 1.03 * math.acos(np.clip((directions @ forward).min(), -1, 1)) + 1e-6
    if isinstance(light, SpotLight) and math.radians(light.outer) < angle:
        forward = unit(np.array(light.direction))
        angle = math.radians(light.outer)
    half = side / 2 - MARGIN
    if angle > math.atan(WIDEST):
        return ShadowMap(_frame(np.eye(3), np.array(light.position), 1 / reach), half, side, False, 6)
    frame = _frame(transform.axes_along(forward), np.array(light.position), 1 / reach)
    return ShadowMap(frame, half / math.tan(angle), side, False)


def hulls_of(placed: Placement) -> list[Array]:
    return [hull for hull in placed.hulls(quickly=True) if len(hull)] or [np.zeros((1, 3))]


def _frame(axes: Array, origin: Array, scale: float) -> Array:
    frame = np.eye(4)
    frame[:3, :3] = scale * axes
    return frame @ transform.translation(-origin)


def _casters(hulls: list[Array], light: Array) -> Array:
    """The points of all but floors and walls, which may be huge, and would waste the map. `light` is homogeneous."""
    kept = sorted(hulls, key=lambda hull: np.ptp(hull, axis=0).max())
    while len(kept) > max(len(hulls) - 6, 1) and _only_receives(kept[-1], np.concatenate(kept[:-1]), light):
        kept.pop()
    return np.concatenate(kept)


def _only_receives(hull: Array, others: Array, light: Array) -> bool:
    """Whether it is flat or a box, and all else lies before its broad side, as the light does."""
    middle = hull.mean(axis=0)
    normal = np.linalg.eigh((hull - middle).T @ (hull - middle))[1][:, 0]
    normal *= np.copysign(1, normal @ (light[:3] - light[3] * middle))
    heights = (hull - middle) @ normal
    size = np.ptp(hull, axis=0).max()
    is_slab = np.ptp(np.abs(heights)) <= 1e-6 * size
    return bool(is_slab and ((others - middle) @ normal).min() >= heights.max() - 0.02 * np.ptp(others, axis=0).max())
