"""Runs a stage over just the strips of pixels that an earlier one has marked."""

from typing import NamedTuple

from ..plan.tiles import Tile
from ..values.arrays import rounded_up
from .device import EMPTY_LAUNCH, Device
from .stages.declaration import Inputs, Reads, Stage, Writes
from .stages.glsl import Mark
from .stages.resources import Buffer, Image
from .storage import KeptBuffer, KeptTexelBuffer


class Compact(Stage):
    shader = "stages/compact"

    marks: Reads[Buffer | None]
    kind: int
    heads: Reads[Image | Buffer | None]
    RUNS_PER_STRIP: int
    worklist: Writes[Buffer]
    new_busy_strips: Writes[Image]
    launch_shape: tuple[int, int]


class Worklist(Inputs):
    """stages/worklist.glsl."""

    worklist: Reads[Buffer]
    busy_strips: Reads[Image]


class Runs(NamedTuple):
    """In place of marks: the runs of pixels that cover has made a list for."""

    heads: Image | Buffer
    per_strip: int


class Compaction:
    """The marks of one tile at a time, and the list of the strips that have some."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._marks = KeptBuffer(device)
        self._launch = device.buffer(len(EMPTY_LAUNCH))
        self._strips = KeptTexelBuffer(device)

    def cleared_marks(self, tile: Tile, *kinds: Mark) -> Buffer:
        """The buffer for a stage that marks the pixels which a later one has to visit."""
        kind_bytes = 4 * tile.strips
        marks = self._marks.with_room_for(kind_bytes * len(Mark))
        for kind in kinds:
            marks.copy_from(self._device.zeros(kind_bytes), kind_bytes, kind_bytes * kind)
        return marks

    def worklist(self, tile: Tile) -> Worklist:
        """For a stage that is to be given to `run`."""
        return Worklist(worklist=self._launch, busy_strips=self._strips.with_room_for(tile.strips, 1).image)

    def run(
        self,
        stage: Stage,
        tile: Tile,
        where: Mark | Runs,
        items_per_strip: int,
        cost: int,
        launch: Buffer | None = None,
    ) -> None:
        """With a `launch`, even the listing is done only if that has groups."""
        self._launch.write(EMPTY_LAUNCH)
        compact = Compact(
            marks=self._marks.resource,
            kind=0 if isinstance(where, Runs) else int(where),
            heads=where.heads if isinstance(where, Runs) else None,
            RUNS_PER_STRIP=where.per_strip if isinstance(where, Runs) else 0,
            worklist=self._launch,
            new_busy_strips=self.worklist(tile).busy_strips,
            launch_shape=self._device.launch_shape(tile.strips, items_per_strip, cost),
        )
        self._device.run(compact, tile.strips, launch=launch)
        self._device.run(stage, tile.strips * items_per_strip, cost=cost, launch=self._launch)

    def note_launch(self, launches: Buffer, place: int) -> None:
        """Keeps the Launch of the last list, which counts its strips."""
        launches.copy_from(self._launch, len(EMPTY_LAUNCH), place * len(EMPTY_LAUNCH))


def items_in_bands(tile: Tile, steps: int) -> int:
    """For a stage that runs over all of a tile's pixels, as `pixels_in_band` of stages/strips.glsl shares them out."""
    return tile._replace(height=rounded_up(tile.height, 8)).strips * 64 // steps
