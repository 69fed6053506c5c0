"""Triangles of one draw, on the screen."""

from dataclasses import dataclass

import numpy as np

from ...plan.render.draws import Draw
from ...plan.render.flags import Flag
from ...values.arrays import Array


@dataclass
class Triangles:
    """Some triangles of one draw; n may count one several times."""

    number: int  # of the draw
    draw: Draw
    to_rays: Array
    cuts: Array
    screen: Array  # all the draw's vertices on the screen
    local: Array  # (n,) within the draw
    vertices: Array  # (n, 3) of the mesh
    faces: Array  # (n,) as the user counts them; −1 for any other kind
    corners: Array  # (n, 3, 4) on the screen

    @property
    def blends(self) -> bool:
        return self.has(Flag.TRANSLUCENT) and not self.has(Flag.SOLID_ALPHA)

    def has(self, flag: Flag) -> bool:
        return flag in self.draw.flags

    def corner_values(self, array: Array | None) -> Array:
        return np.asarray(array)[self.vertices].astype(float)

    def positions(self) -> Array:
        return self.corner_values(self.draw.geometry.vertices) - self.draw.geometry.origin
