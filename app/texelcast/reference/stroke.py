"""Stage 1, for lines and points: each segment becomes a rectangle on the screen."""

import numpy as np

from ..plan.draws import Draw
from ..plan.passes import RenderPass
from ..values.arrays import Array, unit
from .shared.screen import on_screen
from .transform import in_ray_space

NUDGE = 1 / 256


def clip(ends: Array, plane: Array) -> Array:
    """Cuts segments (n, 2, 3), in place, to the plane's positive side. Returns which have anything left."""
    distance = ends @ plane[:3] + plane[3]
    behind = distance < 0
    cut = behind.sum(axis=1) == 1
    (a, b), (from_a, from_b) = ends[cut].swapaxes(0, 1), distance[cut].T[..., None]
    ends[behind & cut[:, None]] = (b * from_a - a * from_b) / (from_a - from_b)
    return ~behind.all(axis=1)


def stroke(draw: Draw, to_rays: Array, render_pass: RenderPass) -> Array:
    poses, (width, height), margin = render_pass.poses, render_pass.size, draw.radius + 2
    ends = in_ray_space(draw, to_rays)[draw.indices]
    sides = np.array([(1, 0, margin), (-1, 0, width + margin), (0, 1, margin), (0, -1, height + margin)])
    planes = [*np.insert(sides, 2 if poses.parallel else 3, 0, axis=1), np.array([0, 0, 1, -poses.near])]
    visible = np.all([clip(ends, plane) for plane in planes], axis=0)
    ends[..., 2] = np.maximum(ends[..., 2], poses.near)

    corners = on_screen(ends.reshape(-1, 3), poses).reshape(-1, 2, 4).repeat(2, axis=1)
    run = corners[:, 2, :2] - corners[:, 0, :2]
    along = draw.radius * np.where((run**2).sum(axis=1, keepdims=True) > 1e-8, unit(run), (1, 0))
    axes = np.stack([along, along[:, ::-1] * (-1, 1)], axis=1)
    corners[..., :2] += np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)]) @ axes + NUDGE
    corners[~visible] = 0, 0, 1, 1
    return corners.reshape(-1, 4)
