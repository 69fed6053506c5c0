"""The stages that each tile of a pass goes through."""

import numpy as np

from ...plan.render.tolerances import SPENT_LIGHT
from ...plan.tiles import Tile
from ...values.arrays import Array
from ...values.color import premultiplied
from ...values.outputs import LAYOUTS, Output
from ..texture.color import decoded, encoded, straight
from .post.effect import apply_effects
from .rays import TileRays
from .screen import NO_TRIANGLE, pixels_of
from .shading.outputs import data_at
from .shading.shade import shade
from .shading.sky import sky
from .shading.veil import Slabs, veil_at, veiled
from .splats.blend import blend
from .splats.lay import lay
from .splats.prepare import Prepared
from .splats.slabs import ENDLESS, bounds_of_slabs
from .visibility.cover import Cover
from .visibility.depth_test import depth_test
from .visibility.peeling import Layer


def draw_tile(cover: Cover, tile: Tile, prepared: Prepared | None) -> dict[Output, Array]:
    state, render_pass, count = cover.state, cover.state.render_pass, tile.width * tile.height
    rays = TileRays(render_pass.transforms, tile)
    first = depth_test(cover, tile, rays, None, opaque_only=False)
    for _ in range(render_pass.peeled):
        first = depth_test(cover, tile, rays, first, opaque_only=False)
    visibility = first.shown
    data = {name: np.full((count, LAYOUTS[name].channels), float(LAYOUTS[name].empty)) for name in render_pass.outputs}
    if names := [name for name in render_pass.outputs if name not in render_pass.pictures]:
        covered = np.flatnonzero(visibility[:, -1] != NO_TRIANGLE)
        for places, t in state.load_triangles(visibility[covered, -1]):
            values = data_at(state, t, rays.ray_at(pixels_of(tile, covered[places]) + 0.5))
            for name in names:
                data[name][covered[places]] = values[name].reshape(-1, LAYOUTS[name].channels)
    splats = None
    if (plan := render_pass.splats) and prepared:
        bounds = bounds_of_slabs(cover, tile, rays, visibility, max(plan.pixel_size))
        splats = blend(render_pass, plan, prepared, tile, rays, bounds)
    for name in render_pass.pictures:
        data[name] = _picture(name, cover, tile, rays, first, splats.slabs if splats else None).astype(float)
    if plan and splats:
        lay(render_pass, plan, splats, data)
    if render_pass.effects:
        data["color"] = 255 * apply_effects(render_pass.effects, tile, data["color"] / 255)
    return data | ({"color": np.rint(data["color"].clip(0, 255))} if "color" in data else {})


def _picture(name: Output, cover: Cover, tile: Tile, rays: TileRays, found: Layer, splats: Slabs | None) -> Array:
    render_pass, visibility = cover.state.render_pass, found.shown
    total, light = np.zeros((2, len(visibility), 4)), np.ones((len(visibility), render_pass.samples, 4))
    touched = (visibility != NO_TRIANGLE).any(axis=1, keepdims=True)
    for layer in range(1, render_pass.layers + 1):
        total += shade(cover.state, tile, rays, visibility, light, name, splats)
        previous_visibility = np.full_like(visibility, NO_TRIANGLE)
        previous_visibility[:, : render_pass.samples] = np.where(
            light.max(axis=2) < SPENT_LIGHT, NO_TRIANGLE, visibility[:, : render_pass.samples]
        )
        if layer == render_pass.layers or (previous_visibility == NO_TRIANGLE).all():
            break
        found = depth_test(
            cover, tile, rays, Layer(previous_visibility, found.leaders), opaque_only=layer == render_pass.layers - 1
        )
        visibility = found.shown
    background = render_pass.background_of(name, tile.region).reshape(-1, 4)
    if render_pass.shows_sky and render_pass.environment:
        centres = rays.ray_at(pixels_of(tile, np.arange(len(visibility))) + 0.5)
        background = sky(render_pass, render_pass.environment, centres, name)
    is_encoded = name == "color" and render_pass.tone_mapping != "gamma"
    decode, encode = (decoded, encoded) if is_encoded else (premultiplied, straight)
    white = 255 if name == "color" else 1
    behind = decode(background / white)
    if splats:
        behind = veiled(render_pass, name, veil_at(splats, np.s_[:], ENDLESS), behind)
    return np.where(touched, white * encode(_over_background(total, behind)), background)


def _over_background(total: Array, behind: Array) -> Array:
    through = 1 - total[1]
    return total[0] + behind * through + (1 - behind[:, 3:]) * (through - through[:, 3:]).clip(0)
