"""Finds the same points in pairs of photographs, with OpenCV's SIFT."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...errors import import_extra
from ...progress import steps
from ...values.arrays import Array
from ...values.image import has_alpha, resampled, size_of
from ..photos import Photo

SIDE = 720
"""Of the copies in which features are found."""
FEATURES, FEW_FEATURES = 2000, 400
PARTNERS = 8
"""Among many photographs, each is matched only against so many, which its strongest features point to."""
DISTINCT = 0.8
"""A match must be so much nearer than the next best (Lowe, 2004)."""
TOLERANCE = 0.006
"""Of the diagonal. It allows for some distortion and parallax."""
MOST_MATCHES = 300


class Features(NamedTuple):
    points: Array  # (n, 2): from the image's middle, in units of half its diagonal, with y up
    descriptors: Array  # the strongest first, each of length 1


class Pair(NamedTuple):
    one: int
    other: int
    points: Array  # (2, n, 2): in the one, and in the other


def pairs_among(photos: Sequence[Photo]) -> list[Pair]:
    """Those that overlap."""
    cv2 = import_extra("cv2", "align", "Aligning photographs")
    features = [_features_of(cv2, each) for each in steps(photos, len(photos), "finding features")]
    candidates = _candidates(features)
    found = (_pair(cv2, features, *each) for each in steps(candidates, len(candidates), "matching photographs"))
    return [each for each in found if each]


def _features_of(cv2: Any, photo: Photo) -> Features:
    grey = photo.grey(SIDE)
    usable = photo.pixels[..., -1:] if has_alpha(photo.pixels) else photo.mask
    mask = None if usable is None else (resampled(usable, size_of(grey)) > 0).astype(np.uint8)
    sift = cv2.SIFT_create(FEATURES, contrastThreshold=0.02, enable_precise_upscale=True)
    found, descriptors = sift.detectAndCompute(np.rint(255 * grey.clip(0, 1)).astype(np.uint8), mask)
    if not found:
        return Features(np.empty((0, 2)), np.empty((0, 128), np.float32))
    x, y, angles, responses = np.array([(*each.pt, each.angle, each.response) for each in found]).T
    order = np.lexsort((angles, x, y, -responses))
    shares = (np.column_stack([x, y])[order] + 0.5) / size_of(grey) - 0.5
    rooted = np.sqrt(descriptors / descriptors.sum(axis=1, keepdims=True).clip(1))  # Arandjelović and Zisserman, 2012
    return Features(shares * photo.size * (1, -1) / (np.hypot(*photo.size) / 2), rooted[order])


def _matches(one: Array, other: Array) -> tuple[Array, Array]:
    """The rows of descriptors that are each other's nearest, and clearly so."""
    if min(len(one), len(other)) < 2:
        return np.empty(0, int), np.empty(0, int)
    likeness = one @ other.T
    rows, nearest = np.arange(len(one)), likeness.argmax(axis=1)
    best = likeness[rows, nearest]
    is_mutual = best >= likeness.max(axis=0)[nearest]
    likeness[rows, nearest] = -1
    kept = is_mutual & (1 - best < DISTINCT**2 * (1 - likeness.max(axis=1)))
    return rows[kept], nearest[kept]


def _candidates(features: Sequence[Features]) -> list[tuple[int, int]]:
    pairs = list(itertools.combinations(range(len(features)), 2))
    if len(features) <= 2 * PARTNERS:
        return pairs
    counts = np.zeros((len(features), len(features)))
    for one, other in pairs:
        strongest = (features[each].descriptors[:FEW_FEATURES] for each in (one, other))
        counts[one, other] = counts[other, one] = len(_matches(*strongest)[0])
    least = np.sort(counts, axis=1)[:, -PARTNERS].clip(1)
    return [(one, other) for one, other in pairs if counts[one, other] >= min(least[one], least[other])]


def _pair(cv2: Any, features: Sequence[Features], one: int, other: int) -> Pair | None:
    """It counts if so many of the matches fit one homography that chance cannot explain it."""
    rows = _matches(features[one].descriptors, features[other].descriptors)
    points = np.array([features[number].points[own] for number, own in zip((one, other), rows, strict=True)])
    points = points[:, np.sort(np.unique(points[0], axis=0, return_index=True)[1])]  # SIFT repeats some, turned
    if points.shape[1] < 10:
        return None
    homography, fits = cv2.findHomography(*points, cv2.RANSAC, 2 * TOLERANCE, maxIters=1000)
    if homography is None or fits.sum() < 8 + 0.25 * len(fits):
        return None
    kept = points[:, fits.ravel() > 0]
    return Pair(one, other, kept[:, :MOST_MATCHES])
