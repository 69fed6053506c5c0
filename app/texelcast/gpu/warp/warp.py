"""Runs warp.comp."""

from typing import Any

import numpy as np

from ... import progress
from ...plan.tiles import Tile
from ...plan.warp import AREA_BUDGET, WHOLE, Geometry, Grids, Homography, WarpJob, cell_corners, cells_by_block
from ...values import choices
from ...values.arrays import Array, chunks
from .. import texture as mipmap
from ..compact import clear_marks, run_on_marked
from ..device import Device
from ..drivers.interface import Image
from ..stages.glsl import Mark, bits, filter_cost
from ..storage import Pool, TexelBuffer
from .locate import locate

HOMOGRAPHY, ONE_CELL, MANY_CELLS, TABLE = range(4)
TILE_SIDE = 2048
BAND_PIXELS = 1 << 18  # are uploaded at a time, so that packing them stays in the cache
AREA_STEPS = 4  # with more, the largest footprints could use up the turns that llvmpipe allows an invocation
KEPT_BYTES = 1 << 27
"""A source up to this size keeps its texture for the next warp, which then allocates nothing."""


def warp(maps: Pool, job: WarpJob) -> Array:
    """`maps` keeps the tables of free maps and lenses."""
    device, result = maps.device, job.blank()
    tiles = Tile(0, 0, *job.size).split(TILE_SIDE, (TILE_SIDE + 7) * TILE_SIDE)
    split = job.source is not None and job.source.shape[2] == 2 and job.source.nbytes > device.texel_buffer_bytes
    variant = _source_variant(job) | {"SPLIT": split, "MIPS": False}
    image, wishes = device.keep_image("warped", tiles[0].size, 4, result.dtype.type), device.keep_buffer("wishes", 4)
    try:
        inputs = {"result": image, "wishes": wishes} | _upload(device, job.source, split, job.rows_read)
        for tile in progress.steps(tiles, len(tiles), "warping"):
            wishes.write(bytes(4))
            kind, geometry = _geometry(maps, job.geometry, tile, tiles)
            passes = _Passes(device, job, tile, variant | kind, inputs | geometry)
            passes.run()
            # Most warps never leave level 0, so the other levels are made only once a pixel has asked for them.
            if not variant["MIPS"] and any(wishes.read(4)):
                variant["MIPS"], every_row = True, range(job.source_size[1])
                inputs |= _upload(device, job.source, split, every_row) if job.rows_read != every_row else {}
                inputs["source_mips"] = _build_mips(device, job, variant, inputs)
                passes.redo(Mark.WANTS_MIPS, variant, inputs)
            image.read_into(result[tile.region])
        device.confirm("warping")
    finally:
        device.drop("warp mips")
        device.drop("warp second channel")
        if job.source is not None and job.source.nbytes > KEPT_BYTES:
            device.drop("warp source")
    return result


def _upload(device: Device, source: Array | None, split: bool, rows: range) -> dict[str, Any]:
    """Only those rows of the source are filled."""
    if source is None:
        return {}
    parts = {"source": source[..., :1], "second_channel": source[..., 1:]} if split else {"source": source}
    return {name: _filled(device, f"warp {name.replace('_', ' ')}", part, rows) for name, part in parts.items()}


def _filled(device: Device, name: str, pixels: Array, rows: range) -> Image:
    (height, width, channels), is_packed = pixels.shape, is_packable(pixels)
    per_cell, layout = (2, (2, np.uint32)) if is_packed else (1, (channels, pixels.dtype.type))
    texel_buffer = TexelBuffer.kept(device, name, -(-height * width // per_cell), *layout)
    top = rows.start & ~1  # bands start on even rows, so that none starts inside a cell
    for span in chunks(rows.stop - top, max(BAND_PIXELS // width & ~1, 2)):
        band = np.ascontiguousarray(pixels[top:][span])
        texel_buffer.write(
            (top + span.start) * width // per_cell, _pairs_of(band) if is_packed else band.reshape(-1, channels)
        )
    return texel_buffer.image


def is_packable(pixels: Array) -> bool:
    """Whether each two pixels travel as two words. Drivers convert three channels slowly, or not at all."""
    return pixels.dtype == np.uint8 and pixels.shape[2] >= 3


def _pairs_of(pixels: Array) -> Array:
    """(n, 2). The last two bytes of a pair of RGB pixels are the next pair's first, and mean nothing."""
    flat, stride = pixels.reshape(-1), 2 * pixels.shape[2]
    if stride == 8 and len(flat) % 8 == 0:
        return flat.view(np.uint32).reshape(-1, 2)
    pairs = np.empty(-(-len(flat) // stride), np.uint64)
    pairs[:-1] = np.ndarray(len(pairs) - 1, np.uint64, flat, strides=(stride,))
    pairs[-1] = int.from_bytes(flat[stride * (len(pairs) - 1) :], "little")
    return pairs.view(np.uint32).reshape(-1, 2)


def _source_variant(job: WarpJob) -> dict[str, Any]:
    return {
        "ALPHA": job.source.shape[2] - 1 if job.source is not None and job.alpha else -1,
        "PACKED": job.source.shape[2] if job.source is not None and is_packable(job.source) else 0,
        "LINEAR_LIGHT": job.linear_light,
        "FINITE_TEXELS": job.source is not None and job.source.dtype.kind != "f",
        "WRAPS": bits(choices.WarpWrap, job.wraps),
        "WRAP_ACROSS": choices.options(choices.WarpWrap).index(job.wraps[0]),
        "WRAP_DOWN": choices.options(choices.WarpWrap).index(job.wraps[1]),
    }


def _build_mips(device: Device, job: WarpJob, variant: dict[str, Any], inputs: dict[str, Any]) -> Image:
    skipped = mipmap.level_start(job.source_size, 1)  # level 0 is the source itself
    cells = mipmap.pyramid_elements(job.source_size) - skipped
    mips = device.keep("warp mips", cells, lambda: TexelBuffer(device, cells, 4, np.float32))
    variant = variant | {"STORAGE": "warp/source.glsl"}
    mipmap.build_levels(device, job.source_size, -skipped, mips, "source_mips", variant, **inputs)
    return mips.image


def _geometry(maps: Pool, geometry: Geometry, tile: Tile, tiles: list[Tile]) -> tuple[dict[str, int], dict[str, Any]]:
    """The constant GEOMETRY, and the inputs of that kind."""
    if isinstance(geometry, Homography):
        return {"GEOMETRY": HOMOGRAPHY}, _homography(geometry, tile)
    if isinstance(geometry, Grids):
        return {"GEOMETRY": ONE_CELL if geometry.shape == (1, 1) else MANY_CELLS}, _grids(maps.device, geometry, tile)
    return {"GEOMETRY": TABLE}, {"table_at": locate(maps, geometry, tile, tiles), "grid": maps.texel_buffer.image}


class _Passes:
    """The passes of warp.comp over one tile."""

    def __init__(
        self, device: Device, job: WarpJob, tile: Tile, variant: dict[str, Any], inputs: dict[str, Any]
    ) -> None:
        dtype = np.float32 if job.source is None else job.source.dtype.type
        if job.onto is not None:
            inputs["onto"] = device.keep_image("onto", inputs["result"].size, job.onto.shape[2], dtype)
            inputs["onto"].write(np.ascontiguousarray(job.onto[tile.region]))
        steps = min(device.tuning.steps, AREA_STEPS) if job.filter == "area" else device.tuning.steps
        self._device, self._tile, self._items_per_strip = device, tile, 64 // steps
        self._cost = steps * (filter_cost([job.filter], AREA_BUDGET) + 4 * inputs.get("most_cells", 1))
        self._variant = variant | {
            "STEPS": steps,
            "FADES_OVER_A_TEXEL": job.fades_over_a_texel,
            "CUT_BY_SOURCE": job.cut_by_source,
            "CUT_BY_QUAD": job.cut_by_quad,
            "FILTERS": (job.filter,),
            "BLENDS": job.filter != "nearest",
            "COORDINATES": job.source is None,
            "ONTO": job.onto is not None,
            "FORMAT": inputs["result"].format,
            "AREA_BUDGET": AREA_BUDGET,
            "WHOLE": WHOLE,
        }
        self._inputs: dict[str, Any] = inputs | {
            "marks": clear_marks(device, tile.strips, Mark.SHOWN, Mark.WANTS_MIPS),
            "tile": tile,
            "source_size": job.source_size,
            "fill": (*job.fill, 0, 0, 0)[:4],
        }

    def run(self) -> None:
        self._device.kernel("warp/warp", EDGES=False, **self._variant).run_in_bands(cost=self._cost, **self._inputs)
        self.redo(Mark.SHOWN, {}, {})

    def redo(self, marked: Mark, variant: dict[str, Any], inputs: dict[str, Any]) -> None:
        """With those changes."""
        kernel = self._device.kernel("warp/warp", EDGES=True, **self._variant | variant)
        run_on_marked(kernel, marked, self._tile.strips, self._items_per_strip, self._cost, self._inputs | inputs)


def _homography(geometry: Homography, tile: Tile) -> dict[str, Any]:
    """The shader counts pixels from the tile's corner. Moving there in float64 keeps far tiles exact."""
    uniforms = {}
    for name, matrix in (("to_source", geometry.to_source), ("to_quad", geometry.to_quad)):
        if matrix is not None:
            moved = matrix @ [[1, 0, tile.x], [0, 1, tile.y], [0, 0, 1]]
            uniforms[name] = (moved / np.abs(moved[2] * (*tile.size, 1)).max()).astype(np.float32)
    return uniforms


def _grids(device: Device, geometry: Grids, tile: Tile) -> dict[str, Any]:
    """Uploads each cell's corners in the output and in the source, and then the cells near each block."""
    output = cell_corners(geometry.output) - (tile.x, tile.y)
    parts = [np.concatenate([output, cell_corners(geometry.source)], axis=1).astype(np.float32).reshape(-1, 4)]
    most_cells = 1
    if len(output) > 1:
        starts, listed = cells_by_block(output, np.zeros(2), 8, (-(-tile.width // 8), -(-tile.height // 8)))
        lists = np.zeros((len(starts) + len(listed), 4), np.float32)
        lists.view(np.int32)[:, 0] = np.concatenate([len(parts[0]) + len(starts) + starts, listed])
        parts.append(lists)
        most_cells = int(np.diff(starts).max())
    cells = np.concatenate(parts)
    texel_buffer = device.keep("grid", len(cells), lambda: TexelBuffer(device, len(cells)))
    texel_buffer.write(0, cells)
    return {"grid": texel_buffer.image, "grid_shape": geometry.shape, "most_cells": most_cells}
