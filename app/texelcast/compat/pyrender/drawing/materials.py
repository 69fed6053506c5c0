"""Materials. pyrender takes factors and vertex colours as linear light, except when it draws flat."""

from typing import Any

import numpy as np

from .... import Material
from ....values.arrays import Array
from ....values.color import to_srgb
from .. import material as theirs
from ..constants import GLTF
from ..texture import Texture
from .keeping import kept

_SLOTS = {
    "baseColorTexture": "",
    "emissiveTexture": "emissive_",
    "metallicRoughnessTexture": "metallic_roughness_",
    "normalTexture": "normal_",
    "occlusionTexture": "occlusion_",
}
_WRAPS = {GLTF.REPEAT: "repeat", GLTF.CLAMP_TO_EDGE: "clamp", GLTF.MIRRORED_REPEAT: "mirror"}
_FILTERS = {GLTF.NEAREST: "nearest", GLTF.LINEAR: "bilinear"}
_ALPHA_MODES: dict[str, Any] = {"OPAQUE": "opaque", "MASK": "cutout", "BLEND": "blend"}


def as_shown(colors: Array, is_flat: bool) -> Array:
    """Their (..., 4) as sRGB."""
    colors = colors.clip(0, 1)
    return colors if is_flat else np.concatenate([to_srgb(colors[..., :3]), colors[..., 3:]], axis=-1)


def strongest(color: Array) -> tuple[Array, float]:
    """A linear colour of any size, as an sRGB one and a factor."""
    peak = max(float(color.max()), 0)
    return to_srgb(color.clip(0) / (peak or 1)).clip(0, 1), peak


def material_of(source: theirs.Material, is_flat: bool, is_mapped: bool, **more: Any) -> Material:
    """`is_mapped` says whether its mesh has texture coordinates."""
    slots = list(_SLOTS)[: 1 if is_flat else None] if is_mapped else []
    textures = {name: each for name in slots if (each := getattr(source, name, None)) and each.source is not None}
    base = getattr(source, "baseColorFactor", np.ones(4))  # programs change these two in place
    state = (
        base.tobytes(),
        source.emissiveFactor.tobytes(),
        [(each._stamp, each.sampler._stamp) for each in textures.values()],
    )

    def make() -> Material:
        values = {key: value for name, each in textures.items() for key, value in _slot(_SLOTS[name], each).items()}
        if not is_flat:
            values["metallic"], values["roughness"] = (
                getattr(source, f"{name}Factor", 1) for name in ("metallic", "roughness")
            )
            values["emissive"], values["emissive_strength"] = strongest(source.emissiveFactor**2)  # as it does
        if not values.get("emissive_strength"):
            values = {key: value for key, value in values.items() if not key.startswith("emissive")}
        return Material(
            color=as_shown(base, is_flat),
            unlit=is_flat,
            alpha_mode=_ALPHA_MODES[source.alphaMode],
            alpha_cutoff=source.alphaCutoff if source.alphaMode == "MASK" else 0,  # whatever is blended has a depth
            **values | more,
        )

    return kept(source, (is_flat, is_mapped, *more.items()), state, make)


def _slot(prefix: str, texture: Texture) -> dict[str, Any]:
    def pixels() -> Array:
        image = np.atleast_3d(texture.source)
        image = image[..., [0, 0, 1]] if image.shape[2] == 2 else image  # green and blue
        return Material(image).texture  # type: ignore[return-value]

    sampler = texture.sampler
    values = {
        f"{prefix}texture": kept(texture, "pixels", None, pixels),
        f"{prefix}wrap": (_WRAPS[sampler.wrapS], _WRAPS[sampler.wrapT]),
        f"{prefix}filter": _FILTERS.get(sampler.minFilter, "trilinear"),
    }
    return values if prefix else values | {"pixelated": sampler.magFilter == GLTF.NEAREST}
