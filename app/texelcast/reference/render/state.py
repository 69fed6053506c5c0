"""What the stages of one pass share: its draws, with their triangles on the screen, in one numbering."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...plan.render.flags import Flag
from ...plan.render.passes import RenderPass
from ...scene.texture import Sampler
from ...values.arrays import Array
from ..filter.texture import Texture
from ..light.occlusion import Openness
from ..texture.decode import decode
from .draw import Triangles


class PassState:
    """What the stages of one pass share."""

    def __init__(self, render_pass: RenderPass, screens: list[Array], shadows: Sequence[Array] = ()) -> None:
        self.render_pass = render_pass
        self.screens = screens
        self.shadows = shadows
        self.openness: Openness | None = None
        # A point is a segment of no length here, which checks the shorter path that the shaders have for it.
        counts = (len(draw.indices) * (1 + (Flag.LINE_OR_POINT in draw.flags)) for draw in render_pass.draws.draws)
        self.starts = np.cumsum([0, *counts])
        self.first_line_or_point = self.starts[render_pass.draws.face_draws]
        self._textures: dict[Sampler, Texture] = {}

    def texture(self, sampler: Sampler) -> Texture:
        if sampler not in self._textures:
            self._textures[sampler] = Texture(decode(sampler.texture), sampler.wrap, self.render_pass.area_budget)
        return self._textures[sampler]

    def owns(self, t: Triangles, triangles: Array) -> Array:
        return (triangles >= self.starts[t.number]) & (triangles < self.starts[t.number + 1])

    def load_triangles(self, triangles: Array) -> Iterator[tuple[Array, Triangles]]:
        """Groups triangle numbers by draw, and yields each group's places in the list with its triangles."""
        owners = np.searchsorted(self.starts, triangles, side="right") - 1
        order = np.argsort(owners, kind="stable")
        for places in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(order) else ():
            number = int(owners[places[0]])
            yield places, self._load(number, triangles[places] - self.starts[number])

    def _load(self, number: int, local: Array) -> Triangles:
        draw = self.render_pass.draws.draws[number]
        screen = self.screens[number]
        if Flag.LINE_OR_POINT in draw.flags:
            corners = 4 * (local[:, None] // 2) + np.array([(0, 1, 2), (0, 2, 3)])[local % 2]
            vertices = draw.indices[corners // 4, corners // 2 % 2]
            faces = np.full(len(local), -1)
        elif Flag.CAPSULES in draw.flags:
            corners = vertices = draw.indices[local][:, [0, 0, 1]]
            faces = np.full(len(local), -1)
        else:
            corners = vertices = draw.indices[local]
            faces = (
                local
                if draw.geometry.topology.face_of_triangle is None
                else draw.geometry.topology.face_of_triangle[local]
            )
        transforms = self.render_pass.transforms
        placing = transforms.to_rays[number], transforms.cuts[number]
        return Triangles(number, draw, *placing, screen, local, vertices, faces, screen[corners])
