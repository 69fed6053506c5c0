"""The geometry of an image warp, apart from any image."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError
from ..files.reading import PathLike
from ..plan.warp import FreeMap, Geometry, Grids, Homography, Lenses, WarpJob
from ..render.renderer import Renderer, engine_of
from ..scene.camera import Camera
from ..values.arguments import coordinates, image_size, numbers
from ..values.arrays import Array, Size
from ..values.choices import Backend, Filter, Fit, WarpMapping, WarpWrap, choose
from ..values.image import ImageLike, image_array, size_of
from . import corners as quads
from .channels import warp_image
from .free import free_map, lenses_between
from .homography import FROM_OPENCV, fitted, from_unit_square, inverse_of, mapped, outline_of, side_to_show
from .missing import filled, laid_over, missing_in, warp_valid
from .proportions import Aspect, straightened_size
from .st_maps import points_of_st_map, write_st_map


class WarpMap:
    """Where each pixel of an output comes from. Use one to warp several images alike, or to move annotations along.

    Make one with `from_points`, or with `warp`, `rectify`, `warp_perspective`, `remap` or `reproject`, which take a
    (width, height) where the functions of the same names take an image.
    Points are (x, y) with pixel centres at +0.5.

    Attributes:
        source_size: (width, height) of the images that it takes.
        size: (width, height) of the images that it gives.
        offset: where the output's top-left corner lies among the coordinates of `corners`; (0, 0) unless the canvas
            was fitted.
        residuals: after `from_points`, (n,) float64: how many pixels each point lands from where it should.
    """

    def __init__(self, geometry: Geometry, source_size: Size, size: Size, offset: tuple[int, int] = (0, 0)) -> None:
        self._geometry = geometry
        self.residuals: Array | None = None
        self.source_size = source_size
        self.size = size
        self.offset = offset

    def __repr__(self) -> str:
        how = {Homography: "a homography", Grids: "a bilinear grid", FreeMap: "a free map", Lenses: "two lenses"}
        return "<WarpMap from {}x{} to {}x{} by {}>".format(*self.source_size, *self.size, how[type(self._geometry)])

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"residuals": None} | state)  # the first release's pickles have none

    @classmethod
    def warp(
        cls,
        source_size: Size,
        corners: ArrayLike,
        size: Size | None = None,
        mapping: WarpMapping = "projective",
        *,
        source_corners: ArrayLike | None = None,
        sort_corners: bool = False,
    ) -> "WarpMap":
        """The map that takes an image's corners, or its `source_corners`, to `corners`."""
        source_size = image_size(source_size, "source_size")
        output, mapping = quads.lattice_of("corners", corners, choose("mapping", mapping, WarpMapping), sort_corners)
        quads.check_place("corners", output, source_size if size is None else image_size(size), size is not None)
        source = quads.even_lattice(source_size, output)
        if source_corners is not None:
            source, mapping = quads.lattice_of("source_corners", source_corners, mapping, sort_corners)
            quads.check_place("source_corners", source, source_size)
            if source.shape != output.shape:
                raise ArgumentError("corners and source_corners must have the same shape")
        offset, size = quads.canvas_around(output) if size is None else ((0, 0), image_size(size))
        bounded = source_corners is not None or mapping == "bilinear"
        return cls(_between(source, output - offset, mapping, bounded), source_size, size, offset)

    @classmethod
    def rectify(
        cls,
        source_size: Size,
        corners: ArrayLike,
        size: Size | None = None,
        mapping: WarpMapping = "projective",
        *,
        aspect: Aspect | None = None,
        focal: float | None = None,
        sort_corners: bool = False,
    ) -> "WarpMap":
        """The map that takes the quad or grid `corners` of an image to the whole output."""
        source_size = image_size(source_size, "source_size")
        source, mapping = quads.lattice_of("corners", corners, choose("mapping", mapping, WarpMapping), sort_corners)
        quads.check_place("corners", source, source_size)
        if size is not None and aspect is not None:
            raise ArgumentError("give size or aspect, not both")
        size = straightened_size(source, source_size, aspect, focal) if size is None else image_size(size)
        return cls(_between(source, quads.even_lattice(size, source), mapping, bounded=False), source_size, size)

    @classmethod
    def warp_perspective(
        cls, source_size: Size, matrix: ArrayLike, size: Size | None = None, *, side: ArrayLike | None = None
    ) -> "WarpMap":
        """The map of OpenCV's (3, 3) or (2, 3) matrix from source to output, which has pixel centres at integers."""
        square = np.vstack([numbers("matrix", matrix, (3, 3), (2, 3)), (0, 0, 1.0)])[:3]
        point = None if side is None else numbers("side", side, (2,)) + 0.5
        return cls._projective(source_size, FROM_OPENCV @ square @ np.linalg.inv(FROM_OPENCV), size, point)

    @classmethod
    def from_points(
        cls,
        source_size: Size,
        source_points: ArrayLike,
        points: ArrayLike,
        size: Size | None = None,
        fit: Fit = "projective",
    ) -> "WarpMap":
        """The map that takes `source_points` (n, 2) as near to `points` (n, 2) as it can, by least squares.

        A "projective" fit needs four pairs, and an "affine" one three. `residuals` tells how well each pair fits.
        Without a `size`, the canvas is fitted to the whole image.
        """
        pairs = (("source_points", source_points), ("points", points))
        source, output = (numbers(*pair, (None, 2), (None, 1, 2)).reshape(-1, 2).astype(float) for pair in pairs)
        forward = fitted(source, output, choose("fit", fit, Fit))
        result = cls._projective(source_size, forward, size, source.mean(axis=0))
        result.residuals = np.linalg.norm(mapped(forward, source) - output, axis=1)
        return result

    @classmethod
    def _projective(cls, source_size: Size, forward: Array, size: Size | None, side: Array | None) -> "WarpMap":
        source_size, backward = image_size(source_size, "source_size"), inverse_of(forward)
        offset, size = (
            quads.canvas_around(outline_of(forward, source_size)) if size is None else ((0, 0), image_size(size))
        )
        backward = backward @ [[1, 0, offset[0]], [0, 1, offset[1]], [0, 0, 1]]
        return cls(Homography(backward * side_to_show(forward, source_size, size, side)), source_size, size, offset)

    @classmethod
    def remap(cls, source_size: Size, map_x: ArrayLike, map_y: ArrayLike | None = None) -> "WarpMap":
        """The map of OpenCV's `map_x` and `map_y`, which have pixel centres at integers."""
        geometry = free_map(map_x, map_y)
        return cls(geometry, image_size(source_size, "source_size"), size_of(geometry.points))

    @classmethod
    def reproject(cls, source_size: Size, source: Camera, target: Camera, size: Size | None = None) -> "WarpMap":
        """The map from one camera's image to that of another at the same place."""
        geometry = lenses_between(source, image_size(source_size, "source_size"), target, size)
        return cls(geometry, geometry.source.size, geometry.output.size)

    @property
    def matrix(self) -> Array | None:
        """The (3, 3) matrix from source to output as `cv2.warpPerspective` takes it; None if the map has none."""
        if not isinstance(self._geometry, Homography):
            return None
        matrix = np.linalg.inv(self._geometry.to_source @ FROM_OPENCV) @ FROM_OPENCV
        return matrix / (matrix[2, 2] or 1)

    def to_source(self, points: ArrayLike) -> Array:
        """Output points (..., 2) as float64 source points; NaN beyond a horizon, or away from a grid."""
        from ..reference.warp.warp import map_points

        return map_points(self._geometry, coordinates(points, 2))

    def to_output(self, points: ArrayLike) -> Array:
        """Source points (..., 2) as float64 output points; NaN beyond a horizon, or away from a grid."""
        from ..reference.warp.warp import map_points

        return map_points(self._geometry, coordinates(points, 2), backwards=True)

    def coordinates(
        self, *, backend: Backend = "gpu", renderer: Renderer | None = None, outside: bool = False
    ) -> Array:
        """(height, width, 2) float32: the source point of each output pixel's centre; NaN where it has none.

        Subtract 0.5 to get the map that `cv2.remap` takes. With `outside`, points beyond the source count too.
        """
        wrap: WarpWrap = "clamp" if outside else "fill"
        job = WarpJob(self._geometry_for(wrap), self.source_size, self.size, wrap=wrap, fill=(math.nan,) * 4)
        with engine_of(renderer, backend) as engine:
            return engine.warp(job)

    def write_st_map(self, path: PathLike, *, backend: Backend = "gpu", renderer: Renderer | None = None) -> None:
        """Writes it as an EXR or TIFF file, for the STMap of Nuke, Natron or Fusion, or for Blender's Map UV.

        Red runs from 0 at the source's left edge to 1 at its right, and green from 0 at its bottom to 1 at its top.
        Both go on beyond those edges. Where a pixel has no point at all, they are −1, and alpha is 0.
        """
        write_st_map(path, self.coordinates(backend=backend, renderer=renderer, outside=True), self.source_size)

    @classmethod
    def from_st_map(cls, source_size: Size, st_map: PathLike | ImageLike) -> "WarpMap":
        """The map of an ST map, which is a file or an image as `write_st_map` describes it."""
        points = points_of_st_map(st_map, image_size(source_size, "source_size"))
        return cls.remap(source_size, points - 0.5)

    def _geometry_for(self, wrap: WarpWrap) -> Geometry:
        """With a wrap, the warp goes on beyond its quad."""
        if wrap != "fill" and isinstance(self._geometry, Homography):
            return replace(self._geometry, to_quad=None)
        if wrap != "fill" and isinstance(self._geometry, Grids) and self._geometry.shape == (1, 1):
            return replace(self._geometry, bounded=False)
        return self._geometry

    def apply(
        self,
        image: ImageLike,
        filter: Filter = "area",
        onto: ImageLike | None = None,
        *,
        wrap: WarpWrap = "fill",
        fill: ArrayLike = 0,
        alpha: bool | None = None,
        linear_light: bool = False,
        backend: Backend = "gpu",
        renderer: Renderer | None = None,
        nodata: float | None = None,
    ) -> Array:
        """Warps an image of `source_size`, and returns an array with its dtype and channels.

        Args:
            image: (height, width) or (height, width, channels), or a Pillow image. Floats and integers of 8 or 16
                bits take any filter, and are filtered in float32. Other dtypes take only "nearest". The masked values
                of a masked array lend nothing, and the result is masked where nothing was valid.
            filter: "area" averages each pixel's true footprint. "nearest" never blends, not even at the edges.
            onto: an image of the output's size to lay the result over. The result then has its dtype and channels,
                except that colour over grey gives colour.
            wrap: what lies outside the source: "fill", "clamp", "repeat" or "mirror".
            fill: one number, or one for each channel, in the image's own range; or a CSS colour.
            alpha: whether the last channel is straight alpha. By default it is with 2 or 4 channels.
            linear_light: decode sRGB before filtering, and encode it after.
            backend: "gpu", or "reference" for the numpy twins of the shaders.
            renderer: whose device to use; by default the shared one.
            nodata: a value that marks missing data, such as NaN or −9999. It lends nothing, and the result has it
                where nothing was valid.
        """
        source, beneath = image_array("image", image), None if onto is None else image_array("onto", onto)
        for name, array, size in (("image", source, self.source_size), ("onto", beneath, self.size)):
            if array is not None and size_of(array) != size:
                raise ArgumentError(f"{name} has the size {size_of(array)}, but this warp needs {size}")
        mask = np.ma.getmaskarray(image) if isinstance(image, np.ma.MaskedArray) else None
        filter, wrap = choose("filter", filter, Filter), choose("wrap", wrap, WarpWrap)
        if self._moves_whole_pixels():
            filter = "nearest"  # every filter then gives the same, and this one does no arithmetic
        geometry = self._geometry_for(wrap)
        job = WarpJob(geometry, self.source_size, self.size, filter=filter, wrap=wrap, linear_light=bool(linear_light))
        with engine_of(renderer, backend) as engine:
            if mask is None and nodata is None:
                return warp_image(engine.warp, job, source, beneath, fill, alpha)
            values, empty = warp_valid(engine.warp, job, source, missing_in(source, mask, nodata), alpha)
            if beneath is not None:
                return laid_over(onto, beneath, values, empty)
            values = filled(engine.warp, job, values, empty, fill, nodata)
        return (
            values if mask is None else np.ma.MaskedArray(values, empty, fill_value=getattr(image, "fill_value", None))
        )

    def _moves_whole_pixels(self) -> bool:
        """Whether this is a shift by whole pixels, perhaps with a mirror or quarter turns."""
        if isinstance(self._geometry, FreeMap | Lenses):
            return False
        if isinstance(self._geometry, Grids):
            output, source = self._geometry.output.reshape(-1, 2), self._geometry.source.reshape(-1, 2)
        else:
            output = np.array([(0, 0, 1), (1, 0, 1), (0, 1, 1), (1, 1, 1.0)])
            to_quad = self._geometry.to_quad
            output = output * (*self.size, 1) if to_quad is None else output @ np.linalg.inv(to_quad).T
            source = output @ self._geometry.to_source.T
            if (source[:, 2] <= 0).any():
                return False
            output, source = output[:, :2] / output[:, 2:], source[:, :2] / source[:, 2:]
        if max(np.abs(points - points.round()).max() for points in (output, source)) > 1e-7:
            return False
        moved, expected = (points.round() - points[0].round() for points in (output, source))
        turns = [np.eye(2)[order] * (x, y) for order in ([0, 1], [1, 0]) for x in (1, -1) for y in (1, -1)]
        return any(np.array_equal(moved @ turn, expected) for turn in turns)


def _between(source: Array, output: Array, mapping: WarpMapping, bounded: bool) -> Homography | Grids:
    if mapping == "bilinear":
        return Grids(source, output, bounded)
    to_quad = np.linalg.inv(from_unit_square(output))
    return Homography(from_unit_square(source) @ to_quad, to_quad if bounded else None)
