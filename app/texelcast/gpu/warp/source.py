"""Puts the image that is to be warped on the device."""

import numpy as np

from ...plan.warp import WarpJob
from ...values import choices
from ...values.arrays import Array, Size, ceil_div, chunks
from ..device import Device
from ..stages.declaration import Inputs, Reads, Stage, Writes
from ..stages.glsl import bits
from ..stages.resources import Image
from ..storage import KeptTexelBuffer
from ..texture import Level, build_levels, level_start, pyramid_elements

BAND_PIXELS = 1 << 18  # are uploaded at a time, so that packing them stays in the cache
KEPT_BYTES = 1 << 27
"""A source up to this size keeps its texture for the next warp, which then allocates nothing."""


class Source(Inputs):
    """warp/source.glsl."""

    source: Reads[Image | None]
    second_channel: Reads[Image | None]
    SPLIT: bool
    source_mips: Reads[Image | None]
    MIPS: bool
    source_size: Size
    ALPHA: int
    PACKED: int
    LINEAR_LIGHT: bool
    FINITE_TEXELS: bool
    WRAPS: int
    WRAP_ACROSS: int
    WRAP_DOWN: int


class SourceMipmap(Stage):
    shader = "texture/mipmap"

    making: Level
    STORAGE: str
    source: Source
    new_source_mips: Writes[Image]


class SourceMemory:
    """Serves one source after another."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._pixels = KeptTexelBuffer(device)
        self._second_channel = KeptTexelBuffer(device)
        self._mips = KeptTexelBuffer(device)

    def upload(self, job: WarpJob, rows: range) -> Source:
        """Only those rows of the source are filled."""
        pixels = job.source
        first = second = None
        if pixels is not None and pixels.shape[2] == 2 and pixels.nbytes > self._device.texel_buffer_bytes:
            first = _filled(self._pixels, pixels[..., :1], rows)
            second = _filled(self._second_channel, pixels[..., 1:], rows)
        elif pixels is not None:
            first = _filled(self._pixels, pixels, rows)
        wraps = choices.options(choices.WarpWrap)
        return Source(
            source=first,
            second_channel=second,
            SPLIT=second is not None,
            source_mips=None,
            MIPS=False,
            source_size=job.source_size,
            ALPHA=pixels.shape[2] - 1 if pixels is not None and job.alpha else -1,
            PACKED=pixels.shape[2] if pixels is not None and is_packable(pixels) else 0,
            LINEAR_LIGHT=job.linear_light,
            FINITE_TEXELS=pixels is not None and pixels.dtype.kind != "f",
            WRAPS=bits(choices.WarpWrap, job.wraps),
            WRAP_ACROSS=wraps.index(job.wraps[0]),
            WRAP_DOWN=wraps.index(job.wraps[1]),
        )

    def with_mips(self, job: WarpJob, source: Source) -> Source:
        every_row = range(job.source_size[1])
        if job.rows_read != every_row:
            source = self.upload(job, every_row)
        skipped = level_start(job.source_size, 1)  # level 0 is the source itself
        mips = self._mips.of(pyramid_elements(job.source_size) - skipped, 4, np.float32)
        whole = source.replace(source_mips=mips.image, MIPS=True)

        def mipmap(making: Level, target: Image) -> SourceMipmap:
            return SourceMipmap(making=making, STORAGE="warp/source.glsl", source=whole, new_source_mips=target)

        build_levels(self._device, job.source_size, -skipped, mips, mipmap)
        return whole

    def end(self, job: WarpJob) -> None:
        self._mips.drop()
        self._second_channel.drop()
        if job.source is not None and job.source.nbytes > KEPT_BYTES:
            self._pixels.drop()


def _filled(kept: KeptTexelBuffer, pixels: Array, rows: range) -> Image:
    height, width, channels = pixels.shape
    is_packed = is_packable(pixels)
    pixels_per_element = 2 if is_packed else 1
    layout = (2, np.uint32) if is_packed else (channels, pixels.dtype.type)
    texel_buffer = kept.of(ceil_div(height * width, pixels_per_element), *layout)
    top = _down_to_even(rows.start)  # so that no band starts inside an element
    for span in chunks(rows.stop - top, max(_down_to_even(BAND_PIXELS // width), 2)):
        band = np.ascontiguousarray(pixels[top:][span])
        start = (top + span.start) * width // pixels_per_element
        texel_buffer.write(start, _pairs_of(band) if is_packed else band.reshape(-1, channels))
    return texel_buffer.image


def _down_to_even(number: int) -> int:
    return number - number % 2


def is_packable(pixels: Array) -> bool:
    """Whether each two pixels travel as two words. Drivers convert three channels slowly, or not at all."""
    return pixels.dtype == np.uint8 and pixels.shape[2] >= 3


def _pairs_of(pixels: Array) -> Array:
    """(n, 2). The last two bytes of a pair of RGB pixels are the next pair's first, and mean nothing."""
    flat = pixels.reshape(-1)
    stride = 2 * pixels.shape[2]
    if stride == 8 and len(flat) % 8 == 0:
        return flat.view(np.uint32).reshape(-1, 2)
    pairs = np.empty(ceil_div(len(flat), stride), np.uint64)
    pairs[:-1] = np.ndarray(len(pairs) - 1, np.uint64, flat, strides=(stride,))
    pairs[-1] = int.from_bytes(flat[stride * (len(pairs) - 1) :], "little")
    return pairs.view(np.uint32).reshape(-1, 2)
