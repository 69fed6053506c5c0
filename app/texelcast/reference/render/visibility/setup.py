"""Stage 2: drops the triangles that cannot show, and gives each of the others its depth plane."""

import numpy as np

from ....plan.render.flags import Flag
from ....values.arrays import Array
from ...mapping.hit import columns, cross2, dot
from ..primitives.lines import outwards_of_silhouette
from ..screen import inverse_depth_of
from ..state import PassState
from .coverage.cones import volume_of
from .planes import DepthPlanes, NonlinearPlanes, depth_of_lines


@np.errstate(all="ignore")
def setup(state: PassState) -> tuple[Array, DepthPlanes | NonlinearPlanes, Array]:
    """For every triangle: its screen corners (n, 3, 4), its plane, and whether it is kept."""
    transforms = state.render_pass.transforms
    count = state.starts[-1]
    corners, handedness, one_sided = np.empty((count, 3, 4)), np.empty(count), np.empty(count, bool)
    groups = list(state.load_triangles(np.arange(count)))
    is_wanted = np.ones(count, bool)
    for places, t in groups:
        if t.has(Flag.LINES | Flag.SILHOUETTE):
            is_wanted[places] = outwards_of_silhouette(t.draw, t.to_rays, transforms)[t.local // 2].any(axis=1)
        corners[places] = t.corners
        handedness[places] = transforms.handedness[t.number]
        one_sided[places] = t.has(Flag.ONE_SIDED)
    if transforms.optics:
        radius = np.repeat([draw.radius for draw in state.render_pass.draws.draws], np.diff(state.starts))
        nonlinear = set_up_nonlinear(corners, handedness, radius)
        volume = volume_of(corners)
        is_first_half = (np.arange(count) - state.first_line_or_point) % 2 == 0
        return (
            corners,
            nonlinear,
            np.where(radius > 0, is_first_half & is_wanted, (volume != 0) & ~(one_sided & nonlinear.from_behind)),
        )

    farthest = (corners[..., 2] * corners[..., 3]).argmax(axis=1)
    a, b, c = (corners[np.arange(count), (farthest + turn) % 3] for turn in range(3))

    AB, AC = b[:, :2] - a[:, :2] * b[:, 2:3], c[:, :2] - a[:, :2] * c[:, 2:3]
    area = cross2(AB, AC)
    level = inverse_depth_of(a, transforms)
    rise_b, rise_c = (
        inverse_depth_of(b, transforms) - level * b[:, 2],
        inverse_depth_of(c, transforms) - level * c[:, 2],
    )
    gradient = columns(rise_b * AC[:, 1] - rise_c * AB[:, 1], rise_c * AB[:, 0] - rise_b * AC[:, 0]) / area[:, None]
    planes = DepthPlanes(gradient, level, a[:, :2], area * handedness > 0, np.tile([-np.inf, np.inf], (count, 1)))
    for places, t in groups:
        if t.has(Flag.LINE_OR_POINT):
            for field, values in zip(planes, depth_of_lines(t.screen, transforms), strict=True):
                field[places] = values[t.local // 2]
    return corners, planes, is_wanted & (area != 0) & ~(one_sided & planes.from_behind)


def set_up_nonlinear(corners: Array, handedness: Array, radius: Array) -> NonlinearPlanes:
    A, B, C = (corners[..., :3] * corners[..., 3:]).swapaxes(0, 1)
    N = np.cross(B - A, C - A)
    nonlinear = np.stack([np.where(radius[:, None] > 0, A, N / dot(N, A)[:, None]), C], axis=1)
    return NonlinearPlanes(nonlinear, (radius == 0) & (volume_of(corners) * handedness > 0), radius)
