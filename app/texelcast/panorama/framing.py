"""Chooses a panorama's view, span and size from what its images cover."""

from collections.abc import Sequence

import numpy as np

from ..scene.camera import Camera
from ..scene.lens.conventions import FLIP_Y
from ..scene.lens.model import model_of
from ..scene.lens.span import WHOLE, Span, panorama_size
from ..scene.lens.turning import turned
from ..values.arrays import Array, Size, unit
from .part import Part

NEARLY_LEVEL = 25
"""Degrees. A world whose y is so near to the cameras' up is taken to know better."""
HIGHEST_ON_A_CYLINDER = 75


def up_of(turns: Array) -> Array:
    """From the rotations (n, 3, 3) into the cameras. People tilt a camera, but keep its x level (Brown and Lowe, 2007).

    A little of the cameras' own up decides where that does not, as in a narrow or an upright panorama.
    """
    right, up = turns[:, 0], turns[:, 1]
    found = np.linalg.eigh(right.T @ right - 0.002 * up.T @ up)[1][:, 0]
    return np.asarray(found * (1 if (up @ found).sum() >= 0 else -1))


def level_view(view: Array, up: Array) -> Array:
    """The view that stands where that one does and looks its way, but level."""
    own_up = unit(view[:3, :3] @ up)
    ahead = np.eye(3)[2] - own_up[2] * own_up
    ahead = unit(ahead if np.linalg.norm(ahead) > 1e-3 else -own_up[2] * np.eye(3)[1])
    turn = np.eye(4)
    turn[:3, :3] = np.cross(own_up, ahead), own_up, ahead
    return turn @ view


def upright_view(cameras: Sequence[Camera]) -> Array:
    if len(cameras) == 2 and all(each.lens == "fisheye" for each in cameras):
        return np.eye(4)  # a 360° camera's lenses may lie on their sides, so only their world knows what is up
    up = up_of(unit(np.array([each.view[:3, :3] for each in cameras])))
    return level_view(cameras[0].view, np.eye(3)[1] if up[1] > np.cos(np.radians(NEARLY_LEVEL)) else up)


def bounds_of(part: Part, view: Array) -> Array:
    """((west, east), (south, north)) in a panorama with that view. They may lie beyond ±180."""
    turn = (view @ np.linalg.inv(FLIP_Y @ part.camera.view))[:3, :3]
    directions = unit(part.outline() @ turn.T)
    x, y, z = directions[np.isfinite(directions[:, 0])].T
    if not len(x) or part.optics.goes_round:
        return np.array(WHOLE, float)
    longitudes = np.unwrap(np.degrees(np.arctan2(x, z)), period=360)
    latitudes = np.degrees(np.arcsin(y.clip(-1, 1)))
    bounds = np.array([(each.min(), each.max()) for each in (longitudes, latitudes)])
    middle = part.optics.rays_through(np.array(part.optics.center)).direction @ turn.T
    if (np.degrees(np.arctan2(middle[0], middle[2])) - bounds[0, 0]) % 360 > np.ptp(
        bounds[0]
    ) and not part.optics.period:
        bounds[0] = WHOLE[0]  # its edge lies behind it
    for side, pole in enumerate((-1, 1)):
        if part.shows(unit(pole * turn[1])):
            bounds[0] = WHOLE[0]
            bounds[1, side] = 90 * pole
    return bounds


def cropped(parts: Sequence[Part], panorama: Camera) -> Camera:
    """The panorama with the span that the parts cover, turned so that this lies in its middle."""
    bounds = np.array([bounds_of(part, panorama.view) for part in parts])
    top = 90 if model_of(panorama.lens).highest_latitude == 90 else HIGHEST_ON_A_CYLINDER
    south, north = np.clip([bounds[:, 1, 0].min(), bounds[:, 1, 1].max()], -top, top).tolist()
    south, north = min(south, top - 1), max(north, 1 - top)

    wests = bounds[:, 0, 0] % 360
    easts = wests + np.ptp(bounds[:, 0], axis=1)
    order = np.argsort(wests)
    reached = np.maximum.accumulate(np.concatenate([easts[order] - 360, easts[order]]))[len(parts) - 1 : -1]
    gaps = wests[order] - reached
    if gaps.max() < 0.5:
        return panorama.replace(span=(WHOLE[0], (south, north)))
    half = float(360 - gaps.max()) / 2
    span: Span = (-half, half), (south, north)
    return turned(panorama, float(wests[order][gaps.argmax()]) + half).replace(span=span, size=None)


def size_for(target: Camera, pixels_per_radian: float) -> Size:
    return panorama_size(target.span, 2 * max(round(np.pi * pixels_per_radian), 1), target.lens)
