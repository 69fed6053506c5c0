"""The .pto of Hugin and Panorama Tools: an `i` line for each image, whose words are a letter or two and a value.

Angles are in degrees, and `v` is the field of view across the whole width. The distortion is a polynomial of the
radius, in units of half the shorter side. A panorama whose view is that of `Camera()` is the one that Hugin makes.
"""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from .... import limits
from ....errors import ArgumentError
from ....scene.camera import Camera
from ....scene.lens.turning import turn_by
from ....values.arrays import Array
from ....values.choices import Lens
from ...reading import about
from ..converting import NOTICEABLE, with_fitted
from ..keys import Keys
from ..source import Source, no_such_lens

_WORD = re.compile(r'([A-Za-z]+?)("[^"]*"|=\d+|[-+.\d]\S*)(?=\s|$)')
_METADATA = "Ra Rb Rc Rd Re Eev Er Eb Va Vb Vc Vd Vx Vy Vm j S C Tpy Tpp u m"
"""Its fit of the exposures, which a stitch makes anew; and its crop, which is found in the image."""
_FISHEYES: dict[int, Callable[[Any], Any]] = {
    2: lambda angle: angle,
    3: lambda angle: angle,
    8: np.sin,
    10: lambda angle: 2 * np.tan(angle / 2),
    20: lambda angle: 1.47 * np.sin(0.713 * angle),
    21: lambda angle: 2 * np.sin(angle / 2),
}
"""By Hugin's numbers, the radius at each angle: circular, full frame, orthographic, stereographic, Thoby, equisolid."""


def recognises(text: str) -> bool:
    return bool(re.search(r"(?m)^i .*\bw\d+", text) and re.search(r"(?m)^(p .*\bf\d|#\s*hugin)", text))


def read(text: str, source: Source) -> list[Camera]:
    lines = [dict(_WORD.findall(line[2:])) for line in text.splitlines() if line.startswith("i ")]
    limits.check("cameras", len(lines), limits.FRAMES)
    if re.search(r"(?m)^k ", text):
        source.warn("the masks are not used")
    cameras = []
    for number, words in enumerate(lines):
        with about(source.path, f"image {number}"):
            keys = Keys({name: _followed(name, value, lines) for name, value in words.items()})
            cameras.append(_camera(keys, source))
            source.name_unread_keys(keys)
    return cameras


def _followed(name: str, value: str, lines: list[dict[str, str]]) -> str:
    """A value such as =0 is that of an earlier image."""
    if not value.startswith("="):
        return value
    if len(value) > 9 or int(value[1:]) >= len(lines) or name not in lines[int(value[1:])]:
        raise ArgumentError(f"{name}{value:.12} names an image that has no such value")
    return lines[int(value[1:])][name]


def _camera(keys: Keys, source: Source) -> Camera:
    keys.pass_over(" ".join(name for name in _METADATA.split() if name in keys.table))
    keys.pass_over_zeros("TrX TrY TrZ g t")

    def own(name: str) -> float:
        return keys.number(name) if name in keys.table else 0  # letter case matters here

    kind = round(own("f"))
    size = keys.size("w", "h")
    if not 0 < (half := math.radians(keys.number("v")) / 2) <= 2 * math.pi or min(size) < 1:
        raise ArgumentError("the size and its field of view must be above 0")
    camera = Camera(size=size, view=turn_by(own("y"), own("p"), own("r")), name=keys.text("n", default=""))
    if kind in (1, 4):
        return _panorama(camera, kind, half, keys)
    if kind not in (0, *_FISHEYES):
        raise no_such_lens(f"f{kind}", "let Hugin remap the image to equirectangular")

    radius_at = _FISHEYES.get(kind, np.tan)
    focal = size[0] / 2 / float(radius_at(half))
    camera = camera.replace(focal=focal, fov=None, center=np.divide(size, 2) + np.array([own("d"), own("e")]))
    a, b, c = map(own, "abc")
    angles = np.linspace(0, _widest(kind, size, focal), 1000)
    plain = radius_at(angles)
    bent = plain * np.polyval([a, b, c, 1 - a - b - c], plain * focal / (min(size) / 2))
    if kind in _FISHEYES:
        return _fisheye(camera, angles, bent * focal, source)
    if not (a or b or c):
        return camera
    # OpenCV's model has no even powers, and keeps the scale at the centre. The focal length makes up for some of that.
    within = bent * focal < math.hypot(*size) / 2
    scale = np.linalg.lstsq(plain[within, None] ** (1, 3, 5, 7), bent[within])[0][0]
    return with_fitted(source, camera.replace(focal=focal * scale), plain, bent / scale)


def _widest(kind: int, size: tuple[int, int], focal: float) -> float:
    """An angle from the axis that holds all that the image shows."""
    if kind == 0:
        return math.atan(0.75 * math.hypot(*size) / focal)
    radius = (min(size) * 1.05 if kind == 2 else math.hypot(*size)) / 2 / focal
    angles = np.linspace(0, math.pi / 2 if kind == 8 else 2.2, 1000)
    return float(np.interp(radius, _FISHEYES[kind](angles), angles))


def _fisheye(camera: Camera, angles: Array, radii: Array, source: Source) -> Camera:
    powers = angles[:, None] ** (1, 3, 5, 7, 9)
    terms = np.linalg.lstsq(powers, radii)[0]
    if (error := np.abs(powers @ terms - radii).max()) > NOTICEABLE:
        source.warn(f"the distortion is fitted with OpenCV's model, which is up to {error:.1f} pixels off")
    k = (terms[1:] / terms[0]).round(10)
    return camera.replace(lens="fisheye", focal=float(terms[0]), distortion=k if k.any() else None)


def _panorama(camera: Camera, kind: int, half: float, keys: Keys) -> Camera:
    keys.pass_over_zeros("a b c d e")
    width, height = camera.size or (1, 1)
    top = half * height / width
    across, up = min(math.degrees(half), 180), min(math.degrees(math.atan(top) if kind == 1 else top), 90)
    lens: Lens = "cylindrical" if kind == 1 else "equirectangular"
    return Camera(lens=lens, span=((-across, across), (-up, up)), view=camera.view, size=camera.size, name=camera.name)
