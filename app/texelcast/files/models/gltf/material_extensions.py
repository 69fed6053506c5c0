"""The material extensions, to and from the arguments of `Material`."""

import math
from typing import Any

import numpy as np

from ....scene.extensions import absorbs, has_own_specular, has_sheen
from ....scene.material import Material
from ....scene.texture import Slot
from ....values.color import to_linear, to_srgb
from . import schema

EXTENSION_OF = {
    Slot.TRANSMISSION: "transmission",
    Slot.THICKNESS: "volume",
    **dict.fromkeys((Slot.SPECULAR, Slot.SPECULAR_COLOR), "specular"),
    **dict.fromkeys((Slot.CLEARCOAT, Slot.CLEARCOAT_ROUGHNESS, Slot.CLEARCOAT_NORMAL), "clearcoat"),
    **dict.fromkeys((Slot.SHEEN_COLOR, Slot.SHEEN_ROUGHNESS), "sheen"),
}


def extension_textures(given: schema.MaterialExtensions) -> dict[Slot, schema.TextureInfo | None]:
    return {slot: getattr(getattr(given, name), f"{slot.prefix}texture") for slot, name in EXTENSION_OF.items()}


def read_extensions(given: schema.MaterialExtensions) -> dict[str, Any]:
    volume, coat, sheen = given.volume, given.clearcoat, given.sheen
    shares = {
        "transmission": given.transmission.transmission_factor,
        "specular": given.specular.specular_factor,
        "clearcoat": coat.clearcoat_factor,
        "clearcoat_roughness": coat.clearcoat_roughness_factor,
    }
    arguments: dict[str, Any] = {name: min(max(value, 0), 1) for name, value in shares.items()}
    arguments["ior"] = given.ior.ior and max(given.ior.ior, 1)
    arguments["specular_color"] = _encoded(given.specular.specular_color_factor, 16)
    arguments["clearcoat_normal_scale"] = coat.clearcoat_normal_texture.scale if coat.clearcoat_normal_texture else 1
    if any(sheen.sheen_color_factor):
        arguments["sheen_color"] = _encoded(sheen.sheen_color_factor)
        arguments["sheen_roughness"] = min(max(sheen.sheen_roughness_factor, 0), 1)
    if 0 < (volume.attenuation_distance or 0) < math.inf:
        arguments["thickness"], arguments["attenuation_distance"] = (
            max(volume.thickness_factor, 0),
            volume.attenuation_distance,
        )
        arguments["attenuation_color"] = _encoded(volume.attenuation_color)
    return arguments


def written_extensions(material: Material) -> dict[str, dict[str, Any]]:
    """The extensions that it needs, by their names after KHR_materials_, and still without their textures."""
    found: dict[str, dict[str, Any]] = {}
    if material.transmission:
        found["transmission"] = {"transmissionFactor": material.transmission}
    if absorbs(material):
        found["volume"] = {
            "thicknessFactor": material.thickness,
            "attenuationDistance": material.attenuation_distance,
            "attenuationColor": _linear(material.attenuation_color),
        }
    if has_own_specular(material):
        found["ior"] = {"ior": material.ior}
        found["specular"] = {
            "specularFactor": material.specular,
            "specularColorFactor": _linear(material.specular_color),
        }
    if material.clearcoat:
        found["clearcoat"] = {
            "clearcoatFactor": material.clearcoat,
            "clearcoatRoughnessFactor": material.clearcoat_roughness,
        }
    if has_sheen(material):
        found["sheen"] = {
            "sheenColorFactor": _linear(material.sheen_color),
            "sheenRoughnessFactor": material.sheen_roughness,
        }
    return found


def _encoded(linear: schema.Vec3, most: float = 1) -> tuple[float, ...]:
    return tuple(to_srgb(np.clip(linear, 0, None)).round(12).clip(0, most).tolist())  # so that white stays exactly 1


def _linear(color: Any) -> list[float]:
    return list(to_linear(np.array(color, float)).round(12).tolist())
