"""The cameras of a 360° camera's two fisheyes, fitted to the narrow band that both see.

Features are scarce and distorted there. But only six numbers are unknown, so the pictures are compared directly: the
field of view, the turn of the rear lens, and how far its centre lies from its circle's.
"""

from collections.abc import Sequence

import numpy as np

from ..errors import warn
from ..scene.camera import Camera
from ..scene.lens.turning import turn_by
from ..values.arrays import Array
from ..values.image import box_blurred
from .circles import Circle, circle_in
from .photos import Photo

SECTORS = 24
"""The band is compared in so many pieces, so that something close to the camera spoils only its own."""
SIDE = 640
SCALES = (2.0, 1.0, 0.4)
"""The degrees over which the pictures are blurred, from the search to the last step."""
FIELDS = np.arange(182.0, 226, 2)
AGREEING = 0.3
"""The least correlation of two pictures that fit."""
WORTHWHILE = 0.8
"""Given numbers are changed only if that brings what the correlation lacks down to this share."""
BAR = 0.04
"""Of the height. With such a black bar below them, the circles lie on their sides, as a Ricoh Theta records them."""
_SCATTER = np.array([np.inf, 6, 6, 6, 3, 3])
"""In degrees: how far a real camera may be from the ideal one."""


def pair_of_fisheyes(
    photos: Sequence[Photo], fov: float | None = None, roll: float | None = None, *, is_said: bool = False
) -> list[Camera] | None:
    """For two images, or the halves of one. It is None if they show no circles, unless they are said to be fisheyes.

    `roll` is how far the first leans to the right, in degrees. A picture with no circle is as high as its `fov`.
    """
    photos = photos[0].halves() if len(photos) == 1 and photos[0].is_wide else photos
    circles = list(map(circle_in, photos)) if len(photos) == 2 else []
    if not (circles and (is_said or all(circles))):
        return None
    rounds = [each or _upright_circle(photo) for each, photo in zip(circles, photos, strict=True)]
    roll = 90 * all(map(_has_bar, photos, rounds)) if roll is None else roll
    given = np.array([fov or 180, 0, 0, 0, 0, 0.0])
    numbers = _fitted(photos, rounds, given, fov is not None) if min(*photos[0].size, *photos[1].size) >= 128 else given
    cameras = []
    for number, (photo, circle) in enumerate(zip(photos, rounds, strict=True)):
        focal, center, turn = _lens(numbers, circle, number)
        view = turn @ turn_by(0, 0, roll)
        cameras.append(Camera(focal, center=center, lens="fisheye", size=photo.size, view=view))
    return cameras


def _upright_circle(photo: Photo) -> Circle:
    width, height = photo.size
    return Circle(width / 2, height / 2, height / 2)


def _has_bar(photo: Photo, circle: Circle) -> bool:
    return circle.y < 1.05 * circle.radius and circle.y + circle.radius < (1 - BAR) * photo.size[1]


def _lens(numbers: Array, circle: Circle, is_rear: int) -> tuple[float, Array, Array]:
    """Its focal length, its centre and its view."""
    fov, yaw, pitch, roll, *shift = numbers
    focal = circle.radius / np.radians(fov / 2)
    if not is_rear:
        return focal, np.array(circle[:2]), np.eye(4)
    return focal, circle[:2] + focal * np.radians(shift), turn_by(180 + yaw, pitch, roll)


class _Band:
    """Both pictures with only the detail of one scale, and directions around the great circle between the lenses."""

    def __init__(self, greys: Sequence[Array], circles: Sequence[Circle], degrees: float) -> None:
        self._circles = circles
        self._details = [_detail(grey, circle, degrees) for grey, circle in zip(greys, circles, strict=True)]
        around = np.radians(np.arange(0, 360, 15 / round(15 / max(degrees, 0.6))))[:, None]
        aside = np.radians(np.arange(-10, 10.1, max(degrees, 0.6)))
        self._directions = (
            np.stack(
                np.broadcast_arrays(np.cos(around) * np.cos(aside), np.sin(around) * np.cos(aside), np.sin(aside)),
                axis=-1,
            )
            .reshape(SECTORS, -1, 3)
            .astype(np.float32)
        )

    def agreement(self, numbers: Array) -> float:
        """The sectors' mean correlation. One in which little overlaps, or nothing shows, says little."""
        (front, in_front), (rear, in_rear) = (self._seen(numbers, each) for each in (0, 1))
        both = in_front & in_rear
        front, rear = front * both, rear * both
        doubt = 4e-4 * both.sum(axis=1) + 1e-4 * both.shape[1]
        energies = np.sqrt(((front * front).sum(axis=1) + doubt) * ((rear * rear).sum(axis=1) + doubt))
        enough = np.minimum(both.mean(axis=1) / 0.15, 1)
        return float(np.mean(enough * (front * rear).sum(axis=1) / energies))

    @property
    def has_detail(self) -> bool:
        return all(each[each != 0].std() > 0.02 for each in self._details if each.any())

    def _seen(self, numbers: Array, number: int) -> tuple[Array, Array]:
        circle, detail = self._circles[number], self._details[number]
        focal, center, turn = _lens(numbers, circle, number)
        x, y, z = np.moveaxis(self._directions @ turn[:3, :3].T.astype(np.float32), 2, 0)
        scale = focal * np.arccos(z.clip(-1, 1)) / np.hypot(x, y)
        x, y = center[0] + scale * x, center[1] - scale * y
        height, width = detail.shape
        is_inside = (np.hypot(x - circle.x, y - circle.y) < 0.99 * circle.radius) & (np.minimum(x, y) > 0.5)
        is_inside &= (x < width - 0.5) & (y < height - 0.5)
        column, across = np.divmod((x - 0.5).clip(0, width - 1.001), 1)
        row, down = np.divmod((y - 0.5).clip(0, height - 1.001), 1)
        at = (row * width + column).astype(int)
        top, bottom = (detail.take(each) * (1 - across) + detail.take(each + 1) * across for each in (at, at + width))
        return top + down * (bottom - top), is_inside


def _detail(grey: Array, circle: Circle, degrees: float) -> Array:
    """The logarithm, blurred and less a wider blur of it. What depends on the radius alone is the lens's darker rim."""
    y, x = np.indices(grey.shape) + 0.5
    radii = np.hypot(x - circle.x, y - circle.y)
    inside = (radii < 0.99 * circle.radius).astype(np.float32)
    logs = np.log(grey + 0.05)
    rings = radii.astype(int)
    logs = (logs - (np.bincount(rings.ravel(), logs.ravel()) / np.bincount(rings.ravel()).clip(1))[rings]) * inside
    radius = degrees * circle.radius / 100
    fine, wide = (
        box_blurred(logs, each) / box_blurred(inside, each).clip(1e-6)
        for each in (int(radius / 2), int(3 * radius) + 1)
    )
    return np.asarray((fine - wide) * inside, np.float32)


def _fitted(photos: Sequence[Photo], circles: Sequence[Circle], given: Array, knows_fov: bool) -> Array:
    greys = [photo.grey(SIDE) for photo in photos]
    small = [
        Circle(*np.multiply(each, len(grey) / photo.size[1]))
        for each, grey, photo in zip(circles, greys, photos, strict=True)
    ]
    bands = [_Band(greys, small, degrees) for degrees in SCALES]
    fields = [given[0]] if knows_fov else FIELDS
    starts: list[tuple[float, ...]] = [(fov, 0, 0, roll, 0, 0) for fov in fields for roll in (0, 90, 180, 270)]
    starts += [(fov, *3 * (np.array(tilt) - 1), 0, 0) for fov in fields for tilt in np.ndindex(3, 3, 3)]
    likely = sorted(np.array(starts, float), key=bands[0].agreement)[-3:]
    best = max((_climbed(bands[0], each, SCALES[0]) for each in likely), key=bands[1].agreement)
    for band, degrees in zip(bands[1:], SCALES[1:], strict=True):
        best = _climbed(band, best, degrees)
    before, after = map(bands[1].agreement, (given, best))
    if after > AGREEING:
        return given if 1 - after > WORTHWHILE * (1 - before) else best
    if not knows_fov:
        warn("the two fisheyes show nothing in common, so each is taken to see 180°; --fov says otherwise")
    elif given[0] > FIELDS[0] and bands[1].has_detail:
        warn(f"the two fisheyes disagree where they should overlap; is their field of view really {given[0]:g}°?")
    return given


def _climbed(band: _Band, numbers: Array, degrees: float) -> Array:
    """By compass search. Turning the lens and shifting its centre nearly cancel, so those also move together."""
    together = np.array([(0, 1, 0, 0, 1, 0), (0, 0, 1, 0, 0, -1), (0, 1, 0, 0, -1, 0), (0, 0, 1, 0, 0, 1)])
    ways = np.vstack([np.eye(6), together])

    def merit(tried: Array) -> float:
        off_ideal = (tried + 45) % 90 - 45
        return band.agreement(tried) - 0.01 * float(np.square(off_ideal / _SCATTER).sum())

    best = merit(numbers)
    for step in degrees / np.array([2, 2, 2, 4, 4, 8]):
        for way in np.vstack([ways, -ways]):
            while (tried := merit(numbers + step * way)) > best:
                best, numbers = tried, numbers + step * way
    return numbers
