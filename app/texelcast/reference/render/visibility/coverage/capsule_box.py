"""Boxes of pixels around the pictures of capsules."""

import itertools

import numpy as np

from .....plan.render.passes import RenderPass
from .....plan.render.tolerances import WIDEST_SPREAD
from .....scene.lens.optics import Optics
from .....values.arrays import Array, unit
from ...primitives.capsules import Capsule, end_of
from .outline import pixels_of_cone

_CUBE = np.array(list(itertools.product((-1, 1), repeat=3)))


@np.errstate(all="ignore")
def pixels_of_straight_capsule(capsule: Capsule, render_pass: RenderPass) -> tuple[Array, Array]:
    """The low and high corners. It goes by a cube around each ball, which checks the shaders' tighter box."""
    centres = np.stack([capsule.start, end_of(capsule)], axis=1)
    corners = (centres[:, :, None] + capsule.radii[..., None, None] * (_CUBE @ capsule.to_rays.T)).reshape(-1, 16, 3)
    if render_pass.transforms.parallel:
        return corners[..., :2].min(axis=1), corners[..., :2].max(axis=1)
    xy = corners[..., :2]
    z = corners[..., 2:]
    is_in_front = (z > 0).all(axis=1)
    is_unseen = (z <= 0).all(axis=1) | (xy < 0).all(axis=1) | (xy > z * render_pass.size).all(axis=1)
    low = np.where(is_in_front, (xy / z).min(axis=1), 0)
    return low, np.where(is_in_front, (xy / z).max(axis=1), np.where(is_unseen, 0, render_pass.size))


@np.errstate(all="ignore")
def pixels_of_nonlinear_capsule(capsule: Capsule, optics: Optics) -> tuple[Array, Array]:
    """Those of a triangle that lies around all the directions to it."""
    middle = (capsule.start + end_of(capsule)) / 2
    size = np.linalg.norm(middle - capsule.start, axis=1) + np.linalg.norm(capsule.to_rays, 2) * capsule.radii.max(
        axis=1
    )
    spread = size / np.linalg.norm(middle, axis=1)
    is_small = spread < WIDEST_SPREAD

    ahead = unit(middle[is_small])
    right = unit(np.cross(ahead, np.eye(3)[np.abs(ahead).argmin(axis=1)]))
    reach = 2.02 * np.tan(np.arcsin(spread[is_small, None])) + 1e-9
    turns = 2 * np.pi * np.arange(3) / 3
    around = [unit(ahead + reach * (np.cos(turn) * right + np.sin(turn) * np.cross(ahead, right))) for turn in turns]
    low = np.zeros((len(middle), 2))
    high = np.tile(np.array(optics.size, float), (len(middle), 1))
    low[is_small], high[is_small] = pixels_of_cone(optics, np.stack(around, axis=1), np.zeros(len(ahead)))
    return low, high
