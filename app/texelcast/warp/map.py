"""The geometry of an image warp, apart from any image."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError
from ..plan.warp_job import Grids, Homography, WarpJob
from ..render import Renderer, engine_of
from ..values.arguments import coordinates, image_size, numbers
from ..values.arrays import Array, Size
from ..values.choices import Backend, Filter, WarpMapping, WarpWrap, choose
from ..values.image import ImageLike, image_array, size_of
from . import corners as quads
from .channels import warp_image

_TO_CORNERS = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])  # from OpenCV's pixel centres to ours


class WarpMap:
    """Where each pixel of an output comes from. Use one to warp several images alike, or to move annotations along.

    Make one with `warp`, `rectify` or `warp_perspective`, which take a (width, height) where the functions of the
    same names take an image. Points are (x, y) with pixel centres at +0.5.

    Attributes:
        source_size: (width, height) of the images that it takes.
        size: (width, height) of the images that it gives.
        offset: where the output's top-left corner lies among the coordinates of `corners`; (0, 0) unless the canvas
            was fitted.
    """

    def __init__(
        self, geometry: Homography | Grids, source_size: Size, size: Size, offset: tuple[int, int] = (0, 0)
    ) -> None:
        self._geometry = geometry
        self.source_size, self.size, self.offset = source_size, size, offset

    @classmethod
    def warp(
        cls,
        source_size: Size,
        corners: ArrayLike,
        size: Size | None = None,
        mapping: WarpMapping = "projective",
        *,
        source_corners: ArrayLike | None = None,
    ) -> "WarpMap":
        """The map that takes an image's corners, or its `source_corners`, to `corners`."""
        source_size = image_size(source_size, "source_size")
        output, mapping = quads.lattice_of("corners", corners, choose("mapping", mapping, WarpMapping))
        source = quads.even_lattice(source_size, output)
        if source_corners is not None:
            source, mapping = quads.lattice_of("source_corners", source_corners, mapping)
            if source.shape != output.shape:
                raise ArgumentError("corners and source_corners must have the same shape")
        offset, size = quads.canvas_around(output) if size is None else ((0, 0), image_size(size))
        bounded = source_corners is not None or mapping == "bilinear"
        return cls(_between(source, output - offset, mapping, bounded), source_size, size, offset)

    @classmethod
    def rectify(
        cls, source_size: Size, corners: ArrayLike, size: Size | None = None, mapping: WarpMapping = "projective"
    ) -> "WarpMap":
        """The map that takes the quad or grid `corners` of an image to the whole output."""
        source, mapping = quads.lattice_of("corners", corners, choose("mapping", mapping, WarpMapping))
        size = quads.natural_size(source) if size is None else image_size(size)
        geometry = _between(source, quads.even_lattice(size, source), mapping, bounded=False)
        return cls(geometry, image_size(source_size, "source_size"), size)

    @classmethod
    def warp_perspective(cls, source_size: Size, matrix: ArrayLike, size: Size) -> "WarpMap":
        """The map of OpenCV's (3, 3) or (2, 3) matrix from source to output, which has pixel centres at integers."""
        source_size, size = image_size(source_size, "source_size"), image_size(size)
        square = np.vstack([numbers("matrix", matrix, (3, 3), (2, 3)), (0, 0, 1.0)])[:3]
        forward = _TO_CORNERS @ square @ np.linalg.inv(_TO_CORNERS)
        return cls(Homography(quads.facing_forwards(forward, source_size, size)), source_size, size)

    def to_source(self, points: ArrayLike) -> Array:
        """Output points (..., 2) as float64 source points; NaN beyond a horizon, or away from a grid."""
        from ..reference.warp import map_points

        return map_points(self._geometry, coordinates(points, 2))

    def to_output(self, points: ArrayLike) -> Array:
        """Source points (..., 2) as float64 output points; NaN beyond a horizon, or away from a grid."""
        from ..reference.warp import map_points

        return map_points(self._geometry.inverse(), coordinates(points, 2))

    def coordinates(self, *, backend: Backend = "gpu", renderer: Renderer | None = None) -> Array:
        """(height, width, 2) float32: the source point of each output pixel's centre; NaN where it has none.

        Subtract 0.5 to get the map that `cv2.remap` takes.
        """
        with engine_of(renderer, backend) as engine:
            return engine.warp(WarpJob(self._geometry, self.source_size, self.size, fill=(math.nan,) * 4))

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
    ) -> Array:
        """Warps an image of `source_size`, and returns an array with its dtype and channels.

        Args:
            image: (height, width) or (height, width, channels), or a Pillow image. uint8, uint16 and floats take
                any filter, and are filtered in float32. Other dtypes take only "nearest".
            filter: "area" averages each pixel's true footprint. "nearest" never blends, not even at the edges.
            onto: an image of the output's size to lay the result over. The result then has its dtype and channels,
                except that colour over grey gives colour.
            wrap: what lies outside the source: "fill", "clamp", "repeat" or "mirror".
            fill: one number, or one for each channel, in the image's own range; or a CSS colour.
            alpha: whether the last channel is straight alpha. By default it is with 2 or 4 channels.
            linear_light: decode sRGB before filtering, and encode it after.
            backend: "gpu", or "reference" for the numpy twins of the shaders.
            renderer: whose device to use; by default the shared one.
        """
        source, beneath = image_array("image", image), None if onto is None else image_array("onto", onto)
        for name, array, size in (("image", source, self.source_size), ("onto", beneath, self.size)):
            if array is not None and size_of(array) != size:
                raise ArgumentError(f"{name} has the size {size_of(array)}, but this warp needs {size}")
        filter, wrap = choose("filter", filter, Filter), choose("wrap", wrap, WarpWrap)
        if self._moves_whole_pixels():
            filter = "nearest"  # every filter then gives the same, and this one does no arithmetic
        geometry = self._geometry
        if wrap != "fill" and isinstance(geometry, Homography):
            geometry = replace(geometry, to_quad=None)
        elif wrap != "fill" and isinstance(geometry, Grids) and geometry.shape == (1, 1):
            geometry = replace(geometry, bounded=False)
        job = WarpJob(geometry, self.source_size, self.size, filter=filter, wrap=wrap, linear_light=bool(linear_light))
        with engine_of(renderer, backend) as engine:
            return warp_image(engine.warp, job, source, beneath, fill, alpha)

    def _moves_whole_pixels(self) -> bool:
        """Whether this is a shift by whole pixels, perhaps with a mirror or quarter turns."""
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
    to_quad = np.linalg.inv(quads.from_unit_square(output))
    return Homography(quads.from_unit_square(source) @ to_quad, to_quad if bounded else None)
