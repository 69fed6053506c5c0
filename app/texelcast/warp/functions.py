"""Pins images to corners, and straightens them."""

from typing import TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..files.images.metadata import focal_in
from ..render.renderer import Renderer
from ..scene.camera import Camera
from ..values.arrays import Array, Size
from ..values.choices import Backend, Filter, WarpMapping, WarpWrap
from ..values.image import ImageLike, image_array, size_of
from .corners import lattice_of
from .map import WarpMap
from .proportions import Aspect, true_aspect


class WarpOptions(TypedDict, total=False):
    """The keywords of `WarpMap.apply`."""

    wrap: WarpWrap
    fill: ArrayLike
    alpha: bool | None
    linear_light: bool
    backend: Backend
    renderer: Renderer | None
    nodata: float | None


def warp(
    image: ImageLike,
    corners: ArrayLike,
    size: Size | None = None,
    mapping: WarpMapping = "projective",
    filter: Filter = "area",
    onto: ImageLike | None = None,
    *,
    source_corners: ArrayLike | None = None,
    sort_corners: bool = False,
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
        sort_corners: take four corners in any order, as contour finders give them.
        **options: `wrap`, `fill`, `alpha`, `linear_light`, `nodata`, `backend` and `renderer`, as in `WarpMap.apply`.
    """
    source, beneath, size = _arrays(image, onto, size)
    geometry = WarpMap.warp(
        size_of(source), corners, size, mapping, source_corners=source_corners, sort_corners=sort_corners
    )
    return geometry.apply(source, filter, beneath, **options)


def rectify(
    image: ImageLike,
    corners: ArrayLike,
    size: Size | None = None,
    mapping: WarpMapping = "projective",
    filter: Filter = "area",
    *,
    aspect: Aspect | None = None,
    focal: float | None = None,
    sort_corners: bool = False,
    **options: Unpack[WarpOptions],
) -> Array:
    """Straightens the quad or grid `corners` of an image, and returns an array with its dtype and channels.

    By default `size` is the longer of the quad's top and bottom by the longer of its sides, in pixels, which squashes
    whatever was seen at a slant. The arguments are those of `warp`, and:

    Args:
        aspect: the result's width over its height; or "true" to work that out from the corners, which needs an
            uncropped photograph.
        focal: the photograph's focal length in pixels, for when the corners alone cannot tell the true aspect.
            A Pillow image's EXIF serves as well.
    """
    source, _, _ = _arrays(image)
    if aspect == "true" and focal is None and hasattr(image, "getexif"):
        lattice, _ = lattice_of("corners", corners, mapping, sort_corners)
        aspect = true_aspect(lattice, size_of(source), None, focal_in(image.getexif(), size_of(source)))
    geometry = WarpMap.rectify(
        size_of(source), corners, size, mapping, aspect=aspect, focal=focal, sort_corners=sort_corners
    )
    return geometry.apply(source, filter, **options)


def warp_perspective(
    image: ImageLike,
    matrix: ArrayLike,
    size: Size | None = None,
    filter: Filter = "area",
    *,
    onto: ImageLike | None = None,
    side: ArrayLike | None = None,
    **options: Unpack[WarpOptions],
) -> Array:
    """Does what `cv2.warpPerspective` does, and returns an array with the image's dtype and channels.

    `matrix` is (3, 3), or (2, 3) as for `cv2.warpAffine`, from source pixels to output pixels, with pixel centres at
    whole numbers. If the matrix has a horizon in the image, only one side of that is drawn: the one that has the source
    point `side`, or else the likelier one. The other arguments are those of `warp`.
    """
    source, beneath, size = _arrays(image, onto, size)
    return WarpMap.warp_perspective(size_of(source), matrix, size, side=side).apply(source, filter, beneath, **options)


def remap(
    image: ImageLike,
    map_x: ArrayLike,
    map_y: ArrayLike | None = None,
    filter: Filter = "area",
    *,
    onto: ImageLike | None = None,
    **options: Unpack[WarpOptions],
) -> Array:
    """Does what `cv2.remap` does, and returns an array with the image's dtype and channels, and the maps' size.

    `map_x` and `map_y` are (height, width): each output pixel's point in the source, with pixel centres at whole
    numbers. NaN gives the fill. One map (height, width, 2) will do, and so will OpenCV's fixed-point pair. A pixel's
    footprint comes from its neighbours, except across a jump. The other arguments are those of `warp`.
    """
    source, beneath, _ = _arrays(image, onto)
    return WarpMap.remap(size_of(source), map_x, map_y).apply(source, filter, beneath, **options)


def reproject(
    image: ImageLike,
    source: Camera,
    target: Camera,
    size: Size | None = None,
    filter: Filter = "area",
    *,
    onto: ImageLike | None = None,
    **options: Unpack[WarpOptions],
) -> Array:
    """Turns the image of the camera `source` into what `target` would see from the same place.

    To undistort, let `target` be `source.undistorted()`. By default `size` is that of `onto`, or else the target's own,
    or else the image's. The other arguments are those of `warp`.
    """
    pixels, beneath, size = _arrays(image, onto, size)
    return WarpMap.reproject(size_of(pixels), source, target, size).apply(pixels, filter, beneath, **options)


def _arrays(
    image: ImageLike, onto: ImageLike | None = None, size: Size | None = None
) -> tuple[Array, Array | None, Size | None]:
    """Both images as arrays, which keep their masks, and the size that is asked for or that `onto` has."""

    def checked(name: str, value: ImageLike) -> Array:
        array = image_array(name, value)
        return value if isinstance(value, np.ma.MaskedArray) else array

    beneath = None if onto is None else checked("onto", onto)
    return checked("image", image), beneath, size_of(beneath) if size is None and beneath is not None else size
