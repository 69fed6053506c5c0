"""Pins images to corners, and straightens them."""

from typing import TypedDict, Unpack

from numpy.typing import ArrayLike

from ..render import Renderer
from ..values.arrays import Array, Size
from ..values.choices import Backend, Filter, WarpMapping, WarpWrap
from ..values.image import ImageLike, image_array, size_of
from .map import WarpMap


class WarpOptions(TypedDict, total=False):
    """The keywords of `WarpMap.apply`."""

    wrap: WarpWrap
    fill: ArrayLike
    alpha: bool | None
    linear_light: bool
    backend: Backend
    renderer: Renderer | None


def warp(
    image: ImageLike,
    corners: ArrayLike,
    size: Size | None = None,
    mapping: WarpMapping = "projective",
    filter: Filter = "area",
    onto: ImageLike | None = None,
    *,
    source_corners: ArrayLike | None = None,
    **options: Unpack[WarpOptions],
) -> Array:
    """Pins an image's corners to `corners`, and returns an array with its dtype and channels.

    Args:
        image: (height, width) or (height, width, channels), or a Pillow image.
        corners: (4, 2) pixel coordinates, with centres at +0.5: top-left, top-right, bottom-right, bottom-left.
            Or a grid (rows, columns, 2) of control points, whose cells are always mapped bilinearly.
        size: (width, height) of the result. By default that of `onto`, or else the canvas is fitted to the corners,
            and `WarpMap.warp(...).offset` says where it lies.
        mapping: "projective" for a flat thing in perspective, "bilinear" for even spacing along each edge.
        filter: "area" averages each pixel's true footprint; use "nearest" for masks.
        onto: an image to lay the result over.
        source_corners: the quad or grid of the image that goes to `corners`, if not the whole of it.
        **options: `wrap`, `fill`, `alpha`, `linear_light`, `backend` and `renderer`, as in `WarpMap.apply`.
    """
    source, beneath = image_array("image", image), None if onto is None else image_array("onto", onto)
    size = size_of(beneath) if size is None and beneath is not None else size
    geometry = WarpMap.warp(size_of(source), corners, size, mapping, source_corners=source_corners)
    return geometry.apply(source, filter, beneath, **options)


def rectify(
    image: ImageLike,
    corners: ArrayLike,
    size: Size | None = None,
    mapping: WarpMapping = "projective",
    filter: Filter = "area",
    **options: Unpack[WarpOptions],
) -> Array:
    """Straightens the quad or grid `corners` of an image, and returns an array with its dtype and channels.

    The arguments are those of `warp`. By default `size` is the longer of the quad's top and bottom by the longer
    of its sides, in pixels.
    """
    source = image_array("image", image)
    return WarpMap.rectify(size_of(source), corners, size, mapping).apply(source, filter, **options)


def warp_perspective(
    image: ImageLike,
    matrix: ArrayLike,
    size: Size,
    filter: Filter = "area",
    *,
    onto: ImageLike | None = None,
    **options: Unpack[WarpOptions],
) -> Array:
    """Does what `cv2.warpPerspective` does, and returns an array with the image's dtype and channels.

    `matrix` is (3, 3), or (2, 3) as for `cv2.warpAffine`, from source pixels to output pixels, with pixel centres at
    whole numbers. The other arguments are those of `warp`.
    """
    source = image_array("image", image)
    return WarpMap.warp_perspective(size_of(source), matrix, size).apply(source, filter, onto, **options)
