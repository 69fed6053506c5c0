"""Puts textures into the texel pool: decode.comp makes level 0, and mipmap.comp the rest."""

from collections.abc import Iterable
from typing import Any

from ..errors import warn
from ..scene.texture import Texture
from ..values.arrays import Size
from .device import Device
from .storage import Heap, Pool, Upload

TEXELS_UNIT = 2


def level_start(size: Size, level: int) -> int:
    """Where a level begins among a texture's cells; `mip` in filter/texture.glsl explains."""
    area = size[0] * size[1]
    quarters, halves = area + area // 3 + 4, 2 * max(size) + 2
    return quarters - (quarters >> 2 * level) + halves - (halves >> level)


def level_count(size: Size) -> int:
    return max(size).bit_length()


def pyramid_cells(size: Size) -> int:
    return level_start(size, level_count(size))


def build_levels(device: Device, size: Size, start: int, **variant: Any) -> None:
    kernel = device.kernel("mipmap", **variant)
    for level in range(1, level_count(size)):
        kernel.run(0, max(size[0] >> level, 1) * max(size[1] >> level, 1), source_size=size, start=start, level=level)


def admit_textures(pool: Pool, textures: Iterable[Texture]) -> dict[Texture, tuple[int, int, int]]:
    """Uploads what is missing, and gives each texture's width, height and address."""
    stored = {texture: texture for texture in textures}
    while sum(pyramid_cells(texture.size) for texture in stored.values()) > pool.most_cells:
        largest = max(stored, key=lambda texture: pyramid_cells(stored[texture].size))
        stored[largest] = stored[largest].halved
    if shrunk := sum(original is not texture for original, texture in stored.items()):
        warn(
            f"the textures do not fit on {pool.device.name}, so the largest {shrunk} of them are drawn at a lower size"
        )
    pool.admit([_upload(pool.device, texture) for texture in stored.values()])
    pool.device.drop("texture upload")
    return {original: (*texture.size, pool.address(texture, "texels") or 0) for original, texture in stored.items()}


def _upload(device: Device, texture: Texture) -> Upload:
    def write(heap: Heap, start: int) -> None:
        height, width, channels = texture.pixels.shape
        Heap.holding(device, "texture upload", texture.pixels).texture.use(0)
        heap.bind(TEXELS_UNIT)
        device.kernel("decode", IS_COLOR=texture.is_color).run(0, width * height, channels=channels, start=start)
        build_levels(device, texture.size, start, STORAGE="shared/texels.glsl")

    return Upload(texture, "texels", pyramid_cells(texture.size), write)
