"""A draw's finish: glass, the strength of its reflection, and its coats."""

import numpy as np

from ....plan.render.flags import Flag
from ....plan.render.tolerances import FINEST_SHEEN
from ....scene.texture import Slot
from ....values.arrays import Array, unit
from ...light.brdf import Look
from ...light.lobes import Coats
from ...light.normal import own_normal
from ..draw import Triangles
from ..ray import Ray
from ..state import PassState
from .slots import texture_at, tilted
from .surface import Surface


def add_specular(look: Look, state: PassState, t: Triangles, s: Surface) -> Look:
    F90 = t.draw.finish.specular * texture_at(state, t, s, Slot.SPECULAR)[:, :1]
    F0 = np.minimum(t.draw.finish.reflectance * texture_at(state, t, s, Slot.SPECULAR_COLOR)[:, :3], 1)
    return look._replace(F0=F90 * F0, F90=F90)


def coats_at(state: PassState, t: Triangles, s: Surface, ray: Ray) -> Coats | None:
    if not t.draw.flags & (Flag.SHEEN | Flag.CLEARCOAT):
        return None
    finish = t.draw.finish
    return Coats(
        texture_at(state, t, s, Slot.SHEEN_COLOR)[:, :3] * finish.sheen_color,
        np.maximum(finish.sheen_roughness * texture_at(state, t, s, Slot.SHEEN_ROUGHNESS)[:, :1], FINEST_SHEEN),
        finish.clearcoat * texture_at(state, t, s, Slot.CLEARCOAT)[:, :1],
        finish.clearcoat_roughness * texture_at(state, t, s, Slot.CLEARCOAT_ROUGHNESS)[:, 1:2],
        tilted(state, t, s, ray, Slot.CLEARCOAT_NORMAL, finish.clearcoat_normal_scale),
    )


def transmission_at(state: PassState, t: Triangles, s: Surface) -> Array:
    return t.draw.finish.transmission * texture_at(state, t, s, Slot.TRANSMISSION)[:, :1]


def attenuation_at(state: PassState, t: Triangles, s: Surface) -> Array:
    poses = state.render_pass.poses
    scale = np.linalg.norm(unit(own_normal(t, s)) @ (poses.to_world[:3, :3] @ poses.to_rays[t.number, :, :3]).T, axis=1)
    way = scale * (s.winding * poses.handedness[t.number] <= 0) * texture_at(state, t, s, Slot.THICKNESS)[:, 1]
    return np.exp(-np.outer(way, t.draw.finish.absorption))
