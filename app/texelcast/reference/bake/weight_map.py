"""What a survey of all the photographs says of one, as a small image over it: factors for its colour and its weight."""

from ...values.arrays import Array, Size
from ..filter.bilinear import filter_bilinear
from ..filter.texture import Texture


def weight_map_at(weight_map: Array, p: Array, size: Size) -> Array:
    grid = Texture(weight_map.astype(float), ("clamp", "clamp"), 0)
    return filter_bilinear(grid, p.reshape(-1, 2) * grid.size / size, None).reshape(*p.shape[:-1], 4)
