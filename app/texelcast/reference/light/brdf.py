"""glTF's metallic-roughness model. Vectors are (n, 3), and numbers (n, 1)."""

from typing import Any, NamedTuple

import numpy as np

from ...values.arrays import Array, unit

DIELECTRIC = 0.04
_FIT = np.array(
    [
        [
            [1.001, 0.001, -1.805, 1.132],
            [0.15, -3.214, 7.294, -3.695],
            [-0.886, 3.458, -2.091, -1.409],
            [-0.267, 4.586, -12.223, 8.68],
        ],
        [
            [0.002, -0.007, 0.009, -0.004],
            [-0.089, 0.544, -0.784, 0.332],
            [0.829, -1.609, -0.409, 1.298],
            [0.184, -4.075, 10.338, -6.636],
        ],
    ]
)


class Look(NamedTuple):
    color: Array
    metallic: Array
    roughness: Array
    occlusion: Array
    normal: Array


def cosine(a: Array, b: Array) -> Array:
    return (a * b).sum(axis=-1, keepdims=True)


def mix(a: Any, b: Any, share: Any) -> Array:
    return a + (b - a) * share


def D_GGX(N: Array, H: Array, alpha: Array | float) -> Array:
    return alpha**2 / (np.pi * (cosine(N, H) ** 2 * (alpha**2 - 1) + 1) ** 2)


def V_Smith(NL: Array, NV: Array, alpha: Array) -> Array:
    light, view = (each + np.sqrt(alpha**2 + (1 - alpha**2) * each**2) for each in (NL, NV))
    return 1 / (light * view)


def F_Schlick(F0: Array | float, VH: Array) -> Array:
    return F0 + (1 - F0) * (1 - VH) ** 5


def reflected(look: Look, V: Array, L: Array) -> Array:
    N, H = look.normal, unit(V + L + 1e-6 * look.normal)
    NL, VH, alpha = cosine(N, L).clip(0), np.abs(cosine(V, H)), np.maximum(look.roughness**2, 0.002)
    specular = np.pi * D_GGX(N, H, alpha) * V_Smith(NL, np.abs(cosine(N, V)), alpha) * (cosine(N, H) >= 0)
    dielectric = mix(look.color, specular, F_Schlick(DIELECTRIC, VH))
    return NL * mix(dielectric, specular * F_Schlick(look.color, VH), look.metallic)


def reflected_of_old(look: Look, V: Array, L: Array) -> Array:
    N, H = look.normal, unit(V + L + 1e-6 * look.normal)
    NL, k, alpha = cosine(N, L).clip(0), (look.roughness + 1) ** 2 / 8, np.maximum(look.roughness**2, 0.002)
    specular = np.pi * D_GGX(N, H, alpha) / (4 * mix(NL, 1, k) * mix(np.abs(cosine(N, V)), 1, k))
    F = F_Schlick(mix(DIELECTRIC, look.color, look.metallic), np.abs(cosine(V, H)))
    return NL * look.occlusion * mix(look.color * (1 - DIELECTRIC) * (1 - look.metallic), specular, F)


def DFG(NV: Array, alpha: Array) -> Array:
    """(2, n, 1)."""
    powers = np.arange(4)
    return np.einsum("kij,ni,nj->kn", _FIT, (1 - NV) ** (2 * powers), alpha**powers).clip(0, 1)[..., None]


def scattered(F0: Array | float, albedo: Array | float, dfg: Array, radiance: Array, irradiance: Array) -> Array:
    once, average, lost = F0 * dfg[0] + dfg[1], F0 + (1 - F0) / 21, 1 - dfg[0] - dfg[1]
    again = lost * once * average / (1 - lost * average)
    return once * radiance + (again + albedo * (1 - once - again)) * irradiance


def reflected_surroundings(look: Look, V: Array, radiance: Array, irradiance: Array) -> Array:
    dfg = DFG(np.abs(cosine(look.normal, V)), look.roughness**2)
    dielectric = scattered(DIELECTRIC, look.color, dfg, radiance, irradiance)
    return mix(dielectric, scattered(look.color, 0, dfg, radiance, irradiance), look.metallic)


def lobe_direction(look: Look, V: Array) -> Array:
    alpha, mirrored = look.roughness**2, 2 * cosine(look.normal, V) * look.normal - V
    return unit(mix(look.normal, mirrored, (1 - alpha) * (np.sqrt(1 - alpha) + alpha)))
