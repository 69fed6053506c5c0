"""Which samples of a surface lie next to each other on it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...values.arrays import Array, chunks, weld
from ..surface_samples import Page

FURTHEST = 2.5
"""In texels. Neighbours in a texture that lie further apart on the surface belong to different islands."""


class Links(NamedTuple):
    """Pairs of samples."""

    one: Array
    other: Array

    @staticmethod
    def joining(parts: Iterable["Links"]) -> "Links":
        return Links(*map(np.concatenate, zip(*parts, strict=True)))

    def where(self, chosen: Array) -> "Links":
        return Links(self.one[chosen], self.other[chosen])


def within_islands(page: Page) -> tuple[Links, Links]:
    """Each texel with the one to its right, and each with the one below it."""
    numbers = np.full(page.covered.shape, -1, np.int32)
    numbers[page.covered] = np.arange(len(page.faces), dtype=np.int32)
    places = page.samples.places
    reaches = FURTHEST * np.linalg.norm(page.samples.steps, axis=2).max(axis=1)
    found = []
    for one, other in ((numbers[:, :-1], numbers[:, 1:]), (numbers[:-1], numbers[1:])):
        links = Links(one, other).where((one >= 0) & (other >= 0))
        are_near = np.empty(len(links.one), bool)
        for part in chunks(len(are_near)):
            first, second = links.one[part], links.other[part]
            gaps = places[first] - places[second]
            allowed = np.maximum(reaches[page.faces[first]], reaches[page.faces[second]])
            are_near[part] = np.einsum("nk,nk->n", gaps, gaps) <= allowed**2
        found.append(links.where(are_near))
    return found[0], found[1]


def between_texels(pages: Iterable[Page], places: Array) -> Links:
    """Within the islands of all pages, and across the seams between them. `places` are those of all their samples."""
    parts = []
    widths = []
    first = 0
    for page in pages:
        parts += [Links(each.one + first, each.other + first) for each in within_islands(page)]
        widths.append(np.linalg.norm(page.samples.steps, axis=2).max(axis=1).astype(np.float32)[page.faces])
        first += len(page.faces)
    inner = Links.joining(parts)
    rim = np.flatnonzero(np.bincount(np.concatenate(inner), minlength=len(places)) < 4).astype(np.int32)
    cell = FURTHEST * float(np.quantile(np.concatenate(widths)[rim], 0.75)) or 1
    # A seam that runs between two cells of one grid runs through those of the other.
    across = [_sharing_a_cell(places[rim] / cell + shift) for shift in (0.2, 0.7)]
    return Links.joining([inner, *(Links(rim[each.one], rim[each.other]) for each in across)])


def _sharing_a_cell(points: Array) -> Links:
    """A chain through the points of each unit cube, in an order that mixes the two sides of a seam."""
    cells = weld(np.floor(points))[1]
    order = np.lexsort((np.arange(len(cells)) * 0.618034 % 1, cells))
    return Links(order[:-1], order[1:]).where(np.diff(cells[order]) == 0)


def between_vertices(vertices: Array, triangles: Array) -> Links:
    """Along the edges, and between vertices that lie at one place."""
    firsts, groups = weld(vertices)
    twins = Links(np.arange(len(vertices)), firsts[groups])
    edges = Links(triangles.ravel(), np.roll(triangles, 1, axis=1).ravel())
    return Links.joining([edges, twins.where(twins.one != twins.other)])
