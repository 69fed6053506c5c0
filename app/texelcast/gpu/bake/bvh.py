"""Puts a BVH on the device, as bake/bvh.glsl reads it."""

import numpy as np

from ...plan.bvh import Bvh
from ...values.arrays import Array, chunks
from ..device import Device
from ..storage import TexelBuffer

_TAG = 1 << 30  # makes an integer's bits those of an ordinary float, which no driver will change


def uploaded(device: Device, bvh: Bvh, notes: Array | None = None) -> TexelBuffer:
    """`notes` are two integers for each face."""
    elements = TexelBuffer(device, 2 * len(bvh.boxes) + 3 * len(bvh.faces), 4, np.float32)
    elements.write(0, np.pad(bvh.boxes.astype(np.float32), ((0, 0), (0, 0), (0, 1))).reshape(-1, 4))
    for part in chunks(len(bvh.faces)):
        faces = np.pad(bvh.faces[part].astype(np.float32), ((0, 0), (0, 0), (0, 1)))
        faces[:, 2, 3] = bvh.fronts[part]
        if notes is not None:
            faces[:, :2, 3] = (notes[part] | _TAG).astype(np.int32).view(np.float32)
        elements.write(2 * len(bvh.boxes) + 3 * part.start, faces.reshape(-1, 4))
    return elements
