"""Puts textures into the texel pool: decode.comp makes level 0, mipmap.comp the rest, and prefilter.comp blurs."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack

from ..errors import warn
from ..plan.render.light.environment import PREFILTERED_LEVELS, PREFILTERED_WIDTH, prefiltered_level
from ..plan.tiles import Tile
from ..scene.texture import TextureImage
from ..values import choices
from ..values.arrays import Size
from .compact import items_in_bands
from .device import Device
from .stages.declaration import Inputs, Reads, Stage, Writes
from .stages.glsl import bits
from .stages.resources import Image
from .storage import KeptTexelBuffer, Pool, TexelBuffer, Upload

PANORAMA_WRAPS = bits(choices.WarpWrap, ("repeat", "clamp"))
PREFILTERED_ELEMENTS = PREFILTERED_LEVELS * PREFILTERED_WIDTH**2 // 2


class Decode(Stage):
    shader = "texture/decode"

    pixels: Reads[Image]
    channels: int
    IS_COLOR: bool
    new_texels: Writes[Image]
    first_edited_row: int
    source_size: Size
    start: int
    tile: Tile
    STEPS: int


class Level(Inputs):
    """What mipmap.comp takes, wherever the levels are stored."""

    start: int
    level: int
    first_edited_row: int
    tile: Tile
    STEPS: int


class Mipmap(Stage):
    shader = "texture/mipmap"

    making: Level
    STORAGE: str
    texels: Reads[Image]
    new_texels: Writes[Image]
    source_size: Size


class Prefilter(Stage):
    shader = "light/prefilter"

    texels: Reads[Image]
    new_texels: Writes[Image]
    first_edited_row: int
    panorama_at: tuple[int, ...]
    WRAPS: int
    copy_number: int
    sample_count: int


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
    device: Device, size: Size, start: int, levels: TexelBuffer, stage_for: Callable[[Level, Image], Stage]
) -> None:
    """Level 0 begins at `start`, or would if the buffer held it. `stage_for` is also given the image to write to."""
    steps = device.tuning.steps
    for level in range(1, level_count(size)):
        first = start + level_start(size, level)
        tile = Tile(0, 0, max(size[0] >> level, 1), max(size[1] >> level, 1))
        with levels.editing(first, first + tile.width * tile.height) as edit:
            making = Level(start=max(start, 0), level=level, first_edited_row=edit.first_row, tile=tile, STEPS=steps)
            device.run(stage_for(making, edit.target), items_in_bands(tile, steps))


def make_mip_levels(device: Device, size: Size, start: int, texels: TexelBuffer) -> None:
    """Of a scene's texture."""

    def mipmap(making: Level, target: Image) -> Mipmap:
        storage = "texture/texels.glsl"
        return Mipmap(making=making, STORAGE=storage, texels=texels.image, new_texels=target, source_size=size)

    build_levels(device, size, start, texels, mipmap)


def admit_textures(
    pool: Pool, textures: Iterable[TextureImage], panoramas: Sequence[TextureImage] = ()
) -> tuple[dict[TextureImage, tuple[int, int, int]], list[tuple[int, ...]]]:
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
    with ExitStack() as stack:
        staging = KeptTexelBuffer(pool.device)
        stack.callback(staging.drop)
        pool.admit([*(_upload(pool.device, texture, staging) for texture in stored.values()), *prefiltered])
    places = {original: (*texture.size, pool.address(texture, "texels") or 0) for original, texture in stored.items()}
    return places, [(*places[each], pool.address(stored[each], "prefiltered") or 0) for each in panoramas]


def _prefiltered(pool: Pool, panorama: TextureImage) -> Upload:
    def write(texels: TexelBuffer, start: int) -> None:
        for number in range(1, PREFILTERED_LEVELS + 1):
            (width, height), count = prefiltered_level(panorama, number)
            with texels.editing(start, start + PREFILTERED_ELEMENTS) as edit:
                prefilter = Prefilter(
                    texels=texels.image,
                    new_texels=edit.target,
                    first_edited_row=edit.first_row,
                    panorama_at=(*panorama.size, pool.address(panorama, "texels") or 0, start),
                    WRAPS=PANORAMA_WRAPS,
                    copy_number=number,
                    sample_count=count,
                )
                pool.device.run(prefilter, width * height, cost=8 * count)

    return Upload(panorama, "prefiltered", PREFILTERED_ELEMENTS, write)


def _upload(device: Device, texture: TextureImage, staging: KeptTexelBuffer) -> Upload:
    def write(texels: TexelBuffer, start: int) -> None:
        decode = Decode(
            pixels=staging.holding(texture.pixels),
            channels=texture.pixels.shape[2],
            IS_COLOR=texture.is_color,
            new_texels=texels.image,
            first_edited_row=0,
            source_size=texture.size,
            start=start,
            tile=Tile(0, 0, *texture.size),
            STEPS=device.tuning.steps,
        )
        device.run(decode, items_in_bands(decode.tile, decode.STEPS))
        make_mip_levels(device, texture.size, start, texels)

    return Upload(texture, "texels", pyramid_elements(texture.size), write)
