"""Finds the rays of a tile's pixels."""

import numpy as np

from ...plan.render.passes import Transforms
from ...plan.tiles import Tile
from ...scene.lens.optics import pixel_centres
from ...values.arrays import Array
from ..mapping.hit import dot
from .ray import Ray


class TileRays:
    def __init__(self, transforms: Transforms, tile: Tile) -> None:
        self._tile = tile
        self._parallel = transforms.parallel
        self._table = transforms.optics and transforms.optics.rays_through(pixel_centres(tile.size) + tile[:2])

    def ray_at(self, p: Array) -> Ray:
        """Within one pixel, the ray's Jacobian is as good as the lens itself."""
        if not self._table:
            direction = np.column_stack([p * (not self._parallel), np.ones(len(p))])
            return Ray(p, direction, np.broadcast_to(np.eye(3, 2), (len(p), 3, 2)))
        x, y = (np.floor(p).astype(int) - self._tile[:2]).T
        direction, jacobian = (field[y, x] for field in self._table)
        return Ray(p, direction + dot(jacobian, p[:, None] % 1 - 0.5), jacobian)
