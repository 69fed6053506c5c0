"""How a texture is filtered and wrapped, in glTF's numbers."""

from .constants import GLTF
from .fields import NAME, Field, assign


class Sampler:
    name, magFilter, minFilter, wrapS, wrapT = Field(NAME), Field(), Field(), Field(), Field()

    def __init__(
        self,
        name: str | None = None,
        magFilter: int | None = None,
        minFilter: int | None = None,
        wrapS: int = GLTF.REPEAT,
        wrapT: int = GLTF.REPEAT,
    ) -> None:
        assign(self, name=name, magFilter=magFilter, minFilter=minFilter, wrapS=wrapS, wrapT=wrapT)
