"""Looks an environment's light up in the reference's blurred copies. Its image gets no gradient."""

import torch
from torch import Tensor

from ...plan.render.light.environment import PREFILTERED_LEVELS, Environment
from ...reference.light.prefilter import WHOLE_SPHERE, prefiltered_copy
from ...scene.texture import TextureImage
from ..cameras.lenses import POINTS
from ..filtering.mipmaps import Pyramid
from ..filtering.texture import TextureFilter
from .brdf import Brdf


def irradiance_on(environment: Environment, normal: Tensor) -> Tensor:
    return _looked_up(environment.panorama, PREFILTERED_LEVELS, _place(environment, normal)) * environment.gain


def radiance_from(environment: Environment, direction: Tensor, roughness: Tensor) -> Tensor:
    place, total = _place(environment, direction), torch.zeros_like(direction)
    for number in range(PREFILTERED_LEVELS + 1):
        if (weight := (1 - (roughness * PREFILTERED_LEVELS - number).abs()).relu()).any():
            panorama = environment.textures[-1 if number >= environment.first_sunless else 0]
            total = total + weight * _looked_up(panorama, number, place)
    return total * environment.gain


def sunlight(environment: Environment, brdf: Brdf) -> Tensor | float:
    """The highlight of the lamp that stands in for a sun on a rough surface."""
    if not environment.sun:
        return 0
    share = (brdf.roughness * PREFILTERED_LEVELS - (environment.first_sunless - 1)).clamp(0, 1)
    color, L = map(brdf.N.new_tensor, (environment.sun.color * environment.gain, environment.to_sun))
    return color * share * brdf.highlight(L, environment.widening)


def _place(environment: Environment, direction: Tensor) -> Tensor:
    """(2, k)."""
    turned = (direction[:, None] * direction.new_tensor(environment.to_panorama)).sum(2)
    angles = torch.stack(POINTS["equirectangular"](None, *turned.T))
    return 0.5 + angles / angles.new_tensor(WHOLE_SPHERE)[:, None]


def _looked_up(panorama: TextureImage, number: int, place: Tensor) -> Tensor:
    texels = place.new_tensor(prefiltered_copy(panorama, number).texels)
    u, v = place
    margin = 0.5 / len(texels)  # only its rows go round
    sampler = TextureFilter(Pyramid([texels]), "linear", "wrap")
    return sampler.sample(
        torch.zeros_like(u, dtype=torch.long), torch.stack([u, v.clamp(margin, 1 - margin)]), None, None
    )
