"""Cuts a large frame into tiles that the device has room for."""

from ...plan.render.passes import RenderPass
from ...plan.render.tolerances import SPLAT_CELL
from ...plan.tiles import Tile
from ..device import Device
from .shading.results import pixel_bytes

MOST_SAMPLES = 1 << 25
MOST_RAYS = 1 << 23
MOST_HEIGHT = 4096
MOST_WIDTH = {1: 4096, 4: 2048, 16: 512}
"""By samples. A job of cover may take a whole row: 10,240 samples at most, which may each have an alpha test.

llvmpipe ends an invocation's loops without a word after 65,535 turns, and a GPU's watchdog ends long dispatches.
"""

MOST_SPLAT_SIDE = 256 * SPLAT_CELL
"""A column or a row of cells is one digit of the sort."""
SPLAT_BYTES = 48
"""Of the sums of a pixel's three slabs."""


def tiles_of(render_pass: RenderPass, window: Tile, device: Device) -> list[Tile]:
    """The first is the largest."""
    most_pixels = min(
        MOST_SAMPLES // render_pass.stored_samples // render_pass.transmittance_channels,
        device.block_bytes // (pixel_bytes(render_pass.outputs) + 1),
        MOST_RAYS if render_pass.transforms.optics else MOST_SAMPLES,
    )
    # The images of a tile have several texels for each pixel: across, for samples or channels, and down.
    whole_strips = device.image_side // max(render_pass.stored_samples, 4) // 64
    most_width = min(MOST_WIDTH[render_pass.samples], 64 * whole_strips)
    most_height = min(MOST_HEIGHT, device.image_side // render_pass.transmittance_channels)
    if render_pass.splats:
        most_width = min(most_width, MOST_SPLAT_SIDE)
        most_height = min(most_height, MOST_SPLAT_SIDE)
        most_pixels = min(most_pixels, device.block_bytes // SPLAT_BYTES)
    return window.split(most_width, most_pixels, most_height)


def tile_bytes(render_pass: RenderPass, tile: Tile) -> int:
    """Of its results."""
    return pixel_bytes(render_pass.outputs) * tile.width * tile.height
