"""Runs render/primitives/points.comp."""

import math
from typing import Any, NamedTuple

from ....plan.render.flags import KINDS, Flag
from ....plan.tiles import Tile
from ..state import PassState
from ..tables import PrimitiveGroup
from ..visibility.setup import Batch


class Bins(NamedTuple):
    """The uniforms of render/primitives/bins.glsl, which explains them."""

    bin_bits: tuple[int, int]
    overhang: int

    @staticmethod
    def of(state: PassState, group: PrimitiveGroup) -> "Bins | None":
        """None unless the group goes by bins. Under a non-linear projection, points go the way of triangles."""
        if Flag.POINTS not in group.flags or state.render_pass.transforms.optics:
            return None
        overhang = math.ceil(2 * group.radius)
        bits = max((overhang - 1).bit_length() - 1, 0)
        return Bins((max(bits, 3 if state.render_pass.samples == 1 else 1), bits), overhang)

    def count_in(self, tile: Tile) -> int:
        return math.prod((side - 1 >> bits) + 1 for side, bits in zip(tile.size, self.bin_bits, strict=True))


def bin_points(state: PassState, batch: Batch, bins: Bins, culls: bool, packet_pixels: int) -> None:
    flags = KINDS | Flag.TRANSLUCENT | Flag.ALPHA_TEST | Flag.COLORS
    variant: dict[str, Any] = {
        "OCCLUSION_CULLING": culls,
        "PACKET_PIXELS": packet_pixels if culls else 1,
        "DISCS": False,
    }
    state.kernel("render/primitives/points", flags, batch.group, **variant).run(
        batch.triangles.start,
        batch.triangles.stop,
        cost=128,
        this_group=batch.group.number,
        **bins._asdict(),
        **state.inputs,
    )
