"""What the textures of a draw show at a point of its surface."""

import numpy as np

from ....plan.render.flags import Flag
from ....scene.texture import Slot
from ....values.arrays import Array, unit
from ..draw import Triangles
from ..ray import Ray
from ..state import PassState
from .normal import as_seen, own_normal, tangent_frame
from .surface import Surface, corner_uv, look_up


def uv_of_slot(t: Triangles, s: Surface, slot: Slot) -> Array:
    return t.corner_values(t.draw.geometry.own_uv[slot]) if t.has(Flag.OWN_UV.of(slot)) else corner_uv(t, s.winding)


def texture_at(state: PassState, t: Triangles, s: Surface, slot: Slot) -> Array:
    if slot not in t.draw.samplers:
        return np.ones((len(s.z), 4))
    uv, jacobian = s.hit.uv, s.hit.jacobian
    if t.has(Flag.OWN_UV.of(slot)):
        corners = uv_of_slot(t, s, slot)
        uv = s.blend(corners)
        jacobian = (corners[:, 1:] - corners[:, :1]).swapaxes(1, 2) @ s.inside.jacobian
    return look_up(t, slot, state.texture(t.draw.samplers[slot]), t.draw.samplers[slot].filter, uv, jacobian)


def tilted(state: PassState, t: Triangles, s: Surface, ray: Ray, slot: Slot, scale: float) -> Array:
    """The normal in the world, with the normal texture in that slot."""
    normal = own_normal(t, s)
    if slot in t.draw.samplers:
        bump = (2 * texture_at(state, t, s, slot)[:, :3] - 1) * (scale, scale, 1)
        normal = (tangent_frame(t, s, unit(normal), uv_of_slot(t, s, slot)) @ bump[..., None])[..., 0]
    return as_seen(t, s, ray, state.render_pass.transforms, normal)


def shading_normal(state: PassState, t: Triangles, s: Surface, ray: Ray) -> Array:
    return tilted(state, t, s, ray, Slot.NORMAL, t.draw.normal_scale)
