"""Warps images in which some values are missing. Those lend nothing to their neighbours."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError
from ..plan.warp import WarpJob
from ..values.arrays import Array
from ..values.image import ImageLike, has_alpha, white, with_channels
from .channels import Run, fill_values, in_dtype, warp_image


def missing_in(image: Array, mask: Array | None, nodata: float | None) -> Array:
    missing = np.zeros(image.shape, bool) if mask is None else mask.reshape(image.shape)
    if nodata is None:
        return missing
    value = fill_values(nodata, image.reshape(-1, 1, 1), False, "nodata")
    return missing | (np.isnan(image) if np.isnan(value) else image == value)


def warp_valid(run: Run, job: WarpJob, image: Array, missing: Array, alpha: bool | None) -> tuple[Array, Array]:
    """The average of the valid values in each footprint, and where there was none."""
    source, absent = with_channels(image), with_channels(missing)
    alpha = has_alpha(source) if alpha is None else alpha
    if job.filter == "nearest":
        values, empty = warp_image(run, job, source, None, 0, False), warp_image(run, job, absent, None, 1, False)
    elif alpha or (absent == absent[..., :1]).all():
        values, empty = _averaged(run, job, source, absent.max(axis=2, keepdims=True), alpha)
    else:
        parts = [_averaged(run, job, source[..., [n]], absent[..., [n]], False) for n in range(source.shape[2])]
        values, empty = (np.dstack(each) for each in zip(*parts, strict=True))
    shape = job.size[::-1] + image.shape[2:]
    return values.reshape(shape), np.broadcast_to(empty, values.shape).reshape(shape).copy()


def _averaged(run: Run, job: WarpJob, source: Array, absent: Array, alpha: bool) -> tuple[Array, Array]:
    """Validity travels as an alpha channel, which is just the weighting that is needed."""
    if source.dtype.kind != "f" and (source.dtype == bool or source.itemsize > 2):
        raise ArgumentError(f"an image of {source.dtype} is taken to hold labels: use filter='nearest', or floats")
    scale = np.float32(white(source.dtype))
    known, valid = np.where(absent, 0, source).astype(np.float32) / scale, (~absent).astype(np.float32)
    values = warp_image(run, job, known if alpha else np.dstack([known, valid]), None, 0, True)
    weight = warp_image(run, replace(job, linear_light=False), valid, None, 0, False) if alpha else values[..., -1:]
    empty = weight <= (0.25 if job.filter == "bicubic" else 0)  # its negative weights could cancel the rest
    if alpha:
        values[..., -1:] /= np.where(empty, 1, weight)
    return in_dtype(values[..., : source.shape[2]] * scale, source.dtype), empty


def filled(run: Run, job: WarpJob, values: Array, empty: Array, fill: ArrayLike, nodata: float | None) -> Array:
    """With `nodata` where nothing was valid, except that a `fill` other than 0 still lies outside the source."""
    outside = fill_values(fill, with_channels(values), False).reshape(values.shape[2:])
    values = np.where(empty, outside if nodata is None else np.array(nodata).astype(values.dtype), values)
    if nodata is not None and outside.any():
        values[np.isnan(run(replace(job, fill=(np.nan,) * 4))[..., 0])] = outside
    return values


def laid_over(onto: ImageLike | None, beneath: Array, values: Array, empty: Array) -> Array:
    """`beneath` is the plain array of `onto`, whose own mask stays where it shows."""
    if beneath.shape != values.shape:
        raise ArgumentError(f"where data is missing, onto must have the result's shape, {values.shape}")
    result = np.where(empty, beneath, in_dtype(values, beneath.dtype) if values.dtype != beneath.dtype else values)
    return (
        np.ma.MaskedArray(result, empty & np.ma.getmaskarray(onto)) if isinstance(onto, np.ma.MaskedArray) else result
    )
