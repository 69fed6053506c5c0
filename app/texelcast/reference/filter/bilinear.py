"""The four texels around the point, each weighted by how near its centre is."""

import numpy as np

from ...values.arrays import Array
from .texture import Texture, texel, weighted


def filter_bilinear(image: Texture, p: Array, jacobian: Array | None) -> Array:
    corner, t = np.divmod(p - 0.5, 1)
    across, down = (1 - t[:, 0], t[:, 0]), (1 - t[:, 1], t[:, 1])
    return np.sum([weighted(across[i] * down[j], texel(image, np.add(corner, (i, j)))) for i, j in np.ndindex(2, 2)], 0)
