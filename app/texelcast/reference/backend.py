"""The pipeline from end to end, in numpy."""

import numpy as np

from ..plan.draws import SPENT_LIGHT, Flag
from ..plan.passes import Shot
from ..plan.tiles import Tile
from ..plan.warp_job import WarpJob
from ..values.arrays import CHUNK, Array
from ..values.choices import Output
from ..values.outputs import LAYOUTS
from .cover import Cover
from .shade import data_at, pixels_of, shade
from .shared.color import decoded, encoded
from .shared.screen import NOBODY
from .state import Stage
from .stroke import stroke
from .transform import transform
from .warp import warp


class ReferenceBackend:
    name = "numpy"

    def close(self) -> None:
        """There is nothing to free."""

    def warp(self, job: WarpJob) -> Array:
        return warp(job)

    def draw(self, shot: Shot, window: Tile) -> dict[Output, Array]:
        screens = [
            stroke(draw, to_rays, shot) if Flag.STROKE in draw.flags else transform(draw, to_rays, shot.poses)
            for draw, to_rays in zip(shot.draws.draws, shot.poses.to_rays, strict=True)
        ]
        cover, results = Cover(Stage(shot, screens)), shot.blank(window.size)
        for tile in window.split(window.width, CHUNK):
            for name, values in _draw_tile(cover, tile).items():
                results[name][tile.within(window)] = values.reshape(LAYOUTS[name].shape(tile.size))
        return results


def _draw_tile(cover: Cover, tile: Tile) -> dict[Output, Array]:
    stage, shot, count = cover.stage, cover.stage.shot, tile.width * tile.height
    nearest = cover.cover(tile, None, opaque_only=False)
    data = {name: np.full((count, LAYOUTS[name].channels), float(LAYOUTS[name].empty)) for name in shot.outputs}
    if names := [name for name in shot.outputs if name != "color"]:
        covered = np.flatnonzero(nearest[:, -1] != NOBODY)
        for places, t in stage.load_triangles(nearest[covered, -1]):
            values = data_at(stage, t, pixels_of(tile, covered[places]) + 0.5)
            for name in names:
                data[name][covered[places]] = values[name].reshape(-1, LAYOUTS[name].channels)
    if "color" in shot.outputs:
        data["color"] = _color(cover, tile, nearest)
    return data


def _color(cover: Cover, tile: Tile, nearest: Array) -> Array:
    shot = cover.stage.shot
    total, light = np.zeros((len(nearest), 4)), np.ones((len(nearest), shot.samples))
    touched = (nearest != NOBODY).any(axis=1, keepdims=True)
    for layer in range(1, shot.layers + 1):
        total += shade(cover.stage, tile, nearest, light)
        previous = np.full_like(nearest, NOBODY)
        previous[:, : shot.samples] = np.where(light < SPENT_LIGHT, NOBODY, nearest[:, : shot.samples])
        if layer == shot.layers or (previous == NOBODY).all():
            break
        nearest = cover.cover(tile, previous, opaque_only=layer == shot.layers - 1)
    background = shot.background if shot.background.ndim == 1 else shot.background[tile.region].reshape(-1, 4)
    color = encoded(total + decoded(background / 255) * (1 - total[:, 3:]))
    return np.where(touched, np.rint(255 * color.clip(0, 1)), background)
