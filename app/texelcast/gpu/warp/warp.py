"""Runs warp.comp."""

import numpy as np

from ... import progress
from ...plan.tiles import Tile
from ...plan.warp import AREA_BUDGET, WHOLE, WarpJob
from ...values import choices
from ...values.arrays import Array
from ..compact import Compaction, Worklist, items_in_bands
from ..drivers.interface import Download
from ..stages.declaration import Reads, Stage, Writes
from ..stages.glsl import Mark, filter_cost
from ..stages.resources import Buffer, Image
from ..storage import KeptImage, KeptTexelBuffer, Pool
from .geometry import Placing, placing_of
from .source import Source, SourceMemory

TILE_SIDE = 2048


class Warp(Stage):
    shader = "warp/warp"

    tile: Tile
    STEPS: int
    EDGES: bool
    worklist: Worklist
    placing: Placing
    COORDINATES: bool

    source: Source
    FILTERS: tuple[choices.Filter, ...]
    AREA_BUDGET: float
    BLENDS: bool
    FADES_OVER_A_TEXEL: bool
    CUT_BY_SOURCE: bool
    CUT_BY_QUAD: bool
    WHOLE: float

    onto: Reads[Image | None]
    ONTO: bool
    fill: tuple[float, ...]
    result: Writes[Image]
    FORMAT: str
    marks: Writes[Buffer]
    wishes: Writes[Buffer]


class Warper:
    """Warps images on one device. `maps` keeps the tables of free maps and lenses."""

    def __init__(self, maps: Pool, compaction: Compaction) -> None:
        self.device = maps.device
        self._maps = maps
        self._compaction = compaction
        self._sources = SourceMemory(self.device)
        self._grid = KeptTexelBuffer(self.device)
        self._onto = KeptImage(self.device)
        self._result = KeptImage(self.device)
        self._wishes = self.device.buffer(4)

    def warp(self, job: WarpJob) -> Array:
        result = job.blank()
        tiles = Tile(0, 0, *job.size).split(TILE_SIDE, (TILE_SIDE + 7) * TILE_SIDE)
        image = self._result.of(tiles[0].size, 4, result.dtype.type)
        try:
            source = self._sources.upload(job, job.rows_read)
            for tile in progress.steps(tiles, len(tiles), "warping"):
                source = self._fill(job, source, tile, tiles, image)
                self.device.read("warping", Download(image, result[tile.region]))
        finally:
            self._sources.end(job)
        return result

    def warp_on_device(self, job: WarpJob, tile: Tile, result: Image) -> None:
        try:
            self._fill(job, self._sources.upload(job, job.rows_read), tile, [tile], result)
        finally:
            self._sources.end(job)

    def _fill(self, job: WarpJob, source: Source, tile: Tile, tiles: list[Tile], result: Image) -> Source:
        """Warps one of the tiles. The source that it returns may have gained its mip levels."""
        placing, most_cells = placing_of(job.geometry, tile, tiles, self._maps, self._grid)
        stage = self._stage(job, tile, placing, source, result)
        cost = stage.STEPS * (filter_cost([job.filter], AREA_BUDGET) + 4 * most_cells)
        self.device.run(stage, items_in_bands(tile, stage.STEPS), cost=cost)
        self._redo(stage, Mark.SHOWN, cost)
        # Most warps never leave level 0, so the other levels are made only once a pixel has asked for them.
        may_want_mips = not source.MIPS and job.filter not in ("nearest", "bilinear", "bicubic")
        if may_want_mips and self.device.read_words("warping", self._wishes, 1).any():
            source = self._sources.with_mips(job, source)
            self._redo(stage.replace(source=source), Mark.WANTS_MIPS, cost)
        return source

    def _stage(self, job: WarpJob, tile: Tile, placing: Placing, source: Source, result: Image) -> Warp:
        """For the first pass over a tile, with no marks or wishes yet."""
        tuning = self.device.tuning
        self._wishes.write(bytes(4))
        return Warp(
            tile=tile,
            STEPS=tuning.area_steps if job.filter == "area" else tuning.steps,
            EDGES=False,
            worklist=self._compaction.worklist(tile),
            placing=placing,
            COORDINATES=job.source is None,
            source=source,
            FILTERS=(job.filter,),
            AREA_BUDGET=AREA_BUDGET,
            BLENDS=job.filter != "nearest",
            FADES_OVER_A_TEXEL=job.fades_over_a_texel,
            CUT_BY_SOURCE=job.cut_by_source,
            CUT_BY_QUAD=job.cut_by_quad,
            WHOLE=WHOLE,
            onto=self._beneath(job, tile, result),
            ONTO=job.onto is not None,
            fill=(*job.fill, 0, 0, 0)[:4],
            result=result,
            FORMAT=result.format,
            marks=self._compaction.cleared_marks(tile, Mark.SHOWN, Mark.WANTS_MIPS),
            wishes=self._wishes,
        )

    def _beneath(self, job: WarpJob, tile: Tile, result: Image) -> Image | None:
        if job.onto is None:
            return None
        dtype = np.float32 if job.source is None else job.source.dtype.type
        onto = self._onto.of(result.size, job.onto.shape[2], dtype)
        onto.write(np.ascontiguousarray(job.onto[tile.region]))
        return onto

    def _redo(self, stage: Warp, marked: Mark, cost: int) -> None:
        self._compaction.run(stage.replace(EDGES=True), stage.tile, marked, 64 // stage.STEPS, cost)
