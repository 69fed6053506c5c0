"""glTF's metallic-roughness model. Vectors are (n, 3), and numbers (n, 1)."""

from typing import Any, NamedTuple

import numpy as np

from ...values.arrays import Array, unit

DIELECTRIC = 0.04
DFG_X = [
    [1.0, 0.038, -1.893, 1.178],
    [0.059, -2.98, 7.164, -3.356],
    [-0.582, 2.398, -0.238, -3.26],
    [-0.487, 5.349, -13.189, 9.884],
]
DFG_Y = [
    [0.0, -0.002, 0.002, -0.001],
    [-0.04, 0.266, -0.297, 0.071],
    [0.556, 0.098, -3.624, 3.119],
    [0.474, -5.846, 13.813, -8.668],
]


class BrdfParameters(NamedTuple):
    color: Array
    metallic: Array
    roughness: Array
    occlusion: Array
    normal: Array
    F0: Array
    F90: Array | float
    transmission: Array | float


def cosine(a: Array, b: Array) -> Array:
    return (a * b).sum(axis=-1, keepdims=True)


def mix(a: Any, b: Any, share: Any) -> Array:
    return a + (b - a) * share


def D_GGX(N: Array, H: Array, alpha: Array | float) -> Array:
    return alpha**2 / (np.pi * (cosine(N, H) ** 2 * (alpha**2 - 1) + 1) ** 2)


def V_Smith(NL: Array, NV: Array, alpha: Array) -> Array:
    light, view = (np.sqrt(alpha**2 + (1 - alpha**2) * each**2) for each in (NL, NV))
    return 0.5 / np.maximum(NL * view + NV * light, 1e-12)


def F_Schlick(F0: Array | float, F90: Array | float, VH: Array) -> Array:
    return F0 + (F90 - F0) * (1 - VH) ** 5


def strongest(color: Array) -> Array:
    return color.max(axis=-1, keepdims=True)


def halfway(N: Array, V: Array, L: Array) -> Array:
    return unit(V + L + 1e-6 * N)


def specular_lobe(N: Array, V: Array, L: Array, roughness: Array, widening: float = 0) -> Array:
    H, NL, alpha = halfway(N, V, L), cosine(N, L).clip(0), np.maximum(roughness**2, 0.002)
    D = D_GGX(N, H, np.sqrt(alpha**2 + widening)) * (cosine(N, H) >= 0)
    return np.pi * NL * D * V_Smith(NL, np.abs(cosine(N, V)), alpha)


def fresnel(brdf: BrdfParameters, VH: Array) -> Array:
    return mix(F_Schlick(brdf.F0, brdf.F90, VH), F_Schlick(brdf.color, 1, VH), brdf.metallic)


def reflected(brdf: BrdfParameters, V: Array, L: Array) -> Array:
    N, VH = brdf.normal, np.abs(cosine(V, halfway(brdf.normal, V, L)))
    diffuse = (1 - brdf.metallic) * (1 - brdf.transmission) * (1 - strongest(F_Schlick(brdf.F0, brdf.F90, VH)))
    return diffuse * brdf.color * cosine(N, L).clip(0) + fresnel(brdf, VH) * specular_lobe(N, V, L, brdf.roughness)


def reflected_of_old(brdf: BrdfParameters, V: Array, L: Array) -> Array:
    N, H, albedo = brdf.normal, halfway(brdf.normal, V, L), brdf.color * (1 - brdf.transmission)
    NL, k, alpha = cosine(N, L).clip(0), (brdf.roughness + 1) ** 2 / 8, np.maximum(brdf.roughness**2, 0.002)
    specular = np.pi * D_GGX(N, H, alpha) / (4 * mix(NL, 1, k) * mix(np.abs(cosine(N, V)), 1, k))
    F = F_Schlick(mix(DIELECTRIC, brdf.color, brdf.metallic), 1, np.abs(cosine(V, H)))
    return NL * brdf.occlusion * mix(albedo * (1 - DIELECTRIC) * (1 - brdf.metallic), specular, F)


def cubic(coefficients: list[list[float]], x: Array, y: Array) -> Array:
    return np.einsum("ij,ni,nj->n", coefficients, x ** np.arange(4), y ** np.arange(4))[:, None]


def DFG(NV: Array, alpha: Array) -> Array:
    """(2, n, 1)."""
    dfg = np.array([cubic(fit, (1 - NV) ** 2, alpha) for fit in (DFG_X, DFG_Y)]).clip(0)
    return dfg / np.maximum(dfg.sum(axis=0), 1)


def scattered(F0: Array, F90: Array | float, dfg: Array) -> Array:
    """(2, n, 3): at once, and after bounces."""
    once, average, lost = F0 * dfg[0] + F90 * dfg[1], F0 + (F90 - F0) / 21, 1 - dfg[0] - dfg[1]
    return np.array([once, lost * once * average / (1 - lost * average)])


def entering(brdf: BrdfParameters, V: Array) -> Array:
    parts = scattered(brdf.F0, brdf.F90, DFG(np.abs(cosine(brdf.normal, V)), brdf.roughness**2))
    return (1 - brdf.metallic) * (1 - strongest(parts.sum(axis=0)))


def reflected_surroundings(brdf: BrdfParameters, V: Array, radiance: Array, irradiance: Array, bounces: float) -> Array:
    dfg = DFG(np.abs(cosine(brdf.normal, V)), brdf.roughness**2)
    once, again = mix(scattered(brdf.F0, brdf.F90, dfg), scattered(brdf.color, 1, dfg), brdf.metallic)
    return once * radiance + (again * bounces + brdf.color * (1 - brdf.transmission) * entering(brdf, V)) * irradiance


def lobe_direction(N: Array, V: Array, roughness: Array) -> Array:
    alpha, mirrored = roughness**2, 2 * cosine(N, V) * N - V
    return unit(mix(N, mirrored, (1 - alpha) * (np.sqrt(1 - alpha) + alpha)))
