"""An image with its sampler. Its top row comes first, and lies at v = 1."""

from typing import Any

from .fields import NAME, Field, assign
from .sampler import Sampler
from .utils import format_texture_source

GL_TEXTURE_2D, GL_UNSIGNED_BYTE = 0x0DE1, 0x1401


class Texture:
    name, sampler = Field(NAME), Field(lambda value: value or Sampler())
    source_channels, width, height, tex_type, data_format, _pixels = (Field() for _ in range(6))

    def __init__(
        self,
        name: str | None = None,
        sampler: Sampler | None = None,
        source: Any = None,
        source_channels: str | None = None,
        width: int | None = None,
        height: int | None = None,
        tex_type: int = GL_TEXTURE_2D,
        data_format: int = GL_UNSIGNED_BYTE,
    ) -> None:
        assign(self, name=name, sampler=sampler, source_channels=source_channels, source=source)
        assign(self, width=width, height=height, tex_type=tex_type, data_format=data_format)

    @property
    def source(self) -> Any:
        return self._pixels

    @source.setter
    def source(self, value: Any) -> None:
        self._pixels = format_texture_source(value, self.source_channels)

    def is_transparent(self, cutoff: float = 1.0) -> bool:
        has_alpha = self.source is not None and self.source_channels == "RGBA"
        return has_alpha and bool((self.source[..., 3] < 255 * cutoff).any())

    def delete(self) -> None:
        """There is nothing to free."""
