"""glTF's metallic-roughness model, as reference/light/brdf.py has it."""

from typing import Any, NamedTuple

import torch
from torch import Tensor

from ...reference.light.brdf import DFG_X, DFG_Y, DIELECTRIC
from ..tensors import unit


class Brdf(NamedTuple):
    color: Tensor
    metallic: Tensor
    roughness: Tensor
    N: Tensor
    V: Tensor

    def reflected(self, L: Tensor) -> Tensor:
        """Of a lamp that lies that way."""
        diffuse = (1 - self.metallic) * (1 - _schlick(DIELECTRIC, self._towards_halfway(L)))
        return diffuse * self.color * cosine(self.N, L).clamp_min(0) + self.highlight(L)

    def highlight(self, L: Tensor, widening: float = 0) -> Tensor:
        """`widening` is what the lamp's size adds to α²."""
        NH, NL, NV = cosine(self.N, self._halfway(L)), cosine(self.N, L).clamp_min(0), cosine(self.N, self.V).abs()
        a2 = self.roughness.square().clamp_min(0.002).square()
        # Lagrange's identity keeps the digits of 1 − NH² at the peak.
        sine2 = torch.linalg.cross(self.N, self._halfway(L)).square().sum(1, keepdim=True)
        D = (a2 + widening) / (sine2 + NH**2 * (a2 + widening)).square() * (NH >= 0)
        light, view = ((a2 + (1 - a2) * each**2).sqrt() for each in (NL, NV))
        F0 = _mix(DIELECTRIC, self.color, self.metallic)
        return _schlick(F0, self._towards_halfway(L)) * NL * D * 0.5 / (NL * view + NV * light).clamp_min(1e-12)

    def reflected_surroundings(self, radiance: Tensor, irradiance: Tensor, bounces: float) -> Tensor:
        dfg = _split_sum(cosine(self.N, self.V).abs(), self.roughness**2)
        dielectric = _scattered(DIELECTRIC, dfg)
        once, again = _mix(dielectric, _scattered(self.color, dfg), self.metallic)
        entering = (1 - self.metallic) * (1 - dielectric.sum(0))
        return once * radiance + (again * bounces + self.color * entering) * irradiance

    def lobe_direction(self) -> Tensor:
        alpha, mirrored = self.roughness**2, 2 * cosine(self.N, self.V) * self.N - self.V
        return unit(_mix(self.N, mirrored, (1 - alpha) * ((1 - alpha).clamp_min(1e-12).sqrt() + alpha)))

    def _halfway(self, L: Tensor) -> Tensor:
        return unit(self.V + L + 1e-6 * self.N)

    def _towards_halfway(self, L: Tensor) -> Tensor:
        return cosine(self.V, self._halfway(L)).abs()


def cosine(a: Tensor, b: Tensor) -> Tensor:
    return (a * b).sum(-1, keepdim=True)


def _mix(a: Any, b: Any, share: Tensor) -> Tensor:
    return a + (b - a) * share


def _schlick(F0: Any, VH: Tensor) -> Tensor:
    return F0 + (1 - F0) * (1 - VH) ** 5


def _split_sum(NV: Tensor, alpha: Tensor) -> Tensor:
    """(2, k, 1)."""
    x, y = (torch.cat([torch.ones_like(each), each, each**2, each**3], dim=1) for each in ((1 - NV) ** 2, alpha))
    fits = NV.new_tensor([DFG_X, DFG_Y])[:, None]
    dfg = (fits * x[:, :, None] * y[:, None]).sum((2, 3)).clamp_min(0)[..., None]
    return dfg / dfg.sum(0).clamp_min(1)


def _scattered(F0: Any, dfg: Tensor) -> Tensor:
    """(2, k, 1 or 3): at once, and after bounces."""
    once, average, lost = F0 * dfg[0] + dfg[1], F0 + (1 - F0) / 21, 1 - dfg[0] - dfg[1]
    return torch.stack([once, lost * once * average / (1 - lost * average)])
