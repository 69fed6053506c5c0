"""Fits images of any dtype and channel count to the backends, which take up to four channels of three dtypes."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError, warn
from ..plan.warp import WarpJob
from ..values.arrays import Array
from ..values.color import rgba
from ..values.image import check_float_range, has_alpha, relaid, rescaled, white, with_channels

Run = Callable[[WarpJob], Array]

GROUP_BYTES = 1 << 30
"""The most that is uploaded in one piece. A larger image goes a channel or two at a time."""


def warp_image(run: Run, job: WarpJob, image: Array, onto: Array | None, fill: ArrayLike, alpha: bool | None) -> Array:
    """The warped image, with the dtype and channels of `onto`, or else its own."""
    source, beneath = with_channels(image), None if onto is None else with_channels(onto)
    if len(source) <= 4 < source.shape[1] and source.shape[2] > 16:
        warn(f"the image of shape {image.shape} is taken as (height, width, channels); try image.transpose(1, 2, 0)")
    like = image if onto is None else onto
    job = replace(job, alpha=has_alpha(source) if alpha is None else alpha)
    if job.alpha and source.shape[2] < 2:
        raise ArgumentError("alpha=True needs an image with at least 2 channels")
    added_alpha = False
    if beneath is not None and (beneath.shape[2], beneath.dtype) != (source.shape[2], source.dtype):
        added_alpha = job.alpha and beneath.shape[2] != source.shape[2] and not has_alpha(beneath)
        source, beneath = _alike(source, beneath, job.alpha == has_alpha(source))
        job = replace(job, alpha=has_alpha(source) if alpha is None else alpha)

    values = fill_values(fill, source, job.alpha)
    if job.filter == "nearest" and not (job.alpha and beneath is not None and source.dtype.kind in "uf"):
        result = _copied(run, job, source, beneath, values)
    else:
        result = _filtered(run, job, source, beneath, values)
    if added_alpha:
        result = np.ascontiguousarray(result[..., :-1])
    return result[..., 0] if like.ndim == 2 and result.shape[2] == 1 else result


def _alike(source: Array, onto: Array, is_picture: bool) -> tuple[Array, Array]:
    """Both images in the dtype of `onto`, and in a layout that holds either."""
    if source.dtype != onto.dtype:
        scalable = all(dtype.kind == "f" or dtype in (np.uint8, np.uint16) for dtype in (source.dtype, onto.dtype))
        if scalable and source.dtype.kind == "f" and onto.dtype.kind == "u":
            check_float_range("image", source)
        source = rescaled(source, onto.dtype) if scalable else source.astype(onto.dtype)
    if source.shape[2] == onto.shape[2]:
        return source, onto
    if not is_picture or max(source.shape[2], onto.shape[2]) > 4:
        raise ArgumentError(f"image has {source.shape[2]} channels, but onto has {onto.shape[2]}")
    colors, alpha = 3 if max(source.shape[2], onto.shape[2]) > 2 else 1, has_alpha(source) or has_alpha(onto)
    return relaid(source, colors, alpha), relaid(onto, colors, alpha)


def fill_values(fill: ArrayLike, source: Array, alpha: bool, name: str = "fill") -> Array:
    """One value for each channel, in the source's dtype."""
    channels, dtype = source.shape[2], source.dtype
    if isinstance(fill, str):
        color = np.array(rgba(name, fill))
        color = np.array([color[:3].mean(), color[3]]) if channels < 3 else color
        whole = [round(Fraction(share) * white(dtype)) for share in color[:channels]]  # floats cannot hold 2⁶³ − 1
        fill = (
            np.array(whole, dtype) if dtype.itemsize > 2 and dtype.kind in "iu" else rescaled(color[:channels], dtype)
        )
    values = np.atleast_1d(fill)
    if alpha and 1 < len(values) == channels - 1:
        values = np.append(values, white(dtype))
    if values.dtype.kind not in "biuf" or values.shape not in ((1,), (channels,)):
        raise ArgumentError(f"{name} must be one number, or {channels} for this image's channels, not {fill!r}")
    with np.errstate(invalid="ignore", over="ignore"):
        stored = values.astype(dtype)
    if dtype.kind != "f" and not (stored == values).all():
        raise ArgumentError(f"{name} is {fill!r}, which an image of {dtype} cannot hold")
    return np.broadcast_to(stored, channels)


def _copied(run: Run, job: WarpJob, source: Array, onto: Array | None, fill: Array) -> Array:
    """`nearest` only moves values, so any dtype can travel as raw bytes and arrive bit for bit."""
    lane = np.uint8 if source.itemsize == 1 else np.uint16

    def raw(values: Array) -> Array:
        return np.ascontiguousarray(values).view(lane)

    job = replace(job, alpha=False, linear_light=False)
    return _in_groups(run, job, raw(source), None if onto is None else raw(onto), raw(fill)).view(source.dtype)


def _filtered(run: Run, job: WarpJob, source: Array, onto: Array | None, fill: Array) -> Array:
    if job.alpha and source.dtype.kind == "f" and (source[..., -1] < -0.5).any():
        warn("the image's last channel is taken as alpha, but has negative values; for data, pass alpha=False")
    if source.dtype in (np.uint8, np.uint16, np.float32):
        return _in_groups(run, job, source, onto, fill)
    if source.dtype in (np.int8, np.int16):
        scale = np.float32(white(source.dtype))
        single = [None if values is None else values / scale for values in (source, onto, fill)]
        return in_dtype(_in_groups(run, job, *single) * scale, source.dtype)  # type: ignore[arg-type]
    if source.dtype.kind != "f":
        raise ArgumentError(
            f"an image of {source.dtype} is taken to hold labels, which cannot be averaged: "
            "use filter='nearest', or convert it to uint8, uint16 or float32"
        )
    try:
        with np.errstate(over="raise"):
            single = [None if values is None else values.astype(np.float32) for values in (source, onto, fill)]
    except FloatingPointError:
        raise ArgumentError("filtering is done in float32, and this image has values beyond its range") from None
    result = _in_groups(run, job, *single)  # type: ignore[arg-type]
    beneath = fill if onto is None else onto
    return np.where(result == beneath.astype(np.float32), beneath, result.astype(source.dtype))  # untouched is exact


def in_dtype(values: Array, dtype: np.dtype[Any]) -> Array:
    return (values if dtype.kind == "f" else np.rint(values).clip(np.iinfo(dtype).min, np.iinfo(dtype).max)).astype(
        dtype
    )


def _in_groups(run: Run, job: WarpJob, source: Array, onto: Array | None, fill: Array) -> Array:
    """Each group of channels takes the alpha channel along."""
    channels, fill = source.shape[2], fill / white(source.dtype)
    room = 4 if source[..., 0].nbytes * 4 <= GROUP_BYTES else 2 if source[..., 0].nbytes * 2 <= GROUP_BYTES else 1
    if channels <= room:
        return run(replace(job, source=source, onto=onto, fill=tuple(fill.tolist())))
    result = np.empty((job.size[1], job.size[0], channels), source.dtype)
    colors, step = channels - job.alpha, max(room - job.alpha, 1)
    for first in range(0, colors, step):
        group = [*range(first, min(first + step, colors)), *range(colors, channels)]
        beneath = None if onto is None else onto[..., group]
        result[..., group] = run(
            replace(job, source=source[..., group], onto=beneath, fill=tuple(fill[group].tolist()))
        )
    return result
