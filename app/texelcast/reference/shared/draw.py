"""A shot's draws, with their triangles on the screen, in one numbering."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...scene.draws import Draw, Flag, Sampler
from ...scene.shot import Shot
from ...scene.values import Array
from ..decode import decode
from ..filter.texture import Texture


@dataclass
class Triangles:
    """Some triangles of one draw; n may count one several times."""

    number: int  # of the draw
    draw: Draw
    screen: Array  # all the draw's vertices on the screen
    local: Array  # (n,) within the draw
    vertices: Array  # (n, 3) of the mesh
    faces: Array  # (n,) as the user counts them; −1 for a stroke
    corners: Array  # (n, 3, 4) on the screen

    def has(self, flag: Flag) -> bool:
        return flag in self.draw.flags

    def corner_values(self, array: Array | None) -> Array:
        return np.asarray(array)[self.vertices].astype(float)

    def positions(self) -> Array:
        return self.corner_values(self.draw.mesh.vertices) - self.draw.mesh._origin


class Stage:
    """What the stages of one pass share."""

    def __init__(self, shot: Shot, screens: list[Array]) -> None:
        self.shot, self.screens = shot, screens
        self.starts = np.cumsum([0, *(draw.triangle_count for draw in shot.draws.draws)])
        self.first_stroke = self.starts[shot.draws.face_draws]
        self._textures: dict[Sampler, Texture] = {}

    def texture(self, sampler: Sampler) -> Texture:
        if sampler not in self._textures:
            self._textures[sampler] = Texture(decode(sampler.texture.pixels), sampler.wrap, self.shot.area_budget)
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
        draw, screen = self.shot.draws.draws[number], self.screens[number]
        if Flag.STROKE in draw.flags:
            corners = 4 * (local[:, None] // 2) + np.array([(0, 1, 2), (0, 2, 3)])[local % 2]
            vertices, faces = draw.indices.ravel()[corners // 2], np.full(len(local), -1)
        else:
            corners = vertices = draw.indices[local]
            faces = local if draw.mesh._face_of_triangle is None else draw.mesh._face_of_triangle[local]
        return Triangles(number, draw, screen, local, vertices, faces, screen[corners])
