"""One model as some cameras see it: what each pixel shows, and the model's values there."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ..render.renderer import Renderer
from ..scene.lens.projecting import optics_of
from ..scene.mesh import Mesh
from ..values.arrays import Array, Size
from .antialias import Silhouettes
from .cameras.viewpoint import Viewpoint
from .covered import Covered
from .model import Model
from .rays import Calibrated, Grid, Rays, nonlinear_rays
from .surface import Hits, blend, blend_jacobians
from .tensors import as_numpy, take, unit, valued
from .topology import Topology
from .visibility import seen


class Drawing:
    """The cameras differ only by a matrix. Values at the k covered pixels are (channels, k), unless it says otherwise.

    Attributes:
        first: the number of its first image in the whole batch.
    """

    def __init__(
        self, model: Model, viewpoints: Sequence[Viewpoint], first: int, size: Size, renderer: Renderer | None
    ) -> None:
        self.model = model
        self.viewpoints = viewpoints
        self.first = first
        self.vertices, self._topology = model.values["vertices"]
        meshes = [_mesh(points, self._topology) for points in as_numpy(self.vertices)]
        cameras = [each.fixed for each in viewpoints]
        self._found = seen(meshes * (len(cameras) // len(meshes)), cameras, size, renderer)
        self.covered = Covered.of(self._found["triangle_id"], self.vertices.device)
        self.is_parallel = cameras[0].projection == "parallel"
        self._positions = _positions(self.vertices, viewpoints, size)
        rays = _rays(viewpoints[0], size, self.vertices)
        self._hits = Hits(self.covered, self._positions, self._topology, rays)
        self.silhouettes = Silhouettes(self.covered.ids, self._positions, self._topology, rays, renderer)

    @property
    def images(self) -> Tensor:
        """(k,): which of its own images each pixel is in."""
        return self.covered.pixels // (self.covered.shape[1] * self.covered.shape[2])

    def values(self, name: str) -> Tensor:
        tensor, topology = self.model.values[name]
        return blend(tensor, self.covered.rows(tensor, topology), self._hits.weights)

    def texels(self, name: str) -> Tensor:
        sampler, (uv, topology) = self.model.textures[name], self.model.values["uv"]
        jacobians = blend_jacobians(uv, self.covered.rows(uv, topology), self._hits.jacobians).unflatten(0, (2, 2))
        sheets = self.images + self.first if sampler.pyramid.sheets > 1 else torch.zeros_like(self.covered.pixels)
        return sampler.sample(sheets, self.values("uv"), jacobians, None).T

    def own_color(self) -> Tensor:
        color = self.values("colors") if "colors" in self.model.values else None
        if "texture" in self.model.textures:
            return self.texels("texture") if color is None else self.texels("texture") * color
        return self.vertices.new_ones(3, len(self.covered.pixels)) if color is None else color

    def normals(self) -> Tensor:
        """(k, 3), on the side that is seen, by the rules of render/shading/normal.glsl."""
        a, b, c = self._corners("vertices")
        of_face = unit(torch.linalg.cross(b - a, c - a))
        seen_side = torch.where((of_face * self._towards_the_eye(a)).sum(1, keepdim=True) < 0, -1, 1)
        if "normals" not in self.model.values:
            return of_face * seen_side
        corners = unit(self._corners("normals"))
        corners = corners * torch.where((corners.sum(0) * of_face).sum(1, keepdim=True) < -0.1, -1, 1)
        first, second, third = torch.where(corners.any(2, keepdim=True), corners, of_face)
        u, v = self._hits.weights[..., None]
        blended = third + u * (first - third) + v * (second - third)
        return unit(torch.where(blended.square().sum(1, keepdim=True) > 1e-12, blended, of_face)) * seen_side

    def depth(self) -> Tensor:
        """(n, height, width). Its values are the shaders' own."""
        along = self._positions[..., 2:3] if self.is_parallel else self._positions[..., 3:]
        on_surface = self.covered.spread(blend(along, self._hits.rows, self._hits.weights))[..., 0]
        return valued(on_surface, torch.from_numpy(self._found["depth"]).to(self.vertices))

    def _corners(self, name: str) -> Tensor:
        """(3, k, channels)."""
        tensor, topology = self.model.values[name]
        return take(tensor.flatten(0, 1).T, self.covered.rows(tensor, topology)).permute(1, 2, 0)

    def _towards_the_eye(self, points: Tensor) -> Tensor:
        """(k, 3), with no gradient."""
        to_world = points.new_tensor(np.linalg.inv([each.fixed.view for each in self.viewpoints]))
        return -to_world[self.images, :3, 2] if self.is_parallel else to_world[self.images, :3, 3] - points.detach()


def _rays(viewpoint: Viewpoint, size: Size, like: Tensor) -> Rays:
    if not viewpoint.is_bent:
        return Grid(size)
    optics = optics_of(viewpoint.fixed, size)
    return (
        Calibrated(optics, viewpoint.calibration(size, like)) if viewpoint.has_fitted_rays else nonlinear_rays(optics)
    )


def _mesh(points: Array, topology: Topology) -> Mesh:
    if np.isfinite(points).all():
        return topology.mesh(points)
    is_finite: Any = np.isfinite(points).all(axis=1)
    stand_in = np.nan_to_num(points[is_finite.argmax()], posinf=0, neginf=0)
    return Mesh(
        np.where(is_finite[:, None], points, stand_in),
        topology.rows * is_finite[topology.rows].all(axis=1, keepdims=True),
    )


def _positions(vertices: Tensor, viewpoints: Sequence[Viewpoint], size: Size) -> Tensor:
    """(n, v, 4)."""
    dtype = np.float64 if vertices.dtype == torch.float64 else np.float32
    rows = torch.from_numpy(np.array([each.factors(size, dtype) for each in viewpoints], dtype)).to(vertices.device)
    is_finite = None
    if any(each.is_fitted for each in viewpoints):
        rows = torch.stack([each.with_gradients(own, size) for each, own in zip(viewpoints, rows, strict=True)])
        is_finite = vertices.isfinite().all(2, keepdim=True)
        vertices = torch.where(is_finite, vertices, 0)  # or their NaN would reach the cameras' gradients
    with torch.autocast(vertices.device.type, enabled=False):
        positions = torch.baddbmm(rows[:, 3:4], vertices - rows[:, 4:, :3].detach(), rows[:, :3])
    return positions if is_finite is None else torch.where(is_finite, positions, torch.nan)
