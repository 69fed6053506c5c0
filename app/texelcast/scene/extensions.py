"""glTF's material extensions: glass, the strength of a reflection, sheen and clearcoat."""

from collections.abc import Iterator
from typing import Protocol

from ..values.arrays import Triple
from .texture import Sampler, Slot


class Extended(Protocol):
    """What this module reads of a `Material`, which builds on it."""

    transmission: float
    thickness: float
    attenuation_color: Triple
    ior: float
    specular: float
    specular_color: tuple[float, ...]
    clearcoat: float
    sheen_color: Triple | None
    _samplers: dict[Slot, Sampler]


_WHITE = (1, 1, 1)
_Part = tuple[tuple[Slot, ...], dict[str, object], str]
"""The slots of a part, its other arguments with their defaults, and why it may be absent."""
_PARTS: tuple[_Part, ...] = (
    ((Slot.TRANSMISSION,), {}, "transmission is 0"),
    (
        (Slot.THICKNESS,),
        {"thickness": 0, "attenuation_color": _WHITE, "attenuation_distance": 1},
        "only glass that has transmission, a thickness and an attenuation_color absorbs light",
    ),
    ((Slot.SPECULAR, Slot.SPECULAR_COLOR), {"specular_color": _WHITE, "ior": 1.5}, "specular is 0"),
    (
        (Slot.CLEARCOAT, Slot.CLEARCOAT_ROUGHNESS, Slot.CLEARCOAT_NORMAL),
        {"clearcoat_roughness": 0, "clearcoat_normal_scale": 1},
        "clearcoat is 0",
    ),
    ((Slot.SHEEN_COLOR, Slot.SHEEN_ROUGHNESS), {"sheen_roughness": 0.5}, "there is no sheen_color"),
)


def absorbs(material: Extended) -> bool:
    return bool(material.transmission and material.thickness and material.attenuation_color != _WHITE)


def has_sheen(material: Extended) -> bool:
    return any(material.sheen_color or ())


def has_own_specular(material: Extended) -> bool:
    is_textured = not material._samplers.keys().isdisjoint((Slot.SPECULAR, Slot.SPECULAR_COLOR))
    return is_textured or (material.ior, material.specular, material.specular_color) != (1.5, 1, _WHITE)


def has_highlights(material: Extended) -> bool:
    """Whether its extensions alone make the material shiny."""
    reflects = material.specular and (material.transmission or has_own_specular(material))
    return bool(reflects or material.clearcoat or has_sheen(material))


def idle_slots(material: Extended) -> set[Slot]:
    return {slot for slots, _, _ in _absent(material) for slot in slots}


def idle_arguments(material: Extended) -> Iterator[tuple[str, list[str]]]:
    """Reasons, each with the arguments that were given and have no effect for that reason."""
    for slots, defaults, reason in _absent(material):
        textures = [f"{slot.prefix}texture" for slot in slots if slot in material._samplers]
        yield reason, textures + [name for name, usual in defaults.items() if getattr(material, name) != usual]


def _absent(material: Extended) -> Iterator[_Part]:
    present = material.transmission, absorbs(material), material.specular, material.clearcoat, has_sheen(material)
    return (part for part, is_there in zip(_PARTS, present, strict=True) if not is_there)
