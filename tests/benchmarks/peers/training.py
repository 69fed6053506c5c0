"""Splats as training draws them: each is flattened onto a pinhole's screen, as in Zwicker's EWA splatting."""

import numpy as np
from scipy.spatial.transform import Rotation
from scipy.special import sph_harm_y

BLUR = 0.3  # square pixels
FAINTEST, STRONGEST = 1 / 255, 0.99


def real_harmonics(direction, count):
    polar, around = np.arccos(direction[2]), np.arctan2(direction[1], direction[0])
    pairs = [(degree, order) for degree in range(5) for order in range(-degree, degree + 1)][:count]
    values = [(sph_harm_y(degree, abs(order), polar, around), order) for degree, order in pairs]
    return np.array(
        [2**0.5 * (value.imag if order < 0 else value.real) if order else value.real for value, order in values]
    )


def colors_seen(splats, eye):
    sights = splats.vertices - eye
    sights /= np.linalg.norm(sights, axis=1, keepdims=True)
    terms = real_harmonics(sights.T, splats.harmonics.shape[1])
    return (0.5 + np.einsum("kn,nkc->nc", terms, splats.harmonics)).clip(0)


def flattened(splats, camera):
    """The picture on black, from 0 to 255. The camera has a size."""
    K, R, t = camera.to_opencv()
    points = splats.vertices @ R.T + t
    depths = points[:, 2]
    centres = points @ K[:2].T / depths[:, None]
    jacobians = (K[:2] - centres[:, :, None] * (0, 0, 1)) / depths[:, None, None]
    axes = jacobians @ R @ Rotation.from_quat(np.array(splats.rotations), scalar_first=True).as_matrix()
    axes *= splats.scales[:, None]
    covariances = axes @ axes.swapaxes(1, 2) + BLUR * np.eye(2)
    inverses = np.linalg.inv(covariances)
    reaches = np.sqrt(-2 * np.log(FAINTEST) * covariances.diagonal(axis1=1, axis2=2))
    lows = np.ceil(centres - reaches).clip(0, camera.size).astype(int)
    highs = np.ceil(centres + reaches).clip(0, camera.size).astype(int)
    colors = colors_seen(splats, camera.position)

    pixels = np.indices(camera.size).T
    picture = np.zeros((*pixels.shape[:2], 3))
    transmittance = np.ones(pixels.shape[:2])
    for index in np.argsort(depths)[np.sum(depths <= 0) :]:
        box = np.s_[lows[index, 1] : highs[index, 1], lows[index, 0] : highs[index, 0]]
        offsets = pixels[box] - centres[index]
        squares = (offsets @ inverses[index] * offsets).sum(axis=-1)
        alpha = np.minimum(splats.opacities[index] * np.exp(-squares / 2), STRONGEST)
        alpha[alpha < FAINTEST] = 0
        picture[box] += (alpha * transmittance[box])[..., None] * colors[index]
        transmittance[box] *= 1 - alpha
    return 255 * picture.clip(0, 1)
