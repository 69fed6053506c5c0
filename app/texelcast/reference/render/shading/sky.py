"""Draws the environment as the background, through any lens."""

import numpy as np

from ....plan.render.light.environment import Environment
from ....plan.render.passes import RenderPass
from ....scene.lens.equirectangular import equirectangular_point
from ....values.arrays import Array, unit
from ....values.color import to_srgb
from ....values.outputs import Output
from ...filter.anisotropic import filter_anisotropic
from ...light.prefilter import WHOLE_SPHERE, sharp
from ...light.tone import gamma_encoded, tone_mapped
from ..ray import Ray


def sky(render_pass: RenderPass, environment: Environment, ray: Ray, picture: Output) -> Array:
    """(n, 4), as that picture holds it."""
    turn = environment.to_panorama @ render_pass.transforms.to_world[:3, :3]
    panorama = sharp(environment.panorama)
    result = np.zeros((len(ray.p), 4))
    seen = ~np.isnan(ray.direction[:, 0])
    d, per_radian = ray.direction[seen] @ turn.T, panorama.size / WHOLE_SPHERE
    point, by_direction = equirectangular_point(np.empty(0), unit(d))
    jacobian = per_radian[:, None] * by_direction @ turn @ ray.jacobian[seen] / np.linalg.norm(d, axis=1)[:, None, None]
    light = filter_anisotropic(
        panorama, (point + WHOLE_SPHERE / 2) * per_radian, jacobian * (not render_pass.transforms.parallel)
    )
    if picture == "radiance":
        result[seen, :3] = light * environment.gain
        result[seen, 3] = 1
        return result
    encode = gamma_encoded if render_pass.tone_mapping == "gamma" else to_srgb
    result[seen, :3] = encode(tone_mapped(light * environment.gain, render_pass).clip(0, 1))
    result[seen, 3] = 1
    return np.rint(255 * result)
