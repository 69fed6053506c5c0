"""Stage 4: finds the nearest triangle at every sample."""

import numpy as np

from ....plan.render.tolerances import TIE
from ....plan.tiles import Tile
from ....values.arrays import Array
from ..rays import TileRays
from ..screen import NO_TRIANGLE, pixels_of, sample_offsets
from .cover import Cover
from .order import first_at_each, in_front, is_close_behind
from .peeling import Layer, comes_after
from .tie_break import tie_break


def depth_test(cover: Cover, tile: Tile, rays: TileRays, last: Layer | None, opaque_only: bool) -> Layer:
    """The layer that comes after the last one."""
    found = [
        _at_offset(cover, tile, rays, offset, last and Layer(last.shown[:, i], last.leaders[:, i]), opaque_only)
        for i, offset in enumerate(sample_offsets(cover.state.render_pass))
    ]
    return Layer(*np.stack(found, axis=-1))


@np.errstate(invalid="ignore")
def _at_offset(cover: Cover, tile: Tile, rays: TileRays, offset: Array, last: Layer | None, opaque_only: bool) -> Layer:
    groups = cover.state.render_pass.draws.groups
    starts = cover.state.starts
    pixel_count = tile.width * tile.height
    leaders = np.full(pixel_count, NO_TRIANGLE)
    led_as_before = np.zeros(pixel_count, bool)
    close = [np.empty((2, 0), int)]  # the triangles, and their pixels, that may turn out to be tied
    for own_bias, (first, end) in groups:
        slope_bias = own_bias or groups[-1][0]
        group = starts[first] + np.flatnonzero(cover.kept[starts[first] : starts[end]])
        for triangles, pixels in cover.samples_in(group, tile, rays, offset):
            ray = rays.ray_at(pixels + offset)
            place = (pixels - tile[:2]) @ (1, tile.width)
            me = cover.fragments(triangles, ray)
            allowed = cover.shows(me, ray, opaque_only)
            if last:
                shown, leader = (cover.fragments(each[place], ray) for each in last)
                after, tied = comes_after(shown, leader, me, slope_bias)
                allowed &= after
                led_as_before[place[allowed & tied]] = True
            best = first_at_each(place, allowed, me.rank, -me.inverse_depth)
            mine, theirs = (cover.fragments(each, ray.at(best)) for each in (triangles[best], leaders[place[best]]))
            winners = best[(theirs.triangle == NO_TRIANGLE) | in_front(mine, theirs, slope_bias)]
            leaders[place[winners]] = triangles[winners]
            near = allowed & is_close_behind(me, cover.fragments(leaders[place], ray), 2 * TIE)
            close.append(np.stack([triangles[near], place[near]]))
    if last:
        leaders[led_as_before] = last.leaders[led_as_before]
    triangles, place = np.hstack(close)
    return Layer(tie_break(cover, leaders, triangles, place, rays.ray_at(pixels_of(tile, place) + offset)), leaders)
