"""The pipeline from end to end, in numpy."""

import functools
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from ..plan.bake import Sight, SolveJob, SurfaceSamples, TraceJob, View
from ..plan.bvh import Bvh, Found, SearchJob
from ..plan.render.flags import Flag
from ..plan.render.passes import GroundPlan, OcclusionPlan, RenderPass
from ..plan.tiles import Tile
from ..plan.walk import Ends, WalkJob
from ..plan.warp import BlendLayer, WarpJob
from ..scene.texture import TextureImage
from ..values.arrays import CHUNK, Array, chunks
from ..values.outputs import LAYOUTS, Output
from .bake.gather import gather
from .bake.search import search
from .bake.solve import solve
from .bake.trace import trace
from .bake.trust import trusted
from .light.ground import ground_texture, with_ground
from .light.occlusion import Openness, openness_of
from .render.deform import deformed
from .render.primitives.lines import line_corners
from .render.primitives.triangles import transform
from .render.rays import TileRays
from .render.screen import NO_TRIANGLE, pixels_of
from .render.splats.prepare import prepare
from .render.state import PassState
from .render.tile import draw_tile
from .render.visibility.cover import Cover
from .render.visibility.depth_test import depth_test
from .render.visibility.surfaces import keep_surface
from .walk import walk
from .warp.blend import blend
from .warp.warp import warp


class ReferenceBackend:
    name = driver = "numpy"
    lost = False
    _shadows: tuple[Sequence[RenderPass], Sequence[Array]] = (), ()

    def close(self) -> None:
        """There is nothing to free."""

    def warp(self, job: WarpJob) -> Array:
        return warp(job)

    def blend(self, layers: Sequence[BlendLayer], tile: Tile) -> Array:
        return blend(layers, tile)

    def walk(self, jobs: Sequence[WalkJob]) -> list[Ends]:
        return list(map(walk, jobs))

    def trace(self, job: TraceJob) -> Array:
        return trace(_begin(job.render_pass), job)

    def searching(self, bvh: Bvh) -> AbstractContextManager[Callable[[SearchJob], Found]]:
        return nullcontext(functools.partial(search, bvh))

    def gather(self, samples: SurfaceSamples, views: Iterable[View]) -> tuple[list[Array], list[Sight]]:
        sums: list[Array] = []
        saw: list[Sight] = []
        for view in views:
            inverse_depth, groups = _shadow_map(view.render_pass), list(chunks(view.values.shape[2], 3))
            sums = sums or [np.zeros((len(samples.places), 8 if view.content == "labels" else 4)) for _ in groups]
            if view.gives_moments and not saw:
                sums.append(np.zeros((len(samples.places), 4)))
            predicted = (
                self._draw(view.predicted, Tile(0, 0, *view.predicted.size))["color"] if view.predicted else None
            )
            photos = (trusted(view, inverse_depth, view.values[..., part], predicted) for part in groups)
            saw.append(
                max(gather(samples, view, inverse_depth, *pair, sums[-1]) for pair in zip(photos, sums, strict=False))
            )
        return sums, saw

    def solve(self, job: SolveJob) -> Array:
        return solve(job)

    def draw(self, passes: Sequence[RenderPass], window: Tile) -> list[dict[Output, Array]]:
        return [self._draw(render_pass, window) for render_pass in passes]

    def _draw(self, render_pass: RenderPass, window: Tile) -> dict[Output, Array]:
        if render_pass.shadow_passes and render_pass.shadow_passes is not self._shadows[0] and render_pass.lights:
            maps = np.array(list(map(_shadow_map, render_pass.shadow_passes)))
            self._shadows = (
                render_pass.shadow_passes,
                np.split(maps, np.cumsum([each.count for each in render_pass.lights.shadows])),
            )
        if plan := render_pass.ground:
            render_pass = with_ground(render_pass, _ground_texture(plan))
        cover, results = Cover(_begin(render_pass, self._shadows[1])), render_pass.blank(window.size)
        if render_pass.occlusion:
            cover.state.openness = _openness(render_pass.occlusion)
        splats = prepare(render_pass, render_pass.splats) if render_pass.splats else None
        for tile in window.split(window.width, CHUNK):
            for name, values in draw_tile(cover, tile, splats).items():
                results[name][tile.within(window)] = values.reshape(LAYOUTS[name].shape(tile.size))
        return results


def _begin(render_pass: RenderPass, shadows: Sequence[Array] = ()) -> PassState:
    if render_pass.on_screen:
        return PassState(render_pass, [each.astype(float) for each in render_pass.on_screen], shadows)
    render_pass = deformed(render_pass)
    screens = [
        line_corners(draw, to_rays, render_pass)
        if Flag.LINE_OR_POINT in draw.flags
        else transform(draw, to_rays, render_pass.transforms)
        for draw, to_rays in zip(render_pass.draws.draws, render_pass.transforms.to_rays, strict=True)
    ]
    return PassState(render_pass, screens, shadows)


def _shadow_map(render_pass: RenderPass) -> Array:
    cover, tile = Cover(_begin(render_pass)), Tile(0, 0, *render_pass.size)
    rays, stored = TileRays(render_pass.transforms, tile), np.full(tile.width * tile.height, -np.inf)
    visibility = depth_test(cover, tile, rays, None, opaque_only=False).shown[:, 0]
    covered = np.flatnonzero(visibility != NO_TRIANGLE)
    stored[covered] = cover.fragments(visibility[covered], rays.ray_at(pixels_of(tile, covered) + 0.5)).inverse_depth
    return stored.reshape(tile.size[::-1])


@functools.lru_cache(1)
def _ground_texture(plan: GroundPlan) -> TextureImage:
    return ground_texture(plan.ground, list(map(_shadow_map, plan.passes)))


@functools.lru_cache(1)
def _openness(plan: OcclusionPlan) -> Openness:
    backs = _shadow_map(plan.backs[0]) if plan.backs else None
    return openness_of(plan, keep_surface(Cover(_begin(plan.surfaces)), backs))
