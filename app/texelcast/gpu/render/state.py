"""What the stages of one pass have in common."""

from typing import Any

import numpy as np

from ...plan.render.passes import RenderPass
from ...plan.tiles import Tile
from ...values.arrays import Size
from ..device import Device, Kernel
from ..drivers.interface import Image
from ..lenses import lens_records, lens_variant
from .tables import PrimitiveGroup, Tables


class PassState:
    """A pass on its way through the stages.

    Attributes:
        buffer_size: the size that buffers are made for: that of the largest tile, in whole groups of eight pixels.
        inputs: the uniforms, images and buffers that are offered to every stage; each takes those that it has.
        lens: the constants for the few stages that need to know which lens it is. The others go by its rays.
    """

    def __init__(self, device: Device, render_pass: RenderPass, tables: Tables, largest: Tile, name: str) -> None:
        self.device, self.render_pass, self.tables, self.name = device, render_pass, tables, name
        self.largest = largest
        self.buffer_size: Size = (-(-largest.width // 8) * 8, largest.height)
        self.inputs: dict[str, Any] = (
            tables.sections
            | tables.transform(render_pass.transforms)
            | {
                "first_line_or_point": tables.triangle_starts[render_pass.draws.face_draws],
                "near": render_pass.transforms.near,
                "inverse_depth_range": render_pass.transforms.inverse_depth_range,
            }
        )
        self.has_one_draw = len(render_pass.draws.draws) == 1
        self._variant: dict[str, Any] = {"PARALLEL": render_pass.transforms.parallel, "SAMPLES": render_pass.samples}
        self._variant |= {"STEPS": 1, "ONE_DRAW": self.has_one_draw}
        self.lens = lens_variant(render_pass.transforms.optics) if render_pass.transforms.optics else {}
        if optics := render_pass.transforms.optics:
            self.inputs["lenses"] = lens_records(optics)
            self._variant |= {"NONLINEAR": True, "JOB_FORMAT": "rgba32ui"}

    @property
    def visibility_size(self) -> Size:
        """The size of an image with a texel for each stored sample of each pixel, in whole runs."""
        return -(-self.buffer_size[0] // 16) * 16 * self.render_pass.stored_samples, self.buffer_size[1]

    def image(self, purpose: str, size: Size, channels: int = 4, dtype: type = np.uint8) -> Image:
        """Passes of different names take turns in every frame, so each keeps images of its own."""
        return self.device.keep_image(f"{self.name} {purpose}", size, channels, dtype)

    def kernel(self, stage: str, flags: int, among: PrimitiveGroup | None = None, **variant: Any) -> Kernel:
        """The stage as it is compiled for those of the flags that the draws have: all draws, or one group's."""
        return self.device.kernel(stage, **(self._variant | self.tables.flags(flags, among) | variant))
