"""What a bake paints on: one texture, several, or the model's vertices."""

import functools
import itertools

import numpy as np

from ..errors import ArgumentError
from ..render.renderer import Renderer
from ..scene.node import Node
from ..scene.placement import Placement
from ..values.arrays import Size
from ..values.choices import Backend
from .filling.links import Links, between_texels, between_vertices
from .pages import pages_of
from .surface_samples import Page, faces_in, joined, middle_of, surface_of, texel_samples, vertex_samples
from .unfolding import Atlas


class Canvas:
    """`has_rims` adds samples along the seams, for the texels just outside each island.

    Attributes:
        pages: the textures by their names. There are none if the vertices are painted.
        samples: those of all pages, one after another.
        parts: for each page, which of the samples are its own.
    """

    def __init__(
        self, root: Node, placed: Placement, size: Size, has_rims: bool, backend: Backend, renderer: Renderer | None
    ) -> None:
        self.root = root
        self.placed = placed
        self.has_rims = has_rims
        self._draw = functools.partial(Atlas.draw, backend=backend, renderer=renderer)
        self.pages = self._pages(size) if any(mesh.uv is not None for mesh in placed.meshes) else {}
        self.samples = joined([page.samples for page in self.pages.values()]) if self.pages else vertex_samples(placed)
        ends = np.cumsum([0, *(len(page.samples.places) for page in self.pages.values())])
        self.parts = dict(zip(self.pages, itertools.starmap(slice, itertools.pairwise(ends)), strict=True))

    def _pages(self, size: Size) -> dict[str, Page]:
        """One texture, unless the model's materials or tiles would overlap in it."""
        atlas = Atlas.of(self.placed, size)
        origin = middle_of(surface_of(self.placed)[0])
        frame = faces_in(atlas, self._draw)
        if not (covered := int(np.count_nonzero(frame.triangle_id >= 0))):
            raise ArgumentError("the texture coordinates cover no texel; unwrap=True or --unwrap makes new ones")
        if not atlas.lacking(covered) or len(parts := pages_of(self.placed)) == 1:
            return {"": texel_samples(atlas, frame, origin, self.has_rims)}
        atlases = {name: Atlas.of(part, size) for name, part in parts.items()}
        return {
            name: texel_samples(each, faces_in(each, self._draw), origin, self.has_rims)
            for name, each in atlases.items()
        }

    def links(self) -> Links:
        if self.pages:
            return between_texels(self.pages.values(), self.samples.places)
        return between_vertices(*surface_of(self.placed)[:2])
