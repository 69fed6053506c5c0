"""Blurs a panorama by the GGX lobe of one roughness, as it is seen square on."""

import functools

import numpy as np

from ...plan.render.light.environment import PREFILTERED_LEVELS, PREFILTERED_WIDTH, prefiltered_level
from ...scene import texture
from ...scene.lens.equirectangular import equirectangular_direction
from ...scene.lens.optics import pixel_centres
from ...values.arrays import Array, unit
from ..filter.texture import Texture
from ..filter.trilinear import blurred
from ..texture.decode import decode
from .brdf import D_GGX, cosine

WHOLE_SPHERE = np.array([2 * np.pi, np.pi])


def place_in_panorama(d: Array) -> Array:
    angles = np.arctan2(d[..., 0], d[..., 2]), np.arctan2(d[..., 1], np.hypot(d[..., 0], d[..., 2]))
    return 0.5 + np.stack(angles, axis=-1) / WHOLE_SPHERE


@functools.lru_cache(maxsize=4)
def sharp(panorama: texture.TextureImage) -> Texture:
    return Texture(decode(panorama)[..., :3], ("repeat", "clamp"), 0)


@functools.lru_cache(maxsize=4 * (PREFILTERED_LEVELS + 1))
def prefiltered_copy(panorama: texture.TextureImage, number: int) -> Texture:
    source = sharp(panorama)
    if not number:
        return source.mip(max(panorama.size[0].bit_length() - (4 * PREFILTERED_WIDTH).bit_length(), 0))
    (size, count), alpha = prefiltered_level(panorama, number), (number / PREFILTERED_LEVELS) ** 2
    angles = (pixel_centres(size).reshape(-1, 1, 2) / size - 0.5) * WHOLE_SPHERE
    N = equirectangular_direction(np.empty(0), np.pi, angles)
    T, share, i = unit(N[..., ::-1] * (1, 0, -1)), 1 / (1 + alpha**2), np.arange(count)[:, None]
    u, around = share * (i + 0.5) / count, 2.39996323 * i
    H = unit(N + alpha * np.sqrt(u / (1 - u)) * (np.cos(around) * T + np.sin(around) * np.cross(N, T)))
    L, gap = 2 * cosine(N, H) * H - N, np.sqrt(4 * share / (count * D_GGX(N, H, alpha)))
    p, width = place_in_panorama(L).reshape(-1, 2) * source.size, 1.5 * gap.ravel() * source.size[1] / np.pi
    total = (cosine(N, L) * blurred(source, p, width).reshape(L.shape)).sum(axis=1) / cosine(N, L).sum(axis=1)
    return Texture(total.reshape(size[1], size[0], 3), source.wrap, 0)
