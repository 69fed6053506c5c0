"""The layers that may lie on a surface: fibres, and varnish on those. Vectors are (n, 3), and numbers (n, 1)."""

from typing import NamedTuple

import numpy as np

from ...values.arrays import Array
from .brdf import DIELECTRIC, F_Schlick, cosine, cubic, halfway, mix, specular_lobe, strongest

_SHADOWING = np.array([(21.5473, 3.82987, 0.19823, -1.9776, -4.32054), (25.3245, 3.32435, 0.16801, -1.27393, -4.85967)])
_ALBEDO_LOGARITHM = [
    [0.53, -7.41, 22.64, -15.19],
    [-0.45, -23.74, 45.04, -88.85],
    [-2.97, 59.55, -150.84, 133.09],
    [0.92, -11.49, -76.11, 136.79],
]


class Lobes(NamedTuple):
    sheen_color: Array
    sheen_roughness: Array
    clearcoat: Array
    clearcoat_roughness: Array
    clearcoat_normal: Array


def D_Charlie(N: Array, H: Array, alpha: Array) -> Array:
    return (2 + 1 / alpha) * (1 - cosine(N, H) ** 2).clip(0) ** (0.5 / alpha) / (2 * np.pi)


def Lambda_Charlie(cos: Array, alpha: Array) -> Array:
    a, b, c, d, e = np.hsplit(mix(_SHADOWING[0], _SHADOWING[1], (1 - alpha) ** 2), 5)
    own, middle = (a / (1 + b * x**c) + d * x + e for x in (np.minimum(cos, 1 - cos).clip(0), 0.5))
    return np.exp(np.where(cos < 0.5, own, 2 * middle - own))


def sheen_lobe(N: Array, V: Array, L: Array, roughness: Array) -> Array:
    NL, NV, alpha = cosine(N, L), np.maximum(np.abs(cosine(N, V)), 1e-4), roughness**2
    shadowing = 1 + Lambda_Charlie(NV, alpha) + Lambda_Charlie(NL.clip(0), alpha)
    return (NL > 0) * np.pi * D_Charlie(N, halfway(N, V, L), alpha) / (4 * NV * shadowing)


def sheen_albedo(cos: Array, roughness: Array) -> Array:
    return np.exp(np.minimum(cubic(_ALBEDO_LOGARITHM, np.abs(cos), 1 / (1 + 8 * roughness)), 0))


def past_sheen(lobes: Lobes, cos: Array) -> Array:
    return 1 - strongest(lobes.sheen_color) * sheen_albedo(cos, lobes.sheen_roughness)


def clearcoat_share(lobes: Lobes, V: Array) -> Array:
    return lobes.clearcoat * F_Schlick(DIELECTRIC, 1, np.abs(cosine(lobes.clearcoat_normal, V)))


def with_sheen(under: Array, lobes: Lobes, N: Array, V: Array, L: Array) -> Array:
    left = np.minimum(past_sheen(lobes, cosine(N, V)), past_sheen(lobes, cosine(N, L)))
    return under * left + lobes.sheen_color * sheen_lobe(N, V, L, lobes.sheen_roughness)


def with_clearcoat(under: Array, lobes: Lobes, V: Array, L: Array) -> Array:
    lobe = specular_lobe(lobes.clearcoat_normal, V, L, lobes.clearcoat_roughness)
    return mix(under, lobe, clearcoat_share(lobes, V))
