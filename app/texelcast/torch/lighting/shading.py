"""Adds up the light that a surface sends to the eye, as reference/light/sources.py does."""

import math

import torch
from torch import Tensor

from ...errors import ArgumentError
from ...plan.render.light.lights import SOFTBOX
from ..drawing import Drawing
from ..tensors import unit
from .brdf import Brdf, cosine
from .environment import irradiance_on, radiance_from, sunlight
from .lights import Lamp, Lighting, to_linear


def lit(drawing: Drawing, lighting: Lighting) -> Tensor:
    """(3, k)."""
    color = drawing.own_color().T
    if color.shape[1] not in (1, 3):
        raise ArgumentError(f"lighting needs colours of one or three channels, not {color.shape[1]}")
    spots = _Spots(drawing)
    shine = _shine(drawing)
    brdf = shine and Brdf(color, *shine, spots.N, spots.V)

    total = ambient = torch.zeros_like(spots.N)
    for lamp in lighting.lamps:
        light, L = spots.arriving(lamp)
        if L is None:
            ambient = ambient + light
        else:
            total = total + light * (brdf.reflected(L) if brdf else color * cosine(spots.N, L).clamp_min(0))
    irradiance = ambient + (irradiance_on(lighting.environment, spots.N) if lighting.environment else 0)
    return (total + (_from_surroundings(lighting, brdf, spots, ambient, irradiance) if brdf else color * irradiance)).T


def _shine(drawing: Drawing) -> tuple[Tensor, Tensor] | None:
    """Metallic and roughness, or None if the surface is matte."""
    values, name = drawing.model.values, "metallic_roughness_texture"
    packed = drawing.texels(name) if name in drawing.model.textures else None
    if packed is None and not {"metallic", "roughness"} & values.keys():
        return None

    def factor(name: str, usual: float, channel: int) -> Tensor:
        ones = drawing.vertices.new_ones(len(drawing.covered.pixels))
        own = drawing.values(name)[0] if name in values else ones * (usual if packed is None else 1)
        return (own if packed is None else own * packed[channel]).clamp(0, 1)[:, None]

    return factor("metallic", 0, 2), factor("roughness", 0.5, 1)


class _Spots:
    """The points that the covered pixels show, and how their cameras see them."""

    def __init__(self, drawing: Drawing) -> None:
        self._images = drawing.images
        self._first = drawing.first
        self.position = drawing.values("vertices").T
        self.N = drawing.normals()
        extrinsics = torch.stack([each.extrinsics(self.position) for each in drawing.viewpoints])
        turns = torch.linalg.inv(extrinsics[:, :, :3])
        self._to_world = turns * turns.new_tensor([1, -1, 1])
        eyes = -(turns * extrinsics[:, None, :, 3]).sum(2)
        if drawing.is_parallel:
            self.V = -unit(turns[:, :, 2]).index_select(0, self._images)
        else:
            self.V = unit(eyes.index_select(0, self._images) - self.position)

    def in_world(self, direction: Tensor) -> Tensor:
        """From view space."""
        return (self._to_world.index_select(0, self._images) * direction[..., None, :]).sum(2)

    def arriving(self, lamp: Lamp) -> tuple[Tensor, Tensor | None]:
        """Its light at each point, and the way towards it, which ambient light does not have."""
        own = {name: self._at_pixels(each) for name, each in lamp.numbers.items()}
        light = to_linear(own["color"]) * own["intensity"]
        if "position" not in own:
            if "direction" not in own:
                return light, None
            return light, -unit(self.in_world(own["direction"]) if lamp.follows_camera else own["direction"])
        way = own["position"] - self.position
        L, squared = unit(way), way.square().sum(1, keepdim=True).clamp_min(1e-18)
        if "range" in own:
            light = light * (1 - (squared / own["range"] ** 2) ** 2).clamp(0, 1)
        if "direction" in own:
            inner, outer = (each.deg2rad().cos() for each in (own.get("inner", 2 * own["outer"] / 3), own["outer"]))
            spot = (-cosine(L, unit(own["direction"])) - outer) / (inner - outer).clamp_min(1e-4)
            light = light * spot.clamp(0, 1) ** 2
        return light / squared, L

    def _at_pixels(self, numbers: Tensor) -> Tensor:
        numbers = numbers.to(self.position)
        return numbers if len(numbers) == 1 else numbers.index_select(0, self._first + self._images)


def _from_surroundings(lighting: Lighting, brdf: Brdf, spots: _Spots, ambient: Tensor, irradiance: Tensor) -> Tensor:
    R, around = brdf.lobe_direction(), lighting.environment
    softbox = 0
    if lighting.has_softbox:
        softbox = math.hypot(*SOFTBOX) * (1 + cosine(R, unit(spots.in_world(R.new_tensor(SOFTBOX)))))
    radiance = ambient + softbox + (radiance_from(around, R, brdf.roughness) if around else 0)
    total = brdf.reflected_surroundings(radiance, irradiance + brdf.metallic * softbox, around.bounces if around else 1)
    return total + sunlight(around, brdf) if around else total
