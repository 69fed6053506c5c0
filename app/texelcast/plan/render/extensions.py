"""A draw's extensions, in the form that shading takes."""

from typing import NamedTuple

import numpy as np

from ...scene.extensions import absorbs, has_own_specular, has_sheen
from ...scene.material import Material, shine_of
from ...values.color import to_linear
from .flags import Flag


class Extensions(NamedTuple):
    """Colours are linear. The defaults change nothing."""

    transmission: float = 0
    absorption: tuple[float, ...] = (0, 0, 0)  # in its whole thickness, light falls to e to the minus this
    specular: float = 1
    reflectance: tuple[float, ...] = (0.04, 0.04, 0.04)  # square on
    sheen_color: tuple[float, ...] = (0, 0, 0)
    sheen_roughness: float = 1
    clearcoat: float = 0
    clearcoat_roughness: float = 0
    clearcoat_normal_scale: float = 1

    @staticmethod
    def of(material: Material) -> "Extensions":
        left, tint, sheen = to_linear(
            np.array([material.attenuation_color, material.specular_color, material.sheen_color or (0, 0, 0)], float)
        )
        lengths = absorbs(material) * min(material.thickness / material.attenuation_distance, 1e30)
        return Extensions(
            material.transmission,
            tuple(-np.log(left.clip(1e-30)) * lengths),
            material.specular,
            tuple(tint * ((material.ior - 1) / (material.ior + 1)) ** 2),
            tuple(sheen),
            material.sheen_roughness,
            material.clearcoat,
            material.clearcoat_roughness,
            material.clearcoat_normal_scale,
        )


def lit_extensions_of(material: Material) -> Flag:
    """The parts of its extensions that show only under lights."""
    parts = {Flag.SPECULAR: has_own_specular(material), Flag.SHEEN: has_sheen(material)}
    parts[Flag.CLEARCOAT] = material.clearcoat > 0
    return Flag(sum(flag for flag, is_there in parts.items() if is_there and shine_of(material)))
