"""The colour of a surface: its textures, its tint, and the light on it."""

import numpy as np

from ...plan.draws import Flag
from ...scene.texture import Slot
from ...values.arrays import Array
from ...values.color import premultiplied
from ..light.diffuse import light_on
from ..light.normal import normal_at
from ..shared.color import straight
from ..shared.draw import Triangles
from ..shared.ray import Ray
from ..shared.surface import Surface, look_up, tint_at
from ..state import PassState


def texture_at(state: PassState, t: Triangles, s: Surface, slot: Slot) -> Array:
    if slot not in t.draw.samplers:
        return np.ones((len(s.z), 4))
    uv, slope = s.hit.uv, s.hit.slope
    if t.has(Flag.OWN_UV.of(slot)):
        corners = t.corner_values(t.draw.geometry.own_uv[slot])
        uv, slope = s.blend(corners), (corners[:, 1:] - corners[:, :1]).swapaxes(1, 2) @ s.inside.slope
    return look_up(t, state.texture(t.draw.samplers[slot]), t.draw.filter, uv, slope)


def color_at(state: PassState, t: Triangles, s: Surface, ray: Ray) -> Array:
    render_pass = state.render_pass
    tint, base = tint_at(t, s), texture_at(state, t, s, Slot.BASE)
    if t.has(Flag.TRANSLUCENT):
        base = base * premultiplied(tint)
    else:
        base = (straight(base) if t.has(Flag.HOLES) else base) * tint
        base[:, 3] = 1
    if t.has(Flag.LIT) and render_pass.lights:
        base[:, :3] *= light_on(normal_at(t, s, ray, render_pass.poses), render_pass.lights)
    base[:, :3] += t.draw.emissive * texture_at(state, t, s, Slot.EMISSIVE)[:, :3] * base[:, 3:]
    return np.minimum(base, base[:, 3:]) * (not t.has(Flag.HOLDOUT))
