"""An image warp in the form that both backends take."""

import functools
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..scene.lens.optics import Optics
from ..values.arrays import Array, Size, ranks
from ..values.choices import Filter, WarpWrap
from .tiles import Tile

AREA_BUDGET = 1024.0
"""The texels that the area filter may add up for one pixel before it turns to a mip level."""
WHOLE = 1e-3
"""Coverage this near to none or all is rounding, and counts as none or all."""


@dataclass(frozen=True)
class Homography:
    """Matrices from an output pixel (x, y, 1), whose last row is positive on this side of the horizon."""

    to_source: Array
    to_quad: Array | None = None  # onto the unit square, if only a quad of the source is shown

    def inverse(self) -> "Homography":
        return Homography(np.linalg.inv(self.to_source))


@dataclass(frozen=True)
class Grids:
    """Matching lattices of points (rows + 1, columns + 1, 2). Each cell of one maps bilinearly onto the other's."""

    source: Array
    output: Array
    bounded: bool  # whether nothing is shown outside the lattice

    @property
    def shape(self) -> Size:
        """Columns and rows of cells."""
        return self.source.shape[1] - 1, self.source.shape[0] - 1

    def inverse(self) -> "Grids":
        return Grids(self.output, self.source, self.bounded)


@dataclass(frozen=True, eq=False)
class FreeMap:
    points: Array  # (height, width, 2) float32: each output pixel's point in the source, or NaN
    jacobians: Array | None = None  # (height, width, 2, 2), for points that owe nothing to their neighbours


@dataclass(frozen=True, eq=False)
class Lenses:
    """Two cameras at one place."""

    source: Optics
    output: Optics
    turn: Array  # (3, 3): from the output's directions to the source's

    def inverse(self) -> "Lenses":
        return Lenses(self.output, self.source, np.linalg.inv(self.turn))


Geometry = Homography | Grids | FreeMap | Lenses


def cell_corners(lattice: Array) -> Array:
    """(cells, 4, 2), row by row."""
    return np.stack([lattice[:-1, :-1], lattice[:-1, 1:], lattice[1:, 1:], lattice[1:, :-1]], axis=2).reshape(-1, 4, 2)


def cells_by_block(cells: Array, origin: Array, block: float, blocks: Size) -> tuple[Array, Array]:
    """Which cells come near each square of a lattice of blocks: block b has `listed[starts[b] : starts[b + 1]]`."""
    margin = block / 8
    low = np.floor((cells.min(axis=1) - margin - origin) / block).clip(0, blocks).astype(int)
    high = np.ceil((cells.max(axis=1) + margin - origin) / block).clip(0, blocks).astype(int)
    across, down = (high - low).T
    limits.check("overlaps of the grid's cells", int((across * down).sum()), limits.IMAGE_PIXELS // 4)
    cell = np.repeat(np.arange(len(cells)), across * down)
    y, x = np.divmod(ranks(across * down), across[cell])
    owner = (low[cell, 1] + y) * blocks[0] + low[cell, 0] + x
    counts = np.bincount(owner, minlength=blocks[0] * blocks[1])
    limits.check("grid cells within 8 pixels", int(counts.max()), limits.CELLS_PER_BLOCK)
    return np.concatenate([[0], np.cumsum(counts)]), cell[np.argsort(owner, kind="stable")]


@dataclass(frozen=True)
class WarpJob:
    """One to four channels to warp. With no source, the result is the float32 source point of each pixel."""

    geometry: Geometry
    source_size: Size
    size: Size
    source: Array | None = None  # (height, width, channels) of uint8, uint16 or float32
    filter: Filter = "nearest"
    wrap: WarpWrap = "fill"
    alpha: bool = False  # whether the last channel is alpha
    linear_light: bool = False
    fill: tuple[float, ...] = (0, 0, 0, 0)  # with integers' range scaled to 0 to 1
    onto: Array | None = None  # like the result

    @property
    def cut_by_quad(self) -> bool:
        if isinstance(self.geometry, Homography):
            return self.geometry.to_quad is not None
        return isinstance(self.geometry, Grids) and self.geometry.bounded

    @property
    def wraps(self) -> tuple[WarpWrap, WarpWrap]:
        """Across and down. A whole panorama has no outside, and a band of one has it only above and below."""
        if not (isinstance(self.geometry, Lenses) and self.geometry.source.goes_round):
            return self.wrap, self.wrap
        return "repeat", "clamp" if self.geometry.source.span[1] == (-90, 90) else self.wrap

    @property
    def fades_over_a_texel(self) -> bool:
        """Whether the source's edge is blended as `cv2.remap` does it, and not by the pixel's footprint."""
        return isinstance(self.geometry, FreeMap) and self.filter == "bilinear"

    @property
    def cut_by_source(self) -> bool:
        """Whether the source's own edges can show."""
        if (
            isinstance(self.geometry, Grids)
            and ((self.geometry.source >= 0) & (self.geometry.source <= self.source_size)).all()
        ):
            return False
        return self.wraps[1] == "fill"

    @functools.cached_property
    def rows_read(self) -> range:
        """Those of the source that a filter can reach without a mip level. Only a homography tells that cheaply."""
        height = self.source_size[1]
        if not isinstance(self.geometry, Homography) or self.wrap in ("repeat", "mirror"):
            return range(height)
        corners = [(x, y, 1) for x in (-2, self.size[0] + 2) for y in (-2, self.size[1] + 2)]
        _, down, depth = self.geometry.to_source @ np.transpose(corners)
        if depth.min() < depth.max() / 8:  # near a horizon, footprints outgrow that margin
            return range(height)
        top, bottom = np.clip([(down / depth).min() - 4, (down / depth).max() + 4], 0, height - 1)
        return range(int(top), int(bottom) + 1) if depth.min() > 0 else range(height)

    def blank(self) -> Array:
        channels, dtype = (
            (2, np.dtype(np.float32)) if self.source is None else (self.source.shape[2], self.source.dtype)
        )
        return np.empty((self.size[1], self.size[0], channels), dtype)


@dataclass(frozen=True)
class BlendLayer:
    """One of the images of a stitch. Its weight grows with the square of the distance from its edge."""

    light: WarpJob  # integers are sRGB, and floats are linear light
    radius: float  # of the circle around the lens's centre in which it lies; infinite if it fills its frame
    reach: float  # pixels beyond its edge at which its weight ends
    feather: float  # pixels from there at which it is whole
    ceiling: float | None = None  # the light that is to become white once levelled, if the image ends at white
    mask: WarpJob | None = None
    weight_map: Array | None = None  # (h, w, 4) float32, and small: factors for the colour, and for the weight

    region: Tile | None = None  # of the tile that is blended, if it counts only there

    @property
    def is_srgb(self) -> bool:
        return self.light.source is not None and self.light.source.dtype.kind != "f"

    @property
    def optics(self) -> Optics:
        assert isinstance(self.light.geometry, Lenses)
        return self.light.geometry.source

    @property
    def points(self) -> WarpJob:
        return WarpJob(self.light.geometry, self.light.source_size, self.light.size, fill=(np.nan,) * 4)


BLEND_SUMS = 5
"""What a blend gives for each pixel: three channels of light times its weight, that weight, and the greatest alpha."""
