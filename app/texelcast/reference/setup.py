"""Stage 2: drops the triangles that cannot show, and gives each of the others its depth plane."""

import numpy as np

from ..plan.draws import Flag
from ..values.arrays import Array
from .mapping.hit import columns, cross2
from .state import PassState


@np.errstate(all="ignore")
def setup(state: PassState) -> tuple[Array, Array, Array]:
    """For every triangle: its screen corners (n, 3, 4), its plane (n, 5), and whether it is kept."""
    poses, count = state.render_pass.poses, state.starts[-1]
    corners, culled_winding = np.empty((count, 3, 4)), np.zeros(count)
    for places, t in state.load_triangles(np.arange(count)):
        corners[places] = t.corners
        culled_winding[places] = poses.handedness[t.number] * t.has(Flag.ONE_SIDED)
    farthest = (corners[..., 2] * corners[..., 3]).argmax(axis=1)
    a, b, c = (corners[np.arange(count), (farthest + turn) % 3] for turn in range(3))

    AB, AC = b[:, :2] - a[:, :2] * b[:, 2:3], c[:, :2] - a[:, :2] * c[:, 2:3]
    area = cross2(AB, AC)
    level, at_b, at_c = (-vertex[:, 3] if poses.parallel else 1 / vertex[:, 3] for vertex in (a, b, c))
    rise_b, rise_c = at_b - level * b[:, 2], at_c - level * c[:, 2]
    gradient = columns(rise_b * AC[:, 1] - rise_c * AB[:, 1], rise_c * AB[:, 0] - rise_b * AC[:, 0]) / area[:, None]
    return corners, np.column_stack([gradient, level, a[:, :2]]), (area != 0) & ~(area * culled_winding > 0)
