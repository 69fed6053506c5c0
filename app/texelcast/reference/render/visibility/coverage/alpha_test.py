"""The parts of a triangle that are not drawn: clear texels, and the corners of a line's round ends."""

import numpy as np

from .....plan.render.flags import Flag
from .....plan.render.passes import Transforms
from .....scene.texture import Slot
from .....values.arrays import Array, unit
from .....values.choices import Filter
from ....mapping.hit import dot
from ...draw import Triangles
from ...ray import Ray, nearest_on_segment
from ...screen import NUDGE
from ...shading.surface import Surface, look_up, tint_at
from ...state import PassState


def fails_alpha_test(state: PassState, t: Triangles, s: Surface) -> Array:
    alpha = np.ones(len(s.z)) if t.has(Flag.ALPHA_TEST_BY_TEXTURE) else tint_at(t, s, state.render_pass.samples)[:, 3]
    if base := t.draw.samplers.get(Slot.BASE):
        filtering: Filter = "nearest" if base.filter == "nearest" else "trilinear"
        jacobian = s.hit.jacobian * t.blends
        alpha = alpha * look_up(t, Slot.BASE, state.texture(base), filtering, s.hit.uv, jacobian)[:, 3]
    return alpha < t.draw.cutoff


def is_beyond_cap(t: Triangles, ray: Ray, transforms: Transforms) -> Array:
    if transforms.optics:  # there is no rectangle, so this is the whole test
        ends = t.corners[:, [0, 2], :3] * t.corners[:, [0, 2], 3:]
        point = nearest_on_segment(ray, ends)[0]
        is_speck = (t.draw.radius <= 1) & (ends[:, 0] == ends[:, 1]).all(axis=1)
        off = np.abs(point[:, :2] / point[:, 2:] + NUDGE)
        return ~((point[:, 2] > 0) & (np.where(is_speck, off.max(axis=1), np.hypot(*off.T)) <= t.draw.radius))
    first, second, _, last = t.screen[:, :2].reshape(-1, 4, 2)[t.local // 2].swapaxes(0, 1)
    along = last - first
    offset = ray.p - (second + last) / 2
    radius = t.draw.radius
    beyond = np.abs(dot(offset, unit(along))) - (np.linalg.norm(along, axis=1) / 2 - radius)
    return (radius > 1) & (beyond > 0) & (np.hypot(beyond, dot(offset, unit(second - first))) > radius)
