"""The box of pixels that each splat may show in, as (left, top, right, bottom)."""

from typing import NamedTuple

import numpy as np

from ....plan.render.tolerances import RIM_POINTS, WIDEST_SPREAD
from ....scene.lens.optics import Optics
from ....values.arrays import Array, Size, unit
from .splat import Splat, passage_of, splat_alpha

EVERYWHERE = np.array([-1e9, -1e9, 1e9, 1e9])
NOWHERE = -EVERYWHERE


class Rim(NamedTuple):
    """The rays that see a splat pass through an ellipse: centre + axes · (cos, sin), in ray space."""

    centre: Array  # (n, 3)
    axes: Array  # (n, 3, 2)


def lies_beyond(rim: Rim, normal: tuple[float, float, float]) -> Array:
    return np.asarray(rim.centre @ normal > np.linalg.norm(normal @ rim.axes, axis=1))


def box_of_conic(rim: Rim, size: Size) -> Array:
    """A line x = c touches the rim where the dual conic is 0 for (1, 0, −c)."""
    dual = rim.axes @ rim.axes.mT - rim.centre[:, :, None] * rim.centre[:, None]
    last = dual[:, 2:, 2]
    middle = dual[:, :2, 2] / last
    reach = np.sqrt((middle * middle - dual[:, (0, 1), (0, 1)] / last).clip(0))
    sides = (-1, 0, 0), (0, -1, 0), (1, 0, -size[0]), (0, 1, -size[1])
    is_outside = np.any([lies_beyond(rim, normal) for normal in sides], axis=0)
    unbounded = np.where(is_outside[:, None], NOWHERE, EVERYWHERE)
    return np.where(last < -1e-3 * rim.centre[:, 2:] ** 2, np.hstack([middle - reach, middle + reach]), unbounded)


def pixel_near(optics: Optics, points: Array, column: Array | float) -> Array:
    d = unit(points)
    if not optics.period:
        within = np.dstack([unit(d[..., :2]) * np.sin(optics.field), np.full(d.shape[:2], np.cos(optics.field))])
        d = np.where(d[..., 2:] < np.cos(optics.field), within, d)
    pixels = optics.model.point(optics.k, d)[0] @ optics.to_pixels.T + optics.center
    if optics.period:
        pixels[..., 0] -= optics.period * np.rint((pixels[..., 0] - column) / optics.period)
    return pixels


def on_rim(rim: Rim, steps: Array) -> Array:
    angles = 2 * np.pi / RIM_POINTS * steps
    return rim.centre[:, None] + (rim.axes @ [np.cos(angles), np.sin(angles)]).mT


def box_of_rim(optics: Optics, rim: Rim) -> Array:
    column = pixel_near(optics, rim.centre[:, None], optics.center[0])[..., 0]
    pixels = pixel_near(optics, on_rim(rim, np.arange(RIM_POINTS + 2)), column)
    bend = np.abs(np.diff(pixels, 2, axis=1)).max(axis=1) / 2
    return np.hstack([pixels.min(axis=1) - bend, pixels.max(axis=1) + bend])


def shows_along(splat: Splat, direction: tuple[float, float, float]) -> Array:
    return splat_alpha(splat, passage_of(splat, np.array([direction]), False))[:, 0] > 0


def box_through_lens(optics: Optics, splat: Splat, rim: Rim) -> Array:
    distance = np.linalg.norm(rim.centre, axis=1)
    spread = np.linalg.norm(rim.axes, axis=(1, 2)) / distance
    box = np.where(spread[:, None] > WIDEST_SPREAD, EVERYWHERE, box_of_rim(optics, rim))
    if optics.period:
        for height, sides in ((-1, [0, 1, 2]), (1, [0, 2, 3])):
            box[np.ix_(shows_along(splat, (0, height, 0)), np.array(sides))] = EVERYWHERE[sides]
        return box
    box[shows_along(splat, (0, 0, -1))] = EVERYWHERE
    box[np.arccos((rim.centre[:, 2] / distance).clip(-1, 1)) - np.arcsin(spread.clip(0, 1)) > optics.field] = NOWHERE
    return box
