"""The interface of `nvdiffrast.torch`, on any device. Row 0 of an image is its bottom, as in OpenGL."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self, cast

import numpy as np

from ..errors import ArgumentError, TexelcastError, import_extra
from ..values.arguments import image_size, number, whole
from ..values.arrays import Array
from ..values.choices import choose

import_extra("torch", "torch", "Rendering with gradients")

import torch
from torch import Tensor

from ..torch.antialias import Silhouettes
from ..torch.cards import renderer_for
from ..torch.covered import Covered
from ..torch.eager import eager
from ..torch.filtering.mipmaps import Pyramid, levels_of
from ..torch.filtering.texture import Boundary, FilterMode, TextureFilter
from ..torch.rays import Grid
from ..torch.surface import Hits, blend, blend_jacobians
from ..torch.tensors import as_numpy, columns, floats, integers
from ..torch.topology import Topology, check_indices, topology_of
from ..torch.visibility import ClipSpace, Peeling

__all__ = [
    "DepthPeeler",
    "RasterizeCudaContext",
    "RasterizeGLContext",
    "antialias",
    "antialias_construct_topology_hash",
    "get_log_level",
    "interpolate",
    "rasterize",
    "set_log_level",
    "texture",
    "texture_construct_mip",
]

MOST_TRIANGLES = 1 << 24  # whose numbers a float32 holds exactly

_settings = {"log_level": 1}


def get_log_level() -> int:
    return _settings["log_level"]


def set_log_level(level: int) -> None:
    """It is kept, but nothing is ever logged."""
    _settings["log_level"] = level


class RasterizeCudaContext:
    """It only names the card that draws. Results come back on the device of the tensors that are given."""

    output_db = True

    def __init__(self, device: Any = None) -> None:
        self.device = device


class RasterizeGLContext(RasterizeCudaContext):
    def __init__(self, output_db: bool = True, mode: str = "automatic", device: Any = None) -> None:
        if mode not in ("automatic", "manual"):
            raise ArgumentError(f"mode must be 'automatic' or 'manual', not {mode!r}")
        self.output_db = output_db
        self.mode = mode
        self.device = device

    def set_context(self) -> None:
        """There is none to set."""

    def release_context(self) -> None:
        """There is none to release."""


class _Batch:
    """The checked arguments of `rasterize`."""

    def __init__(
        self,
        glctx: RasterizeCudaContext,
        pos: Tensor,
        tri: Tensor,
        resolution: Sequence[int],
        ranges: Tensor | None,
        grad_db: bool,
    ) -> None:
        if not isinstance(glctx, RasterizeCudaContext):
            raise ArgumentError(
                f"glctx must be a RasterizeCudaContext or a RasterizeGLContext, not {type(glctx).__name__}"
            )
        pos = floats("pos", pos, ("n", "v", 4), ("v", 4))
        self.grad_db = grad_db
        self.topology = topology_of("tri", tri).within(pos.shape[-2])
        whole("the number of triangles", len(self.topology), 0, MOST_TRIANGLES)
        if not hasattr(resolution, "__len__") or len(resolution) != 2:
            raise ArgumentError(f"resolution must be (height, width), not {resolution!r}")
        self.size = image_size([int(side) for side in resolution][::-1])
        self.positions = pos if pos.ndim == 3 else pos[None]
        if len(self.topology) and not pos.shape[-2]:
            raise ArgumentError("tri has triangles, but pos has no vertices")
        parts = [range(len(self.topology))] * len(pos) if pos.ndim == 3 else self._parts(ranges)
        if not parts:
            raise ArgumentError("the batch holds no image")
        each = np.broadcast_to(as_numpy(self.positions), (len(parts), *pos.shape[-2:]))
        renderer = renderer_for(getattr(glctx, "device", None), pos.device)
        self.images = ClipSpace(each, self.topology, parts, self.size, renderer)

    def _parts(self, ranges: Tensor | None) -> list[range]:
        if ranges is None:
            raise ArgumentError("pos of shape (v, 4) needs ranges; for one image, give pos[None]")
        rows = integers("ranges", ranges, ("n", 2))
        if (rows < 0).any() or (rows.sum(axis=1) > len(self.topology)).any():
            raise ArgumentError(f"ranges must lie within the {len(self.topology):,} triangles of tri")
        return [range(first, first + count) for first, count in rows.tolist()]

    def results(self, ids: Array) -> tuple[Tensor, Tensor]:
        covered = Covered.of(ids, self.positions.device)
        hits = Hits(covered, self.positions, self.topology, Grid(self.size))
        numbers = (covered.triangles + 1).to(hits.weights)
        rast = covered.spread(torch.cat([hits.weights, hits.depth_over_w[None], numbers[None]]))
        jacobians = hits.jacobians if self.grad_db else hits.jacobians.detach()
        return rast, covered.spread(jacobians)


@eager
def rasterize(
    glctx: RasterizeCudaContext,
    pos: Tensor,
    tri: Tensor,
    resolution: Sequence[int],
    ranges: Tensor | None = None,
    grad_db: bool = True,
) -> tuple[Tensor, Tensor]:
    """Two of (n, h, w, 4): u, v, z/w and the triangle's number plus one; and du/dX, du/dY, dv/dX and dv/dY.

    Args:
        pos: in clip space: (n, v, 4), or (v, 4) with `ranges`.
        tri: (t, 3).
        resolution: (height, width).
        ranges: (n, 2): each image's first triangle, and how many.
        grad_db: whether the second result passes gradients.
    """
    batch = _Batch(glctx, pos, tri, resolution, ranges, grad_db)
    return batch.results(batch.images.layer(0)["triangle_id"])


class DepthPeeler:
    """A context manager that rasterises each surface in turn, from the front. It takes the arguments of `rasterize`."""

    @eager
    def __init__(
        self,
        glctx: RasterizeCudaContext,
        pos: Tensor,
        tri: Tensor,
        resolution: Sequence[int],
        ranges: Tensor | None = None,
        grad_db: bool = True,
    ) -> None:
        self._batch = _Batch(glctx, pos, tri, resolution, ranges, grad_db)
        self._peeling: Peeling | None = None

    @eager
    def __enter__(self) -> Self:
        self._peeling = Peeling(self._batch.images)
        return self

    def __exit__(self, *exception: object) -> None:
        self._peeling = None

    @eager
    def rasterize_next_layer(self) -> tuple[Tensor, Tensor]:
        """As `rasterize`, for the nearest surface that lies strictly behind the last one."""
        if not self._peeling:
            raise TexelcastError("a DepthPeeler works only inside its `with` block")
        return self._batch.results(self._peeling.next_ids())


def _ids(rast: Tensor, topology: Topology, vertices: int) -> Array:
    """Only a triangle that is shown must have its indices in range."""
    ids = as_numpy(rast[..., 3].detach().int()) - 1
    if ids.max(initial=-1) >= len(topology):
        raise ArgumentError(f"rast shows triangle {ids.max():,}, but tri has only {len(topology):,}")
    if topology.within(vertices) is not topology:
        check_indices("tri", Topology(topology.rows[np.unique(ids[ids >= 0])]), vertices)
    return ids


def _per_vertex(name: str, values: Tensor, rast: Tensor, channels: int | str) -> Tensor:
    values = floats(name, values, ("v", channels), (1, "v", channels), (len(rast), "v", channels))
    return (values if values.ndim == 3 else values[None]).to(rast.device)


@eager
def interpolate(
    attr: Tensor,
    rast: Tensor,
    tri: Tensor,
    rast_db: Tensor | None = None,
    diff_attrs: str | Sequence[int] | None = None,
) -> tuple[Tensor, Tensor]:
    """The values (n, h, w, c), and the d/dX and d/dY of each of k channels, (n, h, w, 2k). Empty pixels give 0.

    Args:
        attr: (v, c), (1, v, c) or (n, v, c).
        diff_attrs: "all", or a list of channels. It needs `rast_db`.
    """
    rast = floats("rast", rast, ("n", "h", "w", 4))
    attr = _per_vertex("attr", attr, rast, "c")
    topology, channels = topology_of("tri", tri), attr.shape[2]
    covered = Covered.of(_ids(rast, topology, attr.shape[1]), rast.device)
    rows = covered.rows(attr, topology)
    values = covered.spread(blend(attr, rows, covered.read(rast, 2)))
    if isinstance(diff_attrs, str) and diff_attrs != "all":
        raise ArgumentError(f"diff_attrs must be 'all' or a list of channels, not {diff_attrs!r}")
    asked = range(channels) if isinstance(diff_attrs, str) else () if diff_attrs is None else diff_attrs
    if not (wanted := [whole("each of diff_attrs", int(each), -channels, channels - 1) % channels for each in asked]):
        return values, values.new_zeros(*covered.shape, 0)
    if rast_db is None:
        raise ArgumentError("diff_attrs needs rast_db")
    jacobians = covered.read(floats("rast_db", rast_db, tuple(rast.shape)), 4)
    if wanted != list(range(channels)):
        attr = attr.index_select(2, torch.tensor(wanted, device=rast.device))
    return values, covered.spread(blend_jacobians(attr, rows, jacobians))


class _Mip(NamedTuple):
    shape: tuple[int, ...]
    levels: list[Tensor]


def _texels(tex: Tensor, is_cube: bool, images: int | str = "n") -> Tensor:
    sides = (6, "s", "s", "c") if is_cube else ("h", "w", "c")
    tex = floats("tex", tex, (1, *sides), (images, *sides))
    if not tex.numel() or (is_cube and tex.shape[2] != tex.shape[3]):
        raise ArgumentError(
            f"tex must not be empty, and a cube's faces must be square, but its shape is {tuple(tex.shape)}"
        )
    return tex


def _most(max_mip_level: float | None) -> int | None:
    return None if max_mip_level is None or max_mip_level == -1 else int(number("max_mip_level", max_mip_level, 0))


@eager
def texture_construct_mip(tex: Tensor, max_mip_level: float | None = None, cube_mode: bool = False) -> Any:
    """An object for `mip`, which saves making the levels of a texture that does not change."""
    return _Mip(tuple(tex.shape), levels_of(_texels(tex, cube_mode).detach(), _most(max_mip_level)))


def _levels(tex: Tensor, mip: Any, most: int | None) -> list[Tensor]:
    if mip is None:
        return levels_of(tex, most)
    if isinstance(mip, _Mip):
        if mip.shape != tuple(tex.shape):
            raise ArgumentError(f"mip was made for a texture of shape {mip.shape}, not {tuple(tex.shape)}")
        return (levels_of(tex, len(mip.levels)) if tex.requires_grad else mip.levels)[:most]
    *sheets, height, width, channels = tex.shape
    shapes = [(*sheets, max(height >> k, 1), max(width >> k, 1), channels) for k in range(1, len(mip) + 1)]
    return [floats(f"mip[{k}]", level, shapes[k]).to(tex) for k, level in enumerate(mip)]


@eager
def texture(
    tex: Tensor,
    uv: Tensor,
    uv_da: Tensor | None = None,
    mip_level_bias: Tensor | None = None,
    mip: Any = None,
    filter_mode: str = "auto",
    boundary_mode: str = "wrap",
    max_mip_level: float | None = None,
) -> Tensor:
    """The texture's values (n, h, w, c) at `uv`, where v = 0 is at its row 0.

    Args:
        tex: (n or 1, height, width, c), or (n or 1, 6, s, s, c) for a cube.
        uv: (n, h, w, 2), or directions (n, h, w, 3) for a cube.
        uv_da: the d/dX and d/dY of each channel of `uv`.
        mip_level_bias: (n, h, w), added to the level. Alone, it is the level.
        mip: from `texture_construct_mip`, or a list of the levels from 1 on.
        filter_mode: "auto", "nearest", "linear", "linear-mipmap-nearest", "linear-mipmap-linear", or texelcast's
            own "trilinear" and "anisotropic".
        boundary_mode: "wrap", "clamp", "zero" or "cube".
    """
    boundary, has_level = (
        choose("boundary_mode", boundary_mode, Boundary),
        uv_da is not None or mip_level_bias is not None,
    )
    automatic = "linear-mipmap-linear" if has_level else "linear"
    mode = choose("filter_mode", automatic if filter_mode == "auto" else filter_mode, FilterMode)
    uv = floats("uv", uv, ("n", "h", "w", axes := 3 if boundary == "cube" else 2))
    tex, shape = _texels(tex, boundary == "cube", len(uv)).to(uv.device), tuple(uv.shape[:3])
    if mode in ("nearest", "linear"):
        levels, uv_da, mip_level_bias = [], None, None
    elif not has_level:
        raise ArgumentError(f"filter_mode {mode!r} needs uv_da or mip_level_bias")
    else:
        levels = _levels(tex, mip, _most(max_mip_level))
    jacobians = None if uv_da is None else columns(floats("uv_da", uv_da, (*shape, 2 * axes))).unflatten(0, (axes, 2))
    bias = None if mip_level_bias is None else floats("mip_level_bias", mip_level_bias, shape).flatten()
    images = (torch.arange(len(uv), device=uv.device) % len(tex)).repeat_interleave(shape[1] * shape[2])
    values = TextureFilter(Pyramid([tex, *levels]), cast(FilterMode, mode), cast(Boundary, boundary)).sample(
        images, columns(uv), jacobians, bias
    )
    return torch.stack(values.unbind(1), dim=1).view(*shape, tex.shape[-1])


@eager
def antialias_construct_topology_hash(tri: Tensor) -> Any:
    """An object for `topology_hash`. The last few lists of triangles are remembered even without one."""
    return topology_of("tri", tri)


@eager
def antialias(
    color: Tensor, rast: Tensor, pos: Tensor, tri: Tensor, topology_hash: Any = None, pos_gradient_boost: float = 1.0
) -> Tensor:
    """Blends (n, h, w, c) across silhouettes, which passes their motion's gradient to `pos`, times the boost."""
    rast = floats("rast", rast, ("n", "h", "w", 4))
    color, pos = floats("color", color, (*rast.shape[:3], "c")), _per_vertex("pos", pos, rast, 4)
    topology = topology_of("tri", tri)
    if isinstance(topology_hash, Topology) and np.array_equal(topology_hash.rows, topology.rows):
        topology = topology_hash
    rays, boost = Grid((rast.shape[2], rast.shape[1])), number("pos_gradient_boost", pos_gradient_boost)
    ids = _ids(rast, topology, pos.shape[1])
    return Silhouettes(ids, pos, topology.within(pos.shape[1]), rays, renderer_for(pos.device)).blended(color, boost)
