"""LLFF's poses_bounds.npy. Each row is a 3×5 matrix, and then two depths, which are a statistic and clip nothing.

The matrix's columns are the camera's down, right and back, its position, and (height, width, focal length).
"""

import numpy as np

from ....errors import ArgumentError
from ....scene.camera import Camera
from ....values.arguments import numbers
from ....values.arrays import Array
from ...images.decoders import IMAGE_SUFFIXES
from ..converting import view_from
from ..source import Source


def read(array: Array, source: Source) -> list[Camera]:
    if array.ndim != 2 or array.shape[1] != 17:
        raise ArgumentError(f"the file is an array of the shape {array.shape}, and LLFF's poses have 17 columns")
    matrices = numbers("the poses", array[:, :15], (None, 15)).astype(float).reshape(-1, 3, 5)
    names = sorted(each.name for each in source.path.parent.glob("images/*") if each.suffix.lower() in IMAGE_SUFFIXES)
    if len(names) != len(matrices):
        if names:
            source.warn(
                f"the file has {len(matrices)} cameras for {len(names)} images, so they are named by their numbers"
            )
        names = list(map(str, range(len(matrices))))
    cameras = []
    for name, matrix in zip(names, matrices, strict=True):
        down, right, back, position, (height, width, focal) = matrix.T
        view = view_from(np.column_stack([right, down, -back]), position)
        cameras.append(Camera(focal, view=view, size=(round(width), round(height)), name=name))
    return cameras
