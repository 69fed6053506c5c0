"""glTF's materials. Factors are linear, and colour textures are sRGB."""

from typing import Any

from .fields import NAME, Field, assign, within
from .texture import Texture
from .utils import format_color_vector


def _texture(channels: str) -> Field:
    return Field(
        lambda value: (
            value if value is None or isinstance(value, Texture) else Texture(source=value, source_channels=channels)
        )
    )


def _alpha_mode(value: str) -> str:
    if value not in ("OPAQUE", "MASK", "BLEND"):
        raise ValueError(f"it must be 'OPAQUE', 'MASK' or 'BLEND', not {value!r}")
    return value


def _switch(value: bool) -> bool:
    if not isinstance(value, bool):
        raise TypeError(f"it must be True or False, not {value!r}")
    return value


class Material:
    name, alphaMode, alphaCutoff = Field(NAME), Field(_alpha_mode, "OPAQUE"), Field(within(0, 1), 0.5)
    normalTexture, occlusionTexture, emissiveTexture = _texture("RGB"), _texture("R"), _texture("RGB")
    emissiveFactor = Field(lambda value: format_color_vector(value, 3), 0.0)
    doubleSided, smooth, wireframe = Field(_switch), Field(_switch), Field(_switch)

    def __init__(
        self,
        name: str | None = None,
        normalTexture: Any = None,
        occlusionTexture: Any = None,
        emissiveTexture: Any = None,
        emissiveFactor: Any = None,
        alphaMode: str | None = None,
        alphaCutoff: float | None = None,
        doubleSided: bool = False,
        smooth: bool = True,
        wireframe: bool = False,
    ) -> None:
        assign(self, name=name, alphaMode=alphaMode, alphaCutoff=alphaCutoff, emissiveFactor=emissiveFactor)
        assign(self, normalTexture=normalTexture, occlusionTexture=occlusionTexture, emissiveTexture=emissiveTexture)
        assign(self, doubleSided=doubleSided, smooth=smooth, wireframe=wireframe)

    @property
    def textures(self) -> set[Texture]:
        return {value for value in vars(self).values() if isinstance(value, Texture)}

    @property
    def is_transparent(self) -> bool:
        return False


class MetallicRoughnessMaterial(Material):
    baseColorFactor = Field(lambda value: format_color_vector(value, 4), 1.0)
    baseColorTexture, metallicRoughnessTexture = _texture("RGBA"), _texture("GB")
    metallicFactor, roughnessFactor = Field(within(0, 1), 1), Field(within(0, 1), 1)

    def __init__(
        self,
        name: str | None = None,
        normalTexture: Any = None,
        occlusionTexture: Any = None,
        emissiveTexture: Any = None,
        emissiveFactor: Any = None,
        alphaMode: str | None = None,
        alphaCutoff: float | None = None,
        doubleSided: bool = False,
        smooth: bool = True,
        wireframe: bool = False,
        baseColorFactor: Any = None,
        baseColorTexture: Any = None,
        metallicFactor: float = 1.0,
        roughnessFactor: float = 1.0,
        metallicRoughnessTexture: Any = None,
    ) -> None:
        super().__init__(
            name,
            normalTexture,
            occlusionTexture,
            emissiveTexture,
            emissiveFactor,
            alphaMode,
            alphaCutoff,
            doubleSided,
            smooth,
            wireframe,
        )
        assign(self, baseColorFactor=baseColorFactor, metallicFactor=metallicFactor, roughnessFactor=roughnessFactor)
        assign(self, baseColorTexture=baseColorTexture, metallicRoughnessTexture=metallicRoughnessTexture)

    @property
    def is_transparent(self) -> bool:
        cutoff, texture = self.alphaCutoff if self.alphaMode == "MASK" else 1, self.baseColorTexture
        return self.alphaMode != "OPAQUE" and bool(
            self.baseColorFactor[3] < cutoff or (texture and texture.is_transparent(cutoff))
        )
