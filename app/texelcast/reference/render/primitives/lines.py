"""Stage 1, for lines and points: each segment becomes a rectangle on the screen."""

import numpy as np

from ....plan.render.draws import Draw
from ....plan.render.flags import Flag
from ....plan.render.passes import RenderPass, Transforms
from ....plan.render.tolerances import SILHOUETTE_OFFSET
from ....values.arrays import Array, unit
from ...mapping.hit import dot
from ..screen import NUDGE, on_screen
from .triangles import in_ray_space


def clip(ends: Array, plane: Array) -> Array:
    """Cuts segments (n, 2, 3), in place, to the plane's positive side. Returns which have anything left."""
    distance = ends @ plane[:3] + plane[3]
    behind = distance < 0
    cut = behind.sum(axis=1) == 1
    a, b = ends[cut].swapaxes(0, 1)
    from_a, from_b = distance[cut].T[..., None]
    ends[behind & cut[:, None]] = (b * from_a - a * from_b) / (from_a - from_b)
    return ~behind.all(axis=1)


def line_corners(draw: Draw, to_rays: Array, render_pass: RenderPass) -> Array:
    transforms = render_pass.transforms
    width, height = render_pass.size
    margin = draw.radius + 2
    ends = in_ray_space(draw, to_rays)[draw.indices[:, :2]]
    if Flag.SILHOUETTE in draw.flags:
        outwards = outwards_of_silhouette(draw, to_rays, transforms)
        ends = beside_silhouette(ends, outwards, SILHOUETTE_OFFSET * draw.radius, transforms)
    if transforms.optics:
        return on_screen(ends.reshape(-1, 3), transforms).repeat(2, axis=0)
    sides = np.array([(1, 0, margin), (-1, 0, width + margin), (0, 1, margin), (0, -1, height + margin)])
    planes = [*np.insert(sides, 2 if transforms.parallel else 3, 0, axis=1), np.array([0, 0, 1, -transforms.near])]
    visible = np.all([clip(ends, plane) for plane in planes], axis=0)
    ends[..., 2] = np.maximum(ends[..., 2], transforms.near)

    corners = on_screen(ends.reshape(-1, 3), transforms).reshape(-1, 2, 4).repeat(2, axis=1)
    run = corners[:, 2, :2] - corners[:, 0, :2]
    end_on = ~(dot(run, run) > 1e-8)
    corners[end_on, :, 3] = corners[end_on, :, 3].min(axis=1, keepdims=True)
    along = draw.radius * np.where(end_on[:, None], (1, 0), unit(run))
    axes = np.stack([along, along[:, ::-1] * (-1, 1)], axis=1)
    corners[..., :2] += np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)]) @ axes + NUDGE
    corners[~visible] = 0, 0, 1, 1
    return corners.reshape(-1, 4)


def outwards_of_silhouette(draw: Draw, to_rays: Array, transforms: Transforms) -> Array:
    start, end, *wings = in_ray_space(draw, to_rays)[draw.indices.T]
    normal = np.cross((0, 0, 1) if transforms.parallel else start, end - start)
    is_left_ahead, is_right_ahead = (dot(normal, wing - start) > 0 for wing in wings)
    return normal * ((is_left_ahead == is_right_ahead) * np.where(is_left_ahead, -1, 1))[:, None]


def beside_silhouette(ends: Array, outwards: Array, pixels: float, transforms: Transforms) -> Array:
    if transforms.optics:
        depths = np.linalg.norm(ends, axis=2, keepdims=True) * transforms.pixel_angle
        return ends + unit(outwards)[:, None] * pixels * depths
    return ends + unit(outwards * (1, 1, 0))[:, None] * pixels * (1 if transforms.parallel else ends[..., 2:])
