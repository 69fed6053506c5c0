"""From the values of the samples that were seen to whole textures, and a model that wears them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..render.backends import Engine
from ..scene.placement import Placement
from ..values.arrays import Array, chunks
from .canvas import Canvas
from .filling.diffusion import diffuse
from .gutters import fill_gutters
from .looks import Look
from .painting import at_texels, colors_of, in_place_of, painted, squeezed, texture_of
from .photos import Photos
from .surface_samples import share_seen
from .unwrapping.model import lines_and_points


@dataclass
class Finisher:
    """Finishes one bake.

    Attributes:
        unseen: the value for all that no photograph saw, as `plain_value` gives it.
        original: the model as it was given, if the canvas has new coordinates.
    """

    canvas: Canvas
    photos: Photos
    engine: Engine
    unseen: Array | None
    original: Placement | None

    def finished(self, values: Array, seen: Array) -> dict[str, Any]:
        """The fields of a `Baked`. `values` is changed."""
        is_picture = self.photos.content == "color"
        if self.unseen is not None and (not is_picture or self.unseen[3] > 0):
            values[~seen] = self.unseen[: values.shape[1]]
        elif not seen.all():
            known = seen | self._keep_own_colors(values, seen) if is_picture and self.unseen is None else seen
            if known.any() and not known.all():
                blends = self.photos.content != "labels"
                diffuse(values, known, self.canvas.samples.places, self.canvas.links(), blends)
        if is_picture and self.unseen is not None and self.unseen[3] < 1:
            values = np.column_stack([values, np.where(seen, 1, self.unseen[3]).astype(values.dtype)])
        return self._painted(values, seen, np.ones(len(seen), bool))

    def drafted(self, values: Array, seen: Array) -> dict[str, Any]:
        """Likewise, but quickly, and right only where it was seen."""
        return self._painted(values, seen, seen)

    def _keep_own_colors(self, values: Array, seen: Array) -> Array:
        """Gives unseen samples the colours that the model had, where it had any. Returns which those are."""
        kept = np.zeros(len(seen), bool)
        if not self.canvas.pages:
            colors = Look(self.canvas.placed, self.engine).colors_of_vertices()
            kept = ~seen & ~np.isnan(colors[:, 0])
            values[kept] = colors[kept]
        for name, part in self.canvas.parts.items():
            page = self.canvas.pages[name]
            look = Look(self.original or page.atlas.placed, self.engine)
            wanted = np.flatnonzero(~seen[part] & look.is_colored(page.faces))
            for some in chunks(len(wanted), look.AT_A_TIME):
                values[part][wanted[some]] = look.color(page.spots(wanted[some]))[:, :3]
            kept[part][wanted] = True
        return kept

    def _painted(self, values: Array, seen: Array, known: Array) -> dict[str, Any]:
        canvas, content, dtype = self.canvas, self.photos.content, self.photos.first.dtype
        is_picture = content == "color"
        fields: dict[str, Any] = {"share": share_seen(canvas.samples, seen), "content": content}
        if not canvas.pages:
            colors = colors_of(values, dtype) if is_picture else values
            model = in_place_of(canvas.root, painted(canvas.placed, colors=colors if is_picture else None))
            return fields | {"texture": None, "colors": squeezed(colors), "seen": seen, "node": model}
        textures, seen_in, nodes = {}, {}, []
        for name, part in canvas.parts.items():
            page = canvas.pages[name]
            if is_picture:
                texture = texture_of(values[part], page.covered, dtype, None if canvas.has_rims else seen[part])
            else:
                texture = at_texels(values[part], page.covered)
            fill_gutters(texture, at_texels(known[part], page.covered), blend=content != "labels")
            joins = page.joins if canvas.has_rims else (False, False)
            nodes += painted(page.atlas.placed, texture if is_picture else None, joins=joins)
            textures[name] = squeezed(texture)
            seen_in[name] = at_texels(seen[part], page.covered) & page.inside
        first = next(iter(textures))
        fields |= {"texture": textures[first], "colors": None, "seen": seen_in[first]}
        fields |= {"maps": {"color": textures[first]} if is_picture else {}}
        model = in_place_of(canvas.root, nodes, lines_and_points(self.original) if self.original else ())
        return fields | {"node": model, "textures": textures, "seen_in": seen_in}
