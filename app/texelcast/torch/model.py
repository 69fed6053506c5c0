"""The checked arguments of `render` that describe a mesh, or a batch of meshes that share their triangles."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from torch import Tensor

from ..errors import ArgumentError, warn
from ..values.choices import choose
from .filtering.mipmaps import Pyramid, levels_of
from .filtering.texture import Boundary, FilterMode, TextureFilter
from .tensors import fits, floats, parameter
from .topology import Topology, check_indices, topology_of

Filter = Literal["nearest", "bilinear", "trilinear", "anisotropic"]
Wrap = Literal["repeat", "clamp"]
TEXTURES = ("texture", "metallic_roughness_texture")
_CHANNELS = {"uv": 2, "normals": 3, "metallic": 1, "roughness": 1}
_MODES: dict[str, FilterMode] = {
    "nearest": "nearest",
    "bilinear": "linear",
    "trilinear": "trilinear",
    "anisotropic": "anisotropic",
}
_BOUNDARIES: dict[str, Boundary] = {"repeat": "wrap", "clamp": "clamp"}


class Values(NamedTuple):
    tensor: Tensor  # (1 or n, rows, channels)
    topology: Topology  # whose corners index the rows


@dataclass(frozen=True)
class Model:
    """Both mappings go by the names of the arguments, and hold only those that were given."""

    values: Mapping[str, Values]
    textures: Mapping[str, TextureFilter]

    @staticmethod
    def of(given: Mapping[str, Any], filter: Filter, wrap: Wrap) -> "Model":
        vertices = floats("vertices", given["vertices"], ("v", 3), ("n", "v", 3))
        if given["triangles"] is None:
            warn("triangles is None, so nothing is drawn; bare points have no gradients")
        triangles = np.zeros((0, 3), int) if given["triangles"] is None else given["triangles"]
        topology = topology_of("triangles", triangles)
        check_indices("triangles", topology, vertices.shape[-2])
        mode, boundary = _MODES[choose("filter", filter, Filter)], _BOUNDARIES[choose("wrap", wrap, Wrap)]
        values, textures = {}, {}
        for name, value in given.items():
            if name in TEXTURES and value is not None:
                textures[name] = _sampler(name, value, mode, boundary, vertices)
            elif name != "triangles" and value is not None:
                values[name] = _values(name, value, topology, vertices)
        if textures and "uv" not in values:
            raise ArgumentError("a texture needs uv")
        _check_channels(values, textures)
        return Model(values, textures)

    def lengths(self) -> Iterator[tuple[str, int]]:
        """For how many images each argument is."""
        yield from ((name, len(each.tensor)) for name, each in self.values.items())
        yield from ((name, each.pyramid.sheets) for name, each in self.textures.items())

    def part(self, images: slice) -> "Model":
        """The textures stay whole."""
        values = {
            name: each if len(each.tensor) == 1 else each._replace(tensor=each.tensor[images])
            for name, each in self.values.items()
        }
        return replace(self, values=values)


def _check_channels(values: Mapping[str, Values], textures: Mapping[str, TextureFilter]) -> None:
    channels = {name: each.pyramid.table.shape[1] for name, each in textures.items()}
    if "colors" in values and len({values["colors"].tensor.shape[2], channels.get("texture", 1)} - {1}) > 1:
        raise ArgumentError(
            "colors and texture have different numbers of channels, so they cannot be multiplied; "
            "give further values as attributes"
        )
    if channels.get("metallic_roughness_texture", 3) < 3:
        raise ArgumentError("metallic_roughness_texture needs three channels, of which green and blue are used")


def _values(name: str, value: Any, topology: Topology, like: Tensor) -> Values:
    """Where a shape could be read both ways, as with three vertices, it is for the vertices."""
    count, channels = like.shape[-2], _CHANNELS.get(name, "c")
    if channels == 1:
        value = parameter(name, value, (), (count,), ("n", "v", 1), (count, 1), ("n", len(topology), 3, 1))
        value = value.reshape(-1, 1) if value.ndim < 2 else value
        value = value.expand(*value.shape[:-2], count, 1) if value.shape[-2] == 1 else value
    of_vertices = (count, channels), ("n", count, channels)
    of_corners = (len(topology), 3, channels), ("n", len(topology), 3, channels)
    tensor = floats(name, value, *of_vertices, *of_corners).to(like)
    if not any(fits(tensor, shape) for shape in of_vertices):
        tensor, topology = tensor.flatten(-3, -2), topology.apart
    # Images are made of these when they are asked for, by which time an optimiser may have changed them.
    tensor = tensor.clone() if name in ("vertices", "normals", "uv") else tensor
    return Values(tensor if tensor.ndim == 3 else tensor[None], topology)


def _sampler(name: str, texture: Any, mode: FilterMode, boundary: Boundary, like: Tensor) -> TextureFilter:
    texture = floats(name, texture, ("height", "width", "c"), ("n", "height", "width", "c")).to(like)
    if not texture.numel():
        raise ArgumentError(f"{name} is empty")
    levels = levels_of(texture, 0 if mode in ("nearest", "linear") else None)
    return TextureFilter(Pyramid([texture, *levels]), mode, boundary)
