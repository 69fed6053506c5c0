"""Draws a mesh through texelcast's cameras, with gradients."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import torch
from torch import Tensor

from ..errors import ArgumentError, name_unused
from ..plan.render.shot import frame_size
from ..render.renderer import Renderer
from ..scene.camera import Camera as FixedCamera
from ..scene.lens.projecting import optics_of
from ..scene.scene import Scene
from ..values.arguments import instance
from ..values.arrays import Size
from .cameras.camera import Camera, viewpoints_of
from .cameras.viewpoint import Viewpoint
from .cards import renderer_for
from .drawing import Drawing
from .eager import eager
from .image import Image, image_of, joined
from .lighting.lights import Lighting, Lights
from .lighting.shading import lit
from .model import Filter, Model, Wrap
from .tensors import valued

Tensors: TypeAlias = Tensor | Sequence[Tensor]
_SHINE = ("metallic", "roughness", "metallic_roughness_texture")


@eager
def render(
    vertices: Tensors,
    triangles: Tensors,
    cameras: Camera | FixedCamera | Iterable[Camera | FixedCamera],
    size: Size | None = None,
    *,
    colors: Tensors | None = None,
    uv: Tensors | None = None,
    texture: Tensors | None = None,
    filter: Filter = "trilinear",
    wrap: Wrap = "repeat",
    renderer: Renderer | None = None,
    attributes: Mapping[str, Tensors] | None = None,
    normals: Tensors | None = None,
    lighting: Lights | None = None,
    metallic: Tensors | float | None = None,
    roughness: Tensors | float | None = None,
    metallic_roughness_texture: Tensors | None = None,
) -> Image:
    """Draws both sides of every triangle. Gradients reach every tensor of floats that is given.

    Nothing is converted from or to sRGB. Colours and a texture are multiplied, and with neither all is white.

    Values of the mesh are (v, channels) for its vertices, or (t, 3, channels) for the corners of its triangles. They
    and the textures may have a first axis for n images. For different meshes, give lists of n.

    Args:
        vertices: (v, 3) or (n, v, 3), in the world. A triangle with a vertex that is not finite is left out.
        triangles: (t, 3) integers.
        cameras: a `texelcast.Camera` with any lens, a `Camera` of tensors, or a list of them.
        size: (width, height). By default the cameras' own, or 800×600.
        colors: values with any number of channels.
        uv: values with two channels, where (0, 0) is the texture's top-left corner.
        texture: (height, width, channels).
        filter: "nearest", "bilinear", "trilinear" or "anisotropic", as for `texelcast.Material`.
        wrap: "repeat" or "clamp".
        renderer: the `Renderer` that finds what is visible. By default, one on the card that holds the vertices.
        attributes: further values by any names, which come back as images.
        normals: values with three channels. By default each face has its own.
        lighting: "headlight", "studio", a light or a list of lights. They may be `texelcast`'s, or this module's,
            which take tensors. The colour is then the `radiance` of `texelcast.render`, with no shadows.
        metallic, roughness: a number from 0 to 1, or values with one channel, as for `texelcast.Material`.
        metallic_roughness_texture: its green multiplies `roughness`, and its blue `metallic`.
    """
    attributes = {} if attributes is None else attributes
    instance("attributes", attributes, Mapping)
    labels = {name: f"attributes[{name!r}]" for name in attributes}
    given: dict[str, Any] = {"vertices": vertices, "triangles": triangles, "colors": colors, "uv": uv}
    given |= {"texture": texture, "normals": normals}
    given |= dict(zip(_SHINE, (metallic, roughness, metallic_roughness_texture), strict=True))
    given |= {labels[name]: values for name, values in attributes.items()}
    lights = None if lighting is None else Lighting.of(lighting)
    if not lights:
        name_unused((name for name in _SHINE if given[name] is not None), "there is no lighting")

    viewpoints = list(_viewpoints(cameras))
    size = _size(viewpoints, size)
    listed = {name: len(value) for name, value in given.items() if _is_list(value)}
    models = [
        Model.of(given | {name: given[name][number % listed[name]] for name in listed}, filter, wrap)
        for number in range(_common(listed.items()))
    ]
    lengths = [each for model in models for each in model.lengths()] + (lights.lengths() if lights else [])
    viewpoints *= _common([("cameras", len(viewpoints)), *listed.items(), *lengths]) // len(viewpoints)

    drawings = []
    for run in _runs_of_like(viewpoints, size, len(models)):
        model = models[run.start % len(models)].part(run)
        own = renderer_for(model.values["vertices"].tensor.device) if renderer is None else renderer
        drawings.append(Drawing(model, viewpoints[run], run.start, size, own))
    fields = [_fields(each, lights) for each in drawings]
    if len({color.shape[3] for color, *_ in fields}) > 1:
        raise ArgumentError("the meshes' colours must all have the same number of channels")
    images = {name: joined([_attribute(each, label) for each in drawings]) for name, label in labels.items()}
    return image_of(drawings, list(map(joined, zip(*fields, strict=True))), images)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) and {isinstance(each, Tensor | np.ndarray) for each in value} == {True}


def _common(lengths: Iterable[tuple[str, int]]) -> int:
    """The number of images, from how many each argument is for."""
    lengths = list(lengths)
    images = max((length for _, length in lengths), default=1)
    for name, length in lengths:
        if length not in (1, images):
            raise ArgumentError(f"{name} is for {length} images, where another argument is for {images}")
    return images


def _viewpoints(cameras: Any) -> Iterator[Viewpoint]:
    for camera in cameras if isinstance(cameras, Iterable) else [cameras]:
        if isinstance(camera, Camera):
            yield from viewpoints_of(camera)
        else:
            instance("each of cameras", camera, FixedCamera)
            yield Viewpoint(camera)


def _size(viewpoints: list[Viewpoint], size: Size | None) -> Size:
    sizes = {frame_size(Scene(), size, camera=each.fixed) for each in viewpoints}
    if len(sizes) != 1:
        raise ArgumentError("the cameras have different sizes, so give size" if sizes else "cameras is empty")
    return sizes.pop()


def _runs_of_like(viewpoints: list[Viewpoint], size: Size, models: int) -> Iterator[slice]:
    """Images of one model, whose cameras differ only by a matrix, are drawn together."""

    def kind_of(number: int) -> tuple[Any, ...]:
        own = viewpoints[number]
        rays = own.is_bent and optics_of(own.fixed, size), own.has_fitted_rays and own.lens_identity
        return number % models, own.fixed.projection, own.fixed.near, own.fixed.far, rays

    lengths = (len(list(run)) for _, run in itertools.groupby(range(len(viewpoints)), kind_of))
    return itertools.starmap(slice, itertools.pairwise(itertools.accumulate(lengths, initial=0)))


def _fields(drawing: Drawing, lights: Lighting | None) -> tuple[Tensor, ...]:
    color = lit(drawing, lights) if lights else drawing.own_color()
    image = drawing.silhouettes.blended(drawing.covered.spread(torch.cat([color, torch.ones_like(color[:1])])))
    return (
        image[..., :-1],
        valued(image[..., -1], image[..., -1].detach().clamp(0, 1)),
        drawing.depth(),
        torch.from_numpy(drawing.covered.ids).to(color.device, torch.long, copy=True),
    )


def _attribute(drawing: Drawing, name: str) -> Tensor:
    return drawing.silhouettes.blended(drawing.covered.spread(drawing.values(name)))
