"""Makes level 0 of a scene's texture from its pixels."""

import numpy as np

from ...scene.texture import TextureImage
from ...values.arrays import Array
from ...values.image import relaid, rescaled
from .color import decoded


def decode(texture: TextureImage) -> Array:
    stored = rescaled(relaid(texture.pixels, 3, alpha=True), np.float64)
    return decoded(stored) if texture.is_color else stored
