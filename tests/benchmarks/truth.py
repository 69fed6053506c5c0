"""What a perfect warp would give, worked out without texelcast."""

import cv2
import numpy as np


def matrix_onto(quad, side):
    """The homography from a square image to the quad, with pixel centres at +0.5."""
    return cv2.getPerspectiveTransform(np.float32([(0, 0), (side, 0), (side, side), (0, side)]), np.float32(quad))


def supersampled(image, quad, size, factor=32):
    """The truth: the mean of factor × factor point samples in each pixel, in float64."""
    inverse = np.linalg.inv(matrix_onto(quad, len(image)))
    bordered = np.pad(image, ((1, 1), (1, 1), (0, 0)))
    x = (np.arange(size[0] * factor) + 0.5) / factor
    rows = []
    for row in range(size[1]):
        y = row + (np.arange(factor)[:, None] + 0.5) / factor
        u, v, w = (a * x + b * y + c for a, b, c in inverse)
        i, j = (np.floor(t / w).clip(-1, len(image)).astype(int) + 1 for t in (u, v))
        rows.append(bordered[j, i].reshape(factor, size[0], factor, -1).mean(axis=(0, 2)))
    return np.array(rows)
