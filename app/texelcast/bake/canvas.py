"""What a bake paints on: one texture, several, or the model's vertices."""

import functools
import itertools
from typing import Any

import numpy as np

from ..errors import ArgumentError
from ..render.renderer import Renderer
from ..scene.node import Node
from ..scene.placement import Placement
from ..values.arrays import Array, Size
from ..values.choices import Backend
from .pages import pages_of
from .painting import fill_unseen, in_place_of, painted, squeezed, texture_of, vertex_colors
from .photos import Photos
from .surface_samples import Page, faces_in, joined, middle_of, share_seen, surface_of, texel_samples, vertex_samples
from .unfolding import Atlas


class Canvas:
    """`is_solved` says that the textures will be solved for, so they need samples along seams, and no sharpening.

    Attributes:
        pages: the textures by their names. There are none if the vertices are painted.
        samples: those of all pages, one after another.
        parts: for each page, which of the samples are its own.
    """

    def __init__(
        self, root: Node, placed: Placement, size: Size, is_solved: bool, backend: Backend, renderer: Renderer | None
    ) -> None:
        self._root = root
        self._placed = placed
        self._is_solved = is_solved
        self._draw = functools.partial(Atlas.draw, backend=backend, renderer=renderer)
        self.pages = self._pages(size) if any(mesh.uv is not None for mesh in placed.meshes) else {}
        self.samples = joined([page.samples for page in self.pages.values()]) if self.pages else vertex_samples(placed)
        ends = np.cumsum([0, *(len(page.samples.places) for page in self.pages.values())])
        self.parts = dict(zip(self.pages, itertools.starmap(slice, itertools.pairwise(ends)), strict=True))

    def _pages(self, size: Size) -> dict[str, Page]:
        """One texture, unless the model's materials or tiles would overlap in it."""
        atlas = Atlas.of(self._placed, size)
        origin = middle_of(surface_of(self._placed)[0])
        frame = faces_in(atlas, self._draw)
        if not (covered := int(np.count_nonzero(frame.triangle_id >= 0))):
            raise ArgumentError(
                "the texture coordinates cover no texel; bake(..., unwrap=True) or --unwrap makes new ones"
            )
        if not atlas.lacking(covered) or len(parts := pages_of(self._placed)) == 1:
            return {"": texel_samples(atlas, frame, origin, self._is_solved)}
        atlases = {name: Atlas.of(part, size) for name, part in parts.items()}
        return {
            name: texel_samples(each, faces_in(each, self._draw), origin, self._is_solved)
            for name, each in atlases.items()
        }

    def painted(self, values: Array, seen: Array, photos: Photos) -> dict[str, Any]:
        """The fields of a `Baked`, from each sample's value."""
        is_picture = photos.content == "color"
        fields: dict[str, Any] = {"share": share_seen(self.samples, seen), "content": photos.content}
        if not self.pages:
            colors = vertex_colors(values, seen, photos, self._placed)
            model = in_place_of(self._root, painted(self._placed, colors=colors if is_picture else None))
            return fields | {"texture": None, "colors": squeezed(colors), "seen": seen, "node": model}
        textures, seen_in, nodes = {}, {}, []
        for (name, page), part in zip(self.pages.items(), self.parts.values(), strict=True):
            texture, known = texture_of(values[part], seen[part], page.covered, photos, self._is_solved)
            fill_unseen(texture, known, page.inside, photos, page.atlas, self._draw)
            joins = page.joins if self._is_solved else (False, False)
            nodes += painted(page.atlas.placed, texture if is_picture else None, joins=joins)
            textures[name], seen_in[name] = squeezed(texture), known & page.inside
        first = next(iter(textures))
        fields |= {"texture": textures[first], "colors": None, "seen": seen_in[first]}
        return fields | {"node": in_place_of(self._root, nodes), "textures": textures, "seen_in": seen_in}
