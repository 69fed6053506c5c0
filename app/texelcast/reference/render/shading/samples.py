"""Shares a pixel out among the triangles that hold its samples, so that each is shaded only once."""

import numpy as np

from ....plan.render.flags import Flag
from ....plan.render.tolerances import SMALL_FACE
from ....values.arrays import Array
from ...mapping.hit import Hit, dot
from ..draw import Triangles
from ..state import PassState
from .surface import Surface


def stands_for(state: PassState, t: Triangles, s: Surface, others: Array) -> Array:
    """Which of each pixel's triangles (n, samples) share a vertex with its small triangle."""
    if not t.has(Flag.SEAMLESS):
        return np.zeros(others.shape, bool)
    same_draw = state.owns(t, others)
    theirs = t.draw.indices[np.where(same_draw, others - state.starts[t.number], 0)]
    small = s.extent[:, None] <= SMALL_FACE
    return same_draw & small & (theirs[..., None] == t.vertices[:, None, None]).any(axis=(2, 3))


def leads_to(hit: Hit, stride: Array, uv: Array) -> Array:
    miss = hit.uv + dot(hit.jacobian, stride[:, None]) - uv
    return np.abs(miss).max(axis=1) <= 0.05 * np.linalg.norm(hit.jacobian, axis=(1, 2))
