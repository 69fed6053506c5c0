"""A tile's picture between shading and its bytes: (height, width, 4) of linear light, with straight alpha."""

from ....values.arrays import Array


def picture_at(picture: Array, pixels: Array) -> Array:
    """Pixels are (..., 2) integers. Beyond the edge, the nearest one stands in."""
    height, width, _ = picture.shape
    return picture[pixels[..., 1].clip(0, height - 1), pixels[..., 0].clip(0, width - 1)]
