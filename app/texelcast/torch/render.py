"""Draws a mesh through texelcast's cameras, with gradients."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..errors import ArgumentError, name_unused
from ..plan.render.shot import frame_size
from ..render.renderer import Renderer
from ..scene.camera import Camera
from ..scene.lens.projecting import is_nonlinear, optics_of, to_ray_space
from ..scene.mesh import Mesh
from ..scene.scene import Scene
from ..values.arguments import instance
from ..values.arrays import Array, Size
from ..values.choices import choose
from .antialias import antialias
from .cards import renderer_for
from .covered import Covered
from .mipmaps import Pyramid, levels_of
from .rays import Grid, Rays, nonlinear_rays
from .surface import Hits, blend, blend_jacobians
from .tensors import as_numpy, floats
from .texture import Boundary, FilterMode, TextureFilter
from .topology import Topology, topology_of
from .visibility import seen

Filter = Literal["nearest", "bilinear", "trilinear", "anisotropic"]
Wrap = Literal["repeat", "clamp"]
_MODES: dict[str, FilterMode] = {
    "nearest": "nearest",
    "bilinear": "linear",
    "trilinear": "linear-mipmap-linear",
    "anisotropic": "anisotropic",
}
_BOUNDARIES: dict[str, Boundary] = {"repeat": "wrap", "clamp": "clamp"}


class Image(NamedTuple):
    """One image for each camera, with the top row first.

    Attributes:
        color: (n, height, width, channels), over a background of zeros.
        mask: (n, height, width): the coverage, from 0 to 1.
        depth: (n, height, width): as `texelcast.render` gives it. Its gradient is the surface's, not the silhouette's.
        triangle_id: (n, height, width) int64; −1 where nothing is.
    """

    color: Tensor
    mask: Tensor
    depth: Tensor
    triangle_id: Tensor


def render(
    vertices: Tensor,
    triangles: Tensor,
    cameras: Camera | Iterable[Camera],
    size: Size | None = None,
    *,
    colors: Tensor | None = None,
    uv: Tensor | None = None,
    texture: Tensor | None = None,
    filter: Filter = "trilinear",
    wrap: Wrap = "repeat",
    renderer: Renderer | None = None,
) -> Image:
    """Draws both sides of every triangle. Gradients reach the vertices, colours, coordinates and texture.

    Nothing is lit or converted. With both colours and a texture the two are multiplied, and with neither all is white.

    Args:
        vertices: (v, 3) or (n, v, 3), in the world. A triangle with a vertex that is not finite is left out.
        triangles: (t, 3) integers.
        cameras: a `Camera` with any lens, or a list of n.
        size: (width, height). By default the cameras' own, or 800×600.
        colors: (v, channels) or (n, v, channels) of any values.
        uv: (v, 2) or (n, v, 2), with (0, 0) at the texture's top-left corner.
        texture: (height, width, channels).
        filter: "nearest", "bilinear", "trilinear" or "anisotropic".
        wrap: "repeat" or "clamp".
        renderer: the `Renderer` that finds what is visible. By default, one on the card that holds the vertices.
    """
    vertices = floats("vertices", vertices, ("v", 3), ("n", "v", 3))
    renderer = renderer_for(vertices.device) if renderer is None else renderer
    count = vertices.shape[-2]
    topology, sampler = topology_of("triangles", triangles, count), _sampler(texture, filter, wrap, vertices)
    if sampler and uv is None:
        raise ArgumentError("a texture needs uv")
    if uv is not None and not sampler:
        name_unused(["uv"], "there is no texture")
    listed = list(cameras) if isinstance(cameras, Iterable) else [cameras]
    given = {
        "vertices": vertices,
        "colors": None if colors is None else floats("colors", colors, (count, "c"), ("n", count, "c")).to(vertices),
        "uv": None if uv is None else floats("uv", uv, (count, 2), ("n", count, 2)).to(vertices),
    }
    batches = {name: each if each.ndim == 3 else each[None] for name, each in given.items() if each is not None}
    if sampler and colors is not None and len({colors.shape[-1], sampler.pyramid.table.shape[1]} - {1}) > 1:
        raise ArgumentError("colors and texture have different numbers of channels, so they cannot be multiplied")
    size = _size(listed, size)
    lengths = {"cameras": len(listed)} | {name: len(values) for name, values in batches.items()}
    images = max(lengths.values())
    for name, length in lengths.items():
        if length not in (1, images):
            raise ArgumentError(f"{name} is for {length} images, where another argument is for {images}")
    listed *= images // len(listed)
    drawn = []
    for run in _runs_of_like(listed, size):
        own = {
            name: values if len(values) in (1, run.stop - run.start) else values[run]
            for name, values in batches.items()
        }
        drawn.append(_views(listed[run], topology, size, sampler, renderer, **own))
    return drawn[0] if len(drawn) == 1 else Image(*map(torch.cat, zip(*drawn, strict=True)))


def _runs_of_like(cameras: list[Camera], size: Size) -> Iterator[slice]:
    """Cameras that differ only by a matrix are drawn together."""

    def kind_of(camera: Camera) -> tuple[Any, ...]:
        return camera.projection, camera.near, camera.far, is_nonlinear(camera) and optics_of(camera, size)

    lengths = (len(list(run)) for _, run in itertools.groupby(cameras, kind_of))
    return itertools.starmap(slice, itertools.pairwise(itertools.accumulate(lengths, initial=0)))


def _size(cameras: list[Camera], size: Size | None) -> Size:
    for camera in cameras:
        instance("each of cameras", camera, Camera)
    sizes = {frame_size(Scene(), size, camera=camera) for camera in cameras}
    if len(sizes) != 1:
        raise ArgumentError("the cameras have different sizes, so give size" if sizes else "cameras is empty")
    return sizes.pop()


def _sampler(texture: Tensor | None, filter: Filter, wrap: Wrap, like: Tensor) -> TextureFilter | None:
    mode, boundary = _MODES[choose("filter", filter, Filter)], _BOUNDARIES[choose("wrap", wrap, Wrap)]
    if texture is None:
        return None
    texture = floats("texture", texture, ("height", "width", "c")).to(like)
    if not texture.numel():
        raise ArgumentError("texture is empty")
    return TextureFilter(
        Pyramid([texture, *levels_of(texture, 0 if mode in ("nearest", "linear") else None)]), mode, boundary
    )


def _views(
    cameras: list[Camera],
    topology: Topology,
    size: Size,
    sampler: TextureFilter | None,
    renderer: Renderer | None,
    vertices: Tensor,
    colors: Tensor | None = None,
    uv: Tensor | None = None,
) -> Image:
    meshes = [_mesh(points, topology) for points in as_numpy(vertices)]
    found = seen(meshes * (len(cameras) // len(meshes)), cameras, size, renderer)
    ids = found["triangle_id"]
    camera = cameras[0]
    covered = Covered.of(ids, vertices.device)
    positions = _positions(vertices, cameras, size)
    rays: Rays = nonlinear_rays(optics_of(camera, size)) if is_nonlinear(camera) else Grid(size)
    hits = Hits(covered, positions, topology, rays)

    def on_surface(values: Tensor) -> Tensor:
        return blend(values, covered.rows(values, topology), hits.weights)

    if sampler and uv is not None:
        jacobians = blend_jacobians(uv, covered.rows(uv, topology), hits.jacobians).unflatten(0, (2, 2))
        color = sampler.sample(torch.zeros_like(covered.pixels), on_surface(uv), jacobians, None).T
        color = color if colors is None else color * on_surface(colors)
    else:
        color = positions.new_ones(3, len(covered.pixels)) if colors is None else on_surface(colors)
    image = covered.spread(torch.cat([color, torch.ones_like(color[:1])]))
    image = antialias(image, ids, positions, topology, rays, renderer=renderer)
    depth = on_surface(positions[..., 2:3] if camera.projection == "parallel" else positions[..., 3:])
    return Image(
        image[..., :-1],
        _valued(image[..., -1], image[..., -1].detach().clamp(0, 1)),
        _valued(covered.spread(depth)[..., 0], torch.from_numpy(found["depth"]).to(vertices)),
        torch.from_numpy(ids).to(vertices.device, torch.long),
    )


def _valued(tensor: Tensor, value: Tensor) -> Tensor:
    """The value, with the tensor's gradient."""
    return value + (tensor - tensor.detach())


def _mesh(points: Array, topology: Topology) -> Mesh:
    if np.isfinite(points).all():
        return topology.mesh(points)
    is_finite: Any = np.isfinite(points).all(axis=1)
    stand_in = np.nan_to_num(points[is_finite.argmax()], posinf=0, neginf=0)
    return Mesh(
        np.where(is_finite[:, None], points, stand_in),
        topology.rows * is_finite[topology.rows].all(axis=1, keepdims=True),
    )


def _positions(vertices: Tensor, cameras: list[Camera], size: Size) -> Tensor:
    """(n, v, 4), such that (x, y, w) lies along the vertex's ray, and z/w grows with depth."""
    dtype = np.float64 if vertices.dtype == torch.float64 else np.float32
    rows = torch.from_numpy(np.array([_factors(camera, size, dtype) for camera in cameras], dtype)).to(vertices.device)
    with torch.autocast(vertices.device.type, enabled=False):
        return torch.baddbmm(rows[:, 3:4], vertices - rows[:, 4:, :3], rows[:, :3])


def _factors(camera: Camera, size: Size, dtype: type) -> Array:
    """(5, 4): the rows of a matrix for vertices that are counted from the eye, and then the eye."""
    x, y, z, one = to_ray_space(camera, size)
    w, depth = (one, z) if camera.projection == "parallel" else (z, -one)
    if not is_nonlinear(camera):
        x, y = x * 2 / size[0] - w, y * 2 / size[1] - w
    # Far from the origin, float32 keeps its digits only if the eye is taken off first.
    eye: Array = camera.position.astype(dtype)
    matrix = np.array([x, y, depth, w])
    matrix[:, 3] += matrix[:, :3] @ eye
    return np.vstack([matrix.T, [*eye, 0]])
