"""Puts textures into the texel pool: decode.comp makes level 0, mipmap.comp the rest, and prefilter.comp blurs."""

from collections.abc import Iterable, Sequence
from typing import Any

from ..errors import warn
from ..plan.render.light.environment import BLUR_WIDTH, BLURS, blur_of
from ..plan.tiles import Tile
from ..scene.texture import Texture
from ..values import choices
from ..values.arrays import Size
from .device import Device
from .stages.glsl import bits
from .storage import Heap, Pool, Upload

BLUR_CELLS = BLURS * BLUR_WIDTH**2 // 2


def level_start(size: Size, level: int) -> int:
    """Where a level begins among a texture's cells; `mip` in filter/texture.glsl explains."""
    area = size[0] * size[1]
    quarters, halves = area + area // 3 + 4, 2 * max(size) + 2
    return quarters - (quarters >> 2 * level) + halves - (halves >> level)


def level_count(size: Size) -> int:
    return max(size).bit_length()


def pyramid_cells(size: Size) -> int:
    return level_start(size, level_count(size))


def build_levels(
    device: Device, size: Size, start: int, heap: Heap, name: str, variant: dict[str, Any], **inputs: Any
) -> None:
    """`heap` has that name in the variant's STORAGE, and level 0 begins at `start`, or would if the heap held it."""
    kernel = device.kernel("texture/mipmap", **variant)
    for level in range(1, level_count(size)):
        first, (width, height) = start + level_start(size, level), (max(side >> level, 1) for side in size)
        with heap.editing(name, first, first + width * height) as storage:
            tile = Tile(0, 0, width, height)
            kernel.run_in_bands(tile=tile, source_size=size, start=max(start, 0), level=level, **inputs | storage)


def admit_textures(
    pool: Pool, textures: Iterable[Texture], panoramas: Sequence[Texture] = ()
) -> tuple[dict[Texture, tuple[int, int, int]], list[tuple[int, ...]]]:
    """Uploads what is missing. Gives each texture's width, height and address, and a panorama's blurs too."""
    stored = {texture: texture for texture in (*textures, *panoramas)}
    room = pool.most_cells - BLUR_CELLS * len(panoramas)
    while sum(pyramid_cells(texture.size) for texture in stored.values()) > room:
        largest = max(stored, key=lambda texture: pyramid_cells(stored[texture].size))
        stored[largest] = stored[largest].halved
    if shrunk := sum(original is not texture for original, texture in stored.items()):
        warn(
            f"the textures do not fit on {pool.device.name}, so the largest {shrunk} of them are drawn at a lower size"
        )
    blurs = [_blurs(pool, stored[each]) for each in panoramas]
    pool.admit([*(_upload(pool.device, texture) for texture in stored.values()), *blurs])
    pool.device.drop("texture upload")
    places = {original: (*texture.size, pool.address(texture, "texels") or 0) for original, texture in stored.items()}
    return places, [(*places[each], pool.address(stored[each], "blurs") or 0) for each in panoramas]


def _blurs(pool: Pool, panorama: Texture) -> Upload:
    def write(heap: Heap, start: int) -> None:
        place = (*panorama.size, pool.address(panorama, "texels"), start)
        kernel = pool.device.kernel("light/prefilter", WRAPS=bits(choices.WarpWrap, ("repeat", "clamp")))
        for number in range(1, BLURS + 1):
            (width, height), count = blur_of(panorama, number)
            with heap.editing("texels", start, start + BLUR_CELLS) as storage:
                kernel.run(
                    0,
                    width * height,
                    cost=8 * count,
                    panorama_at=place,
                    copy_number=number,
                    sample_count=count,
                    **storage,
                )

    return Upload(panorama, "blurs", BLUR_CELLS, write)


def _upload(device: Device, texture: Texture) -> Upload:
    def write(heap: Heap, start: int) -> None:
        pixels = Heap.holding(device, "texture upload", texture.pixels)
        device.kernel("texture/decode", IS_COLOR=texture.is_color).run_in_bands(
            tile=Tile(0, 0, *texture.size),
            channels=texture.pixels.shape[2],
            start=start,
            source_size=texture.size,
            pixels=pixels,
            new_texels=heap.image,
        )
        build_levels(device, texture.size, start, heap, "texels", {"STORAGE": "texture/texels.glsl"})

    return Upload(texture, "texels", pyramid_cells(texture.size), write)
