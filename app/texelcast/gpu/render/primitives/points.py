"""Runs render/primitives/points.comp."""

import math
from typing import Any, NamedTuple

from ....plan.render.flags import KINDS, Flag
from ....plan.tiles import Tile
from ..state import PassState
from ..tables import Round
from ..visibility.setup import Batch


class Bins(NamedTuple):
    """The uniforms of render/primitives/bins.glsl, which explains them."""

    bin_bits: tuple[int, int]
    overhang: int

    @staticmethod
    def of(state: PassState, round: Round) -> "Bins | None":
        """None unless the round goes by bins. Under a bent lens, points go the way of triangles."""
        if Flag.POINTS not in round.flags or state.render_pass.poses.optics:
            return None
        overhang = math.ceil(2 * round.radius)
        bits = max((overhang - 1).bit_length() - 1, 0)
        return Bins((max(bits, 3 if state.render_pass.samples == 1 else 1), bits), overhang)

    def count_in(self, tile: Tile) -> int:
        return math.prod((side - 1 >> bits) + 1 for side, bits in zip(tile.size, self.bin_bits, strict=True))


def bin_points(state: PassState, batch: Batch, bins: Bins, sieving: bool, cell_pixels: int) -> None:
    flags = KINDS | Flag.TRANSLUCENT | Flag.HOLES | Flag.COLORS
    variant: dict[str, Any] = {"SIEVING": sieving, "CELL_PIXELS": cell_pixels if sieving else 1, "DISCS": False}
    state.kernel("render/primitives/points", flags, batch.round, **variant).run(
        batch.triangles.start,
        batch.triangles.stop,
        cost=128,
        this_round=batch.round.number,
        **bins._asdict(),
        **state.inputs,
    )
