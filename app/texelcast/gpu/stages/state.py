"""What the stages of one pass have in common."""

from typing import Any

from ...plan.passes import Shot
from ...plan.tiles import Tile
from ...values.arrays import Size
from ..device import Device, Kernel
from ..storage import Canvas
from ..tables import Tables


class Pass:
    """A shot on its way through the stages.

    Attributes:
        room: the size that buffers are made for: that of the largest tile, in whole groups of eight pixels.
        uniforms: offered to every stage; each takes those that it has.
    """

    def __init__(self, device: Device, shot: Shot, tables: Tables, largest: Tile, role: str) -> None:
        self.device, self.shot, self.tables, self._role = device, shot, tables, role
        self.room: Size = (-(-largest.width // 8) * 8, largest.height)
        self.uniforms: dict[str, Any] = (
            tables.sections
            | tables.pose(shot.poses)
            | {
                "near": shot.poses.near,
                "nearness_range": shot.poses.nearness_range,
            }
        )

    @property
    def slots_room(self) -> Size:
        """The size of an image with a texel for each slot of each pixel."""
        return self.room[0] * self.shot.slots, self.room[1]

    def canvas(self, name: str, size: Size, channels: int = 4, dtype: str = "f1") -> Canvas:
        """Passes of different roles take turns in every frame, so each keeps canvases of its own."""
        return Canvas.kept(self.device, f"{self._role} {name}", size, channels, dtype)

    def kernel(self, stage: str, flags: int, **variant: Any) -> Kernel:
        common = {"PARALLEL": self.shot.poses.parallel, "SAMPLES": self.shot.samples, "STEPS": 1}
        common["ONE_DRAW"] = len(self.shot.draws.draws) == 1
        return self.device.kernel(stage, **(common | self.tables.flags(flags) | variant))
