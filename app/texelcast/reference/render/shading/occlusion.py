"""Looks a surface's ambient occlusion up in its map."""

import numpy as np

from ....plan.render.flags import Flag
from ....values.arrays import Array
from ...light.occlusion import likeness, map_xy, texel_width_at
from ..draw import Triangles
from ..ray import Ray
from ..state import PassState
from .normal import as_seen
from .surface import Surface, normal_of_face, point_at


def openness_at(state: PassState, t: Triangles, s: Surface, ray: Ray) -> Array:
    """(n, 1)."""
    plan = state.render_pass.occlusion
    if not (plan and state.openness) or t.has(Flag.LINES):
        return np.ones((len(s.z), 1))
    transforms = state.render_pass.transforms
    origin = transforms.to_world[:3, 3] - plan.surfaces.transforms.to_world[:3, 3]
    position = point_at(ray, s, transforms) @ transforms.to_world[:3, :3].T + origin
    normal = as_seen(t, s, ray, transforms, normal_of_face(t, s))
    width = texel_width_at(plan, position)
    p = plan.frame[:2] + ray.p * plan.frame.size / state.render_pass.size - 0.5
    closed = np.zeros(len(p))
    total = np.full(len(p), 1e-3 if t.has(Flag.TRANSLUCENT) else 1e-30)
    for corner in np.ndindex(2, 2):
        texel = np.floor(p) + corner
        at = map_xy(plan, texel.astype(int))
        weight = np.maximum(1 - np.abs(texel - p), 0.01).prod(axis=1)
        weight *= likeness(plan, state.openness.position[at] - position, normal, width, t.has(Flag.POINTS))
        closed += weight * (1 - state.openness.share[at])
        total += weight
    return (1 - closed / total)[:, None]


def unlit_shade(t: Triangles, openness: Array) -> Array:
    return openness**2 if t.has(Flag.POINTS) else openness
