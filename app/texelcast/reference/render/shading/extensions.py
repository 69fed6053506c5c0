"""A draw's material extensions: glass, the strength of its reflection, sheen and clearcoat."""

import numpy as np

from ....plan.render.flags import Flag
from ....plan.render.tolerances import FINEST_SHEEN
from ....scene.texture import Slot
from ....values.arrays import Array, unit
from ...light.brdf import BrdfParameters
from ...light.lobes import Lobes
from ..draw import Triangles
from ..ray import Ray
from ..state import PassState
from .normal import own_normal
from .slots import texture_at, tilted
from .surface import Surface


def add_specular(brdf: BrdfParameters, state: PassState, t: Triangles, s: Surface) -> BrdfParameters:
    F90 = t.draw.extensions.specular * texture_at(state, t, s, Slot.SPECULAR)[:, :1]
    F0 = np.minimum(t.draw.extensions.reflectance * texture_at(state, t, s, Slot.SPECULAR_COLOR)[:, :3], 1)
    return brdf._replace(F0=F90 * F0, F90=F90)


def lobes_at(state: PassState, t: Triangles, s: Surface, ray: Ray) -> Lobes | None:
    if not t.draw.flags & (Flag.SHEEN | Flag.CLEARCOAT):
        return None
    extensions = t.draw.extensions
    return Lobes(
        texture_at(state, t, s, Slot.SHEEN_COLOR)[:, :3] * extensions.sheen_color,
        np.maximum(extensions.sheen_roughness * texture_at(state, t, s, Slot.SHEEN_ROUGHNESS)[:, :1], FINEST_SHEEN),
        extensions.clearcoat * texture_at(state, t, s, Slot.CLEARCOAT)[:, :1],
        extensions.clearcoat_roughness * texture_at(state, t, s, Slot.CLEARCOAT_ROUGHNESS)[:, 1:2],
        tilted(state, t, s, ray, Slot.CLEARCOAT_NORMAL, extensions.clearcoat_normal_scale),
    )


def transmission_at(state: PassState, t: Triangles, s: Surface) -> Array:
    return t.draw.extensions.transmission * texture_at(state, t, s, Slot.TRANSMISSION)[:, :1]


def attenuation_at(state: PassState, t: Triangles, s: Surface) -> Array:
    transforms = state.render_pass.transforms
    scale = np.linalg.norm(
        unit(own_normal(t, s)) @ (transforms.to_world[:3, :3] @ transforms.to_rays[t.number, :, :3]).T, axis=1
    )
    way = scale * (s.winding * transforms.handedness[t.number] <= 0) * texture_at(state, t, s, Slot.THICKNESS)[:, 1]
    return np.exp(-np.outer(way, t.draw.extensions.absorption))
