"""Stage 6: maps, filters and lights what each pixel shows."""

import numpy as np

from ....plan.render.flags import Flag
from ....plan.tiles import Tile
from ....values.arrays import Array
from ....values.outputs import Output
from ..rays import TileRays
from ..screen import NO_TRIANGLE, pixels_of, sample_offsets
from ..state import PassState
from .material import color_at
from .samples import leads_to, stands_for
from .surface import surface_at
from .veil import Slabs, veil_at, veiled


def shade(
    state: PassState,
    tile: Tile,
    rays: TileRays,
    visibility: Array,
    light: Array,
    picture: Output,
    splats: Slabs | None,
) -> Array:
    """(2, pixels, 4): the colour or radiance that one layer adds, and the share of the background that it stops.

    `light`, (pixels, samples, 4), is dimmed by the layer.
    """
    samples = state.render_pass.samples
    depth_samples = visibility[:, :samples]
    offsets = sample_offsets(state.render_pass)[:samples]
    waiting = depth_samples != NO_TRIANGLE
    centre = visibility[:, -1]
    total = np.zeros((2, len(visibility), 4))
    central_uv = np.zeros((len(visibility), 2))
    while len(busy := np.flatnonzero(waiting.any(axis=1))):
        at_centre = centre[busy] != NO_TRIANGLE
        triangles = np.where(at_centre, centre[busy], depth_samples[busy, waiting[busy].argmax(axis=1)])
        own = depth_samples[busy] == triangles[:, None]
        middle = own @ offsets / np.maximum(own.sum(axis=1, keepdims=True), 1)
        ray = rays.ray_at(pixels_of(tile, busy) + np.where(at_centre[:, None], 0.5, middle))
        for places, t in state.load_triangles(triangles):
            pixels = busy[places]
            s = surface_at(t, ray.at(places), state.render_pass.transforms)
            first = at_centre[places]
            central_uv[pixels[first]] = s.hit.uv[first]
            unbroken = state.owns(t, visibility[pixels, -1]) & leads_to(s.hit, 0.5 - middle[places], central_uv[pixels])
            s.hit.uv[unbroken] = central_uv[pixels[unbroken]]
            shown = color_at(state, t, s, ray.at(places))
            done = waiting[pixels] & (own[places] | stands_for(state, t, s, depth_samples[pixels]))
            through = np.hstack([shown.through, 1 - shown.color[:, 3:]])
            added = shown.radiance if picture == "radiance" else shown.color
            if splats and not (t.has(Flag.TRANSLUCENT) or t.has(Flag.HOLDOUT)):
                added = veiled(state.render_pass, picture, veil_at(splats, pixels, s.z), added)
            total[:, pixels] += (added, 1 - through) * (light[pixels] * done[..., None]).mean(axis=1)
            light[pixels] *= np.where(done[..., None], through[:, None] * t.has(Flag.TRANSLUCENT), 1)
            waiting[pixels] &= ~done
        centre = np.full_like(centre, NO_TRIANGLE)
    return total
