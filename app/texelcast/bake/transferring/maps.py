"""Works out the maps of one texture."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from ...progress import steps
from ...values.arrays import Array, chunks, unit
from ...values.choices import Map
from ..looks import Look, Part
from ..surface_samples import Page, Spots
from .matching import Matcher, Searchable
from .occlusion import openness_of

QUARTERS = np.array([(-0.125, -0.375), (0.375, -0.125), (0.125, 0.375), (-0.375, 0.125)], np.float32)
"""Where a texel is sampled if the source is finer than the texture."""
AT_A_TIME = 1 << 18

_READ = {"color": Part.color, "metallic_roughness": Part.metallic_roughness, "emissive": Part.emissive}


@dataclass(frozen=True)
class Mapper:
    """Serves each texture of one transfer.

    Attributes:
        matcher: None if the source is the target itself, face for face.
        occluder: what shuts out the sky: the source, or the target if the source has no faces.
    """

    names: Collection[Map]
    source: Look
    matcher: Matcher | None
    occluder: Searchable | None
    occlusion_reach: float

    def maps_of(self, page: Page, target: Look) -> tuple[dict[Map, Array], Array]:
        """For each sample of the page, its linear values, and whether the source was within reach."""
        count = len(page.faces)
        is_coarse = self.matcher and sum(len(each.faces) for each in self.source.parts) > count
        offsets = QUARTERS if is_coarse else np.zeros((1, 2), np.float32)
        sums: dict[Map, Array] = {}
        seen = np.ones(count, bool)
        surface = np.empty((3, count if self.occluder else 0, 3), np.float32)
        parts = list(chunks(count, AT_A_TIME))
        for part in steps(parts, len(parts), f"transferring to {count:,} texels"):
            own = page.spots(part)
            normals = target.at(own, Part.smooth_normal)
            for offset in offsets:
                spots = own
                if self.matcher:
                    places = page.samples.places[part] + offset @ own.steps
                    spots, seen[part] = self.matcher.matched(places, normals, own.steps / len(offsets) ** 0.5)
                for name in self.names:
                    values = self._values(name, spots, own, normals, target)
                    if name not in sums:
                        sums[name] = np.zeros((count, values.shape[1]), np.float32)
                    sums[name][part] += values / len(offsets)
            if self.occluder and self.occluder.look is self.source:
                points = self.occluder.points_at(spots.faces, spots.weights)
                surface[:, part] = (
                    points,
                    *(self._outwards(spots, each, normals) for each in (Part.smooth_normal, Part.front)),
                )
            elif self.occluder:
                surface[:, part] = page.samples.places[part], normals, target.at(own, Part.front)
        if self.occluder:
            openness = openness_of(self.occluder, page, surface[0], surface[1], surface[2], self.occlusion_reach)
            sums["occlusion"] = np.minimum(sums["occlusion"], openness[:, None])
        return sums, seen

    def _values(self, name: Map, spots: Spots, own: Spots, normals: Array, target: Look) -> Array:
        if name != "normal":
            return self.source.at(spots, _READ.get(name, Part.occlusion))
        matrices = target.at(own, Part.to_tangent_space).reshape(-1, 3, 3)
        return unit(np.einsum("nij,nj->ni", matrices, self._outwards(spots, Part.normal, normals)))

    def _outwards(self, spots: Spots, aspect: Callable[[Part, Spots], Array], normals: Array) -> Array:
        """The source's normals, on the side of the target's. A point that has none takes the target's."""
        theirs = self.source.at(spots, aspect)
        fronts = self.source.at(spots, Part.front)
        sides = np.einsum("nk,nk->n", np.where(fronts.any(axis=1, keepdims=True), fronts, theirs), normals)
        theirs[sides < 0] *= -1
        return np.where(theirs.any(axis=1, keepdims=True), theirs, normals)
