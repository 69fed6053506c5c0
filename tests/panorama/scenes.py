"""A world with detail in every direction, and photographs of it."""

import functools

import numpy as np

import texelcast as tc
from texelcast.scene.lens.turning import turned
from texelcast.values.image import enlarged

from ..helpers import noise

SPHERE = tc.Camera(lens="equirectangular")


@functools.cache
def world(seed=0, width=2048, octaves=(12, 48, 160)):
    layers = (enlarged(np.float32(noise(rows, 2 * rows, seed=seed + rows)), (width, width // 2)) for rows in octaves)
    return np.uint8((sum(layers) * 0.45 - 45).clip(5, 240))


def photo(camera, seed=0):
    return tc.reproject(world(seed), SPHERE, camera)


def cameras_at(angles, focal=300, size=(320, 240), **options):
    return [turned(tc.Camera(focal, size=size, **options), *each) for each in angles]


def degrees_between(one, other):
    return np.degrees(2 * np.arcsin(np.linalg.norm(one - other, axis=-1).clip(0, 2) / 2))


def round_picture(camera):
    side = camera.size[0]
    return photo(camera) * (np.hypot(*np.indices((side, side)) - side / 2 + 0.5) < side / 2)[..., None]


def rays_of(cameras):
    return np.concatenate([each.rays()[10::20, 10::20].reshape(-1, 3) for each in cameras])


def misalignment(found, true):
    """The mean angle between their rays, once the two worlds are turned together."""
    ours, theirs = rays_of(found), rays_of(true)
    left, _, right = np.linalg.svd(ours.T @ theirs)
    assert np.linalg.det(left @ right) > 0
    return degrees_between(ours @ left @ right, theirs).mean()
