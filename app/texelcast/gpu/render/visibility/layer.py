"""One layer of a tile's visibility buffer, and one batch of the primitives that compete for it."""

from typing import Literal, NamedTuple

from ...stages.declaration import Inputs, Reads, Writes
from ...stages.resources import Buffer, Image
from ..tables import PrimitiveGroup

Side = Literal["both", "fronts", "backs"]
Culling = Literal["hidden", "ties"]
"""What the Hi-Z of earlier batches is used to drop: hidden triangles, or all that can have no part in a tie."""


class Batch(NamedTuple):
    group: PrimitiveGroup
    triangles: range
    side: Side = "both"


class VisibilityBuffer(Inputs):
    """render/visibility/buffer.glsl."""

    visibility: Writes[Image]
    NARROW: bool


class Peeling(Inputs):
    """render/visibility/peeling.glsl."""

    leaders: Writes[Image | None]
    previous_visibility: Reads[Image | None]
    previous_leaders: Reads[Image | None]
    PEELING: bool


class OcclusionCulling(Inputs):
    """render/visibility/hi_z.glsl, for a stage that reads it."""

    hi_z_buffer: Reads[Image | None]
    this_group: int
    PACKET_PIXELS: int
    OCCLUSION_CULLING: bool


class Layer(NamedTuple):
    buffer: VisibilityBuffer
    peeling: Peeling
    marks: Buffer
    hi_z: Image | None  # if there are several batches
    packet_pixels: int  # how many one invocation of the depth test takes
    opaque_only: bool

    def culling_for(self, batch: Batch, culling: Culling | None) -> OcclusionCulling:
        return OcclusionCulling(
            hi_z_buffer=self.hi_z,
            this_group=batch.group.number,
            PACKET_PIXELS=self.packet_pixels if culling else 1,
            OCCLUSION_CULLING=bool(culling),
        )
