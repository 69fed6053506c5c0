"""Finds the spot of the source that each texel of the target stands for."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ...errors import warn
from ...plan.bvh import Bvh, Found, SearchJob
from ...render.backends import Engine
from ...values.arrays import Array
from ..looks import Look, Part
from ..surface_samples import Spots

SURVEYED = 4096
"""The points of each model from which the gap to the other is measured."""
LEAST_REACH, MOST_REACH = 1e-4, 0.05
"""Of the target's diagonal, for a reach that is not given."""
FAR_APART = 0.1


@dataclass(frozen=True)
class Searchable:
    """A model in a tree on the device. All points count from one origin, in the world's units."""

    look: Look
    corners: Array
    _bvh: Bvh
    _scale: float
    _search: Callable[[SearchJob], Found]

    @staticmethod
    @contextmanager
    def of(look: Look, origin: Array, engine: Engine) -> Iterator["Searchable"]:
        corners = look.corners(origin)
        scale = 1 / float(np.abs(corners).max() or 1)
        bvh = Bvh.over(corners * scale, look.mirrors())
        with engine.searching(bvh) as search:
            yield Searchable(look, corners, bvh, scale, search)

    def blocks(self, starts: Array, ways: Array) -> Array:
        return self._search(SearchJob("any", starts * self._scale, ways * self._scale)).faces >= 0

    def first_along(self, starts: Array, ways: Array) -> tuple[Array, Array]:
        """The faces, or −1, and the barycentrics."""
        return self._own(self._search(SearchJob("first", starts * self._scale, ways * self._scale)))

    def nearest_to(self, points: Array) -> tuple[Array, Array]:
        scaled = points * self._scale
        return self._own(self._search(SearchJob("nearest", scaled, scaled)))

    def points_at(self, faces: Array, weights: Array) -> Array:
        return np.asarray(np.einsum("nc,nck->nk", weights, self.corners[faces]))

    def gaps_from(self, points: Array) -> Array:
        return np.asarray(np.linalg.norm(self.points_at(*self.nearest_to(points)) - points, axis=1))

    def _own(self, found: Found) -> tuple[Array, Array]:
        u, v = found.uv.clip(0, 1).T
        v = np.minimum(v, 1 - u)
        return np.where(found.faces < 0, -1, self._bvh.numbers[found.faces]), np.column_stack([1 - u - v, u, v])


class Matcher:
    """`places` and `normals` are those of some texels from all over the target.

    Attributes:
        reach: how far to either side of the target a ray looks.
    """

    def __init__(
        self, source: Searchable, target: Searchable, places: Array, normals: Array, reach: float | None
    ) -> None:
        self._source = source
        diagonal = float(np.linalg.norm(np.ptp(places, axis=0)))
        faces, weights = source.nearest_to(places)
        gaps = np.linalg.norm(source.points_at(faces, weights) - places, axis=1)
        if np.median(gaps) > max(FAR_APART * diagonal, reach or 0):
            warn(
                f"the target lies about {np.median(gaps):.3g} from the source, and is {diagonal:.3g} across; "
                "are the two in one place, of one scale, and the same way up?"
            )
        fronts = source.look.at(Spots(faces, weights, np.zeros((len(faces), 2, 3))), Part.front)
        self._is_inside_out = np.einsum("nk,nk->n", fronts, normals).mean() < -0.5
        self.reach = self._usual_reach(gaps, target, diagonal) if reach is None else reach

    def _usual_reach(self, gaps: Array, target: Searchable, diagonal: float) -> float:
        """A rivet stands off the target although the plate beneath it does not, so the gap is measured both ways."""
        step = len(self._source.corners) // SURVEYED + 1
        back = target.gaps_from(self._source.corners[::step].reshape(-1, 3))
        widest = max(np.quantile(gaps, 0.995), back[back < MOST_REACH * diagonal].max(initial=0))
        return float(np.clip(1.5 * widest, LEAST_REACH * diagonal, MOST_REACH * diagonal))

    def matched(self, places: Array, normals: Array, steps: Array) -> tuple[Spots, Array]:
        """The outermost spots along the normals, or else the nearest; and whether each is within reach."""
        faces = np.full(len(places), -1)
        weights = np.empty((len(places), 3), np.float32)
        if self.reach and self._source.look.has_faces:
            outwards = normals * np.float32(-self.reach if self._is_inside_out else self.reach)
            faces, weights = self._source.first_along(places + outwards, -2 * outwards)
        is_within = faces >= 0
        if len(missed := np.flatnonzero(~is_within)):
            faces[missed], weights[missed] = self._source.nearest_to(places[missed])
            gaps = self._source.points_at(faces[missed], weights[missed]) - places[missed]
            is_within[missed] = np.linalg.norm(gaps, axis=1) <= self.reach
        return Spots(faces, weights, steps), is_within
