"""From photographs to their cameras."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...errors import ArgumentError, warn
from ...files.reading import PathLike
from ...scene.camera import Camera
from ...scene.lens.turning import turn_by
from ...values.arguments import field_of_view
from ...values.arrays import Array, components
from ...values.image import ImageLike
from ..fisheyes import pair_of_fisheyes
from ..framing import level_view, up_of
from ..photos import Photo, photos_of
from .bundle import Bundle, Rig, rays_of
from .matching import Pair, pairs_among

FOCALS = np.geomspace(0.3, 12, 40)
"""In units of half the diagonal: those that are tried where nothing gives one."""
KNOWN, GUESSED = 0.01, 0.2
"""How far off the logarithm of a focal length may be."""
ZOOMED = 0.75
"""Photographs of one kind get a focal length each only if that brings the error down to this share."""
FALSE_PAIR = 0.03
"""Of half the diagonal. A pair that is further off at the end only looked alike."""


def align(images: Iterable[ImageLike | PathLike], *, fov: float | None = None) -> list[Camera | None]:
    """Finds the cameras of photographs that were taken from one place, in any order.

    Each gets its rotation, its focal length and its distortion, and the horizon is levelled. A photograph that fits
    nowhere gets None, with a warning. This needs the extra `align`, unless they are the two round pictures of a 360°
    camera. Those may also be given as one image, which then gets a camera for each half.

    Args:
        images: arrays, Pillow images or paths. The focal length in their EXIF data is where the search starts.
        fov: their vertical field of view in degrees, to start from in its place.
    """
    return cameras_of(photos_of(images), None if fov is None else field_of_view(fov, 360))


def cameras_of(photos: Sequence[Photo], fov: float | None = None) -> list[Camera | None]:
    if fisheyes := pair_of_fisheyes(photos, fov):
        return [*fisheyes]
    if len(photos) < 2:
        raise ArgumentError("there must be at least two images, or one that shows two fisheyes' circles side by side")
    known = np.array([_known_focal(each, fov) for each in photos])
    kinds = np.unique(
        [(*sorted(each.size), np.nan_to_num(focal)) for each, focal in zip(photos, known, strict=True)],
        axis=0,
        return_inverse=True,
    )[1]
    pairs = _largest_group(pairs_among(photos), len(photos))
    while pairs:
        rig, errors = _solved(pairs, known, kinds.ravel())
        if errors.max() < max(FALSE_PAIR, 3 * np.median(errors) * (len(pairs) > 2)):
            return _cameras(photos, rig, {number for each in pairs for number in each[:2]})
        pairs = _largest_group(
            [each for each, error in zip(pairs, errors, strict=True) if error < errors.max()], len(photos)
        )
    raise ArgumentError(
        "no two of the images overlap as photographs from one place do; they should share about a third"
    )


def _known_focal(photo: Photo, fov: float | None) -> float:
    """Its logarithm, or NaN."""
    focal = photo.focal if fov is None else photo.size[1] / 2 / np.tan(np.radians(field_of_view(fov)) / 2)
    return float(np.log(2 * focal / np.hypot(*photo.size))) if focal and focal > 0 else np.nan


def _largest_group(pairs: list[Pair], count: int) -> list[Pair]:
    if not pairs:
        return []
    groups = components(count, *np.transpose([each[:2] for each in pairs]))
    return [each for each in pairs if groups[each.one] == np.bincount(groups).argmax()]


def _solved(pairs: list[Pair], known: Array, kinds: Array) -> tuple[Rig, Array]:
    """The cameras, and each pair's error. Those of one kind share their distortion, and at first their focal length."""
    count = len(known)
    lenses = np.zeros((count, 3))
    lenses[:, 0] = np.where(np.isnan(known), _likely_focal(pairs), known)
    bundle = Bundle(pairs, lenses[:, 0], np.where(np.isnan(known), GUESSED, KNOWN))

    own = np.arange(6 * count).reshape(count, 6)
    shared = own.copy()
    shared[:, 3:] = own[np.unique(kinds, return_index=True)[1][kinds], 3:]
    shared[pairs[0].one, :3] = -1
    rig = Rig(_chained(pairs, lenses), lenses)
    rig = bundle.adjusted(rig, np.where(np.arange(6) < 4, shared, -1), widest=0.3)
    alike = bundle.adjusted(rig, shared)
    zoomed = bundle.adjusted(rig, np.where(np.arange(6) == 3, own, shared))
    rig = zoomed if bundle.medians(zoomed).mean() < ZOOMED * bundle.medians(alike).mean() else alike
    return rig, bundle.medians(rig)


def _turn_between(pair: Pair, lenses: Array) -> tuple[Array, float]:
    """From the one camera to the other (Kabsch, 1976), and the error that is left."""
    (one, other), scales = rays_of(pair.points, lenses[:, None])
    left, _, right = np.linalg.svd(other.T @ one)
    turn = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    return turn, float(np.mean(np.linalg.norm(one @ turn.T - other, axis=1) * scales[1]))


def _likely_focal(pairs: list[Pair]) -> float:
    strongest = sorted(pairs, key=lambda each: -each.points.shape[1])[:12]
    errors = [[_turn_between(each, np.array([[np.log(focal), 0, 0]] * 2))[1] for each in strongest] for focal in FOCALS]
    return float(np.log(FOCALS[np.log(np.add(errors, 1e-4)).sum(axis=1).argmin()]))


def _chained(pairs: list[Pair], lenses: Array) -> Array:
    """First rotations, along the pairs that have the most matches."""
    turns = np.tile(np.eye(3), (len(lenses), 1, 1))
    placed = {pairs[0].one}
    strongest = sorted(pairs, key=lambda each: -each.points.shape[1])
    while pair := next((each for each in strongest if (each.one in placed) != (each.other in placed)), None):
        turn = _turn_between(pair, lenses[[pair.one, pair.other]])[0]
        if pair.one in placed:
            turns[pair.other] = turn @ turns[pair.one]
        else:
            turns[pair.one] = turn.T @ turns[pair.other]
        placed |= {pair.one, pair.other}
    return turns


def _cameras(photos: Sequence[Photo], rig: Rig, placed: set[int]) -> list[Camera | None]:
    """In a level world, in which their middle lies ahead; or the first, if they go all round."""
    if lost := [photo.name for number, photo in enumerate(photos) if number not in placed]:
        warn(f"{len(lost)} of {len(photos)} images fit nowhere, and are left out: {', '.join(lost)}")
    turns = rig.turns[sorted(placed)]
    views = np.tile(np.eye(4), (len(photos), 1, 1))
    views[:, :3, :3] = rig.turns
    first = level_view(views[min(placed)], up_of(turns))
    x, _, z = first[:3, :3] @ turns[:, 2].mean(axis=0)
    world = turn_by(np.degrees(np.arctan2(x, z)) if np.hypot(x, z) > 0.3 else 0) @ first
    return [
        _camera(photo, views[number] @ world.T, rig.lenses[number]) if number in placed else None
        for number, photo in enumerate(photos)
    ]


def _camera(photo: Photo, view: Array, lens: Array) -> Camera:
    """OpenCV's distortion runs the other way, from the straight radius to the bent one."""
    focal = np.exp(lens[0])
    radii = np.linspace(0, 1, 50)
    straight = radii * (1 + lens[1] * radii**2 + lens[2] * radii**4) / focal
    k1, k2, k3 = np.linalg.lstsq(straight[:, None] ** (3, 5, 7), radii / focal - straight)[0]
    name = photo.name if photo.is_file else ""
    return Camera(
        focal * np.hypot(*photo.size) / 2, view=view, distortion=(k1, k2, 0, 0, k3), size=photo.size, name=name
    )
