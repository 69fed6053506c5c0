"""For a warp by a free map, or between two lenses: a point in the source, and its Jacobian."""

import numpy as np

from ...plan.warp import FreeMap, Lenses
from ...values.arrays import Array, chunks
from ..mapping.hit import Hit, columns, determinant, inverse


def length(v: Array) -> Array:
    return np.linalg.norm(v, axis=-1)


def is_known(v: Array) -> Array:
    return np.asarray(np.isfinite(v).all(axis=-1))


def agree(a: Array, b: Array) -> Array:
    return ~is_known(a + b) | (length(a - b) <= 0.5 * np.minimum(length(a), length(b)) + 1)


def is_smooth(before: Array, step: Array, following: Array, after: Array) -> Array:
    in_a_run = agree(step, following) & (agree(following, after) | agree(before, step))
    return is_known(step) & ((length(step) <= 2) | in_a_run)


def derivative(points: Array, pixel: Array, stride: tuple[int, int]) -> Array:
    places = pixel + np.arange(-3, 4)[:, None, None] * stride
    held = places.clip(0, np.subtract(points.shape[1::-1], 1))
    values = np.where((held == places).all(axis=-1, keepdims=True), points[held[..., 1], held[..., 0]], np.nan)
    d = np.diff(values.astype(float), axis=0)
    back, forth = is_smooth(d[3], d[2], d[1], d[0]), is_smooth(d[2], d[3], d[4], d[5])
    central = (back | forth) & is_known(d[2] + d[3]) & agree(d[2], d[3])
    cases = central, back & ~(forth & (length(d[3]) < length(d[2]))), forth
    return np.select([case[:, None] for case in cases], [(d[2] + d[3]) / 2, d[2], d[3]], 0)


def through_map(geometry: FreeMap, p: Array) -> Hit:
    """Away from a pixel's centre, the map is followed along its Jacobian."""
    points, size = geometry.points, np.array(geometry.points.shape[1::-1])
    pixel = np.nan_to_num(p).clip(0, size - 1).astype(int)
    if geometry.jacobians is None:
        jacobian = columns(derivative(points, pixel, (1, 0)), derivative(points, pixel, (0, 1)))
    else:
        jacobian = geometry.jacobians[pixel[:, 1], pixel[:, 0]].astype(float)
    uv = points[pixel[:, 1], pixel[:, 0]] + (jacobian @ (p - pixel - 0.5)[..., None])[..., 0]
    return Hit(uv, jacobian, np.zeros(len(p)), is_known(uv) & ((p >= 0) & (p <= size)).all(axis=1))


def back_through_map(geometry: FreeMap, wanted: Array) -> Array:
    """A free map has no inverse to work out, so this starts at the nearest of some pixels, and follows the Jacobian."""
    height, width, _ = geometry.points.shape
    stride = max(int(np.sqrt(width * height) / 64), 1)
    starts = np.mgrid[:height:stride, :width:stride].reshape(2, -1)
    landings = np.nan_to_num(geometry.points[*starts], nan=np.inf)
    p = np.empty(wanted.shape)
    for part in chunks(len(wanted), 256):
        p[part] = starts[::-1, length(wanted[part, None] - landings).argmin(axis=1)].T + 0.5
    for _ in range(12):
        hit = through_map(geometry, p)
        step = (inverse(hit.jacobian) @ (wanted - hit.uv)[..., None])[..., 0]
        p = (p + np.where(determinant(hit.jacobian)[:, None] != 0, step, np.nan)).clip(0, (width, height))
    return np.where(length(step)[:, None] < 0.1, p, np.nan)


def through_lenses(geometry: Lenses, p: Array) -> Hit:
    rays = geometry.output.rays_through(p)
    d = rays.direction @ geometry.turn.T
    shrink = 1 / length(d)[:, None]
    uv, by_direction = geometry.source.pixels_of(d * shrink)
    jacobian = by_direction @ geometry.turn @ rays.jacobian * shrink[..., None]
    if period := geometry.source.period:
        jacobian[:, 0] /= np.maximum(np.abs(jacobian[:, 0]).sum(axis=1, keepdims=True) / period, 1)
    return Hit(uv, np.nan_to_num(jacobian), np.zeros(len(p)), is_known(uv))
