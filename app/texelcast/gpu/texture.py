"""Puts textures into the texel pool: decode.comp makes level 0, mipmap.comp the rest, and prefilter.comp blurs."""

from collections.abc import Iterable, Sequence
from typing import Any

from ..errors import warn
from ..plan.render.light.environment import PREFILTERED_LEVELS, PREFILTERED_WIDTH, prefiltered_level
from ..plan.tiles import Tile
from ..scene.texture import Texture
from ..values import choices
from ..values.arrays import Size
from .device import Device
from .stages.glsl import bits
from .storage import Pool, TexelBuffer, Upload

PREFILTERED_ELEMENTS = PREFILTERED_LEVELS * PREFILTERED_WIDTH**2 // 2


def level_start(size: Size, level: int) -> int:
    """Where a level begins among a texture's elements; `mip` in filter/texture.glsl explains."""
    area = size[0] * size[1]
    quarters, halves = area + area // 3 + 4, 2 * max(size) + 2
    return quarters - (quarters >> 2 * level) + halves - (halves >> level)


def level_count(size: Size) -> int:
    return max(size).bit_length()


def pyramid_elements(size: Size) -> int:
    return level_start(size, level_count(size))


def build_levels(
    device: Device, size: Size, start: int, texel_buffer: TexelBuffer, name: str, variant: dict[str, Any], **inputs: Any
) -> None:
    """`texel_buffer` has that name in the variant's STORAGE, and level 0 begins at `start`, or would if the texel buffer held it."""
    kernel = device.kernel("texture/mipmap", **variant)
    for level in range(1, level_count(size)):
        first, (width, height) = start + level_start(size, level), (max(side >> level, 1) for side in size)
        with texel_buffer.editing(name, first, first + width * height) as storage:
            tile = Tile(0, 0, width, height)
            kernel.run_in_bands(tile=tile, source_size=size, start=max(start, 0), level=level, **inputs | storage)


def admit_textures(
    pool: Pool, textures: Iterable[Texture], panoramas: Sequence[Texture] = ()
) -> tuple[dict[Texture, tuple[int, int, int]], list[tuple[int, ...]]]:
    """Uploads what is missing. Gives each texture's width, height and address, and a panorama's blurs too."""
    stored = {texture: texture for texture in (*textures, *panoramas)}
    room = pool.most_elements - PREFILTERED_ELEMENTS * len(panoramas)
    while sum(pyramid_elements(texture.size) for texture in stored.values()) > room:
        largest = max(stored, key=lambda texture: pyramid_elements(stored[texture].size))
        stored[largest] = stored[largest].halved
    if shrunk := sum(original is not texture for original, texture in stored.items()):
        warn(
            f"the textures do not fit on {pool.device.name}, so the largest {shrunk} of them are drawn at a lower size"
        )
    prefiltered = [_prefiltered(pool, stored[each]) for each in panoramas]
    pool.admit([*(_upload(pool.device, texture) for texture in stored.values()), *prefiltered])
    pool.device.drop("texture upload")
    places = {original: (*texture.size, pool.address(texture, "texels") or 0) for original, texture in stored.items()}
    return places, [(*places[each], pool.address(stored[each], "prefiltered") or 0) for each in panoramas]


def _prefiltered(pool: Pool, panorama: Texture) -> Upload:
    def write(texel_buffer: TexelBuffer, start: int) -> None:
        place = (*panorama.size, pool.address(panorama, "texels"), start)
        kernel = pool.device.kernel("light/prefilter", WRAPS=bits(choices.WarpWrap, ("repeat", "clamp")))
        for number in range(1, PREFILTERED_LEVELS + 1):
            (width, height), count = prefiltered_level(panorama, number)
            with texel_buffer.editing("texels", start, start + PREFILTERED_ELEMENTS) as storage:
                kernel.run(
                    0,
                    width * height,
                    cost=8 * count,
                    panorama_at=place,
                    copy_number=number,
                    sample_count=count,
                    **storage,
                )

    return Upload(panorama, "prefiltered", PREFILTERED_ELEMENTS, write)


def _upload(device: Device, texture: Texture) -> Upload:
    def write(texel_buffer: TexelBuffer, start: int) -> None:
        pixels = TexelBuffer.holding(device, "texture upload", texture.pixels)
        device.kernel("texture/decode", IS_COLOR=texture.is_color).run_in_bands(
            tile=Tile(0, 0, *texture.size),
            channels=texture.pixels.shape[2],
            start=start,
            source_size=texture.size,
            pixels=pixels,
            new_texels=texel_buffer.image,
        )
        build_levels(device, texture.size, start, texel_buffer, "texels", {"STORAGE": "texture/texels.glsl"})

    return Upload(texture, "texels", pyramid_elements(texture.size), write)
