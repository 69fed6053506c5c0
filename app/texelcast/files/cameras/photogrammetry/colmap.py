"""COLMAP's sparse models, text and binary. Its axes are OpenCV's, but its pixel centres are at +0.5, as ours are."""

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .... import limits
from ....errors import ArgumentError
from ....scene import transform
from ....scene.camera import Camera
from ....scene.lens.conventions import FLIP_Y
from ....scene.lens.projecting import optics_of
from ....values.arguments import numbers
from ...reading import about, decode, read_bytes, text_of

MODELS = {
    "SIMPLE_PINHOLE": "f cx cy",
    "PINHOLE": "fx fy cx cy",
    "SIMPLE_RADIAL": "f cx cy k1",
    "RADIAL": "f cx cy k1 k2",
    "OPENCV": "fx fy cx cy k1 k2 p1 p2",
    "OPENCV_FISHEYE": "fx fy cx cy k1 k2 k3 k4",
    "FULL_OPENCV": "fx fy cx cy k1 k2 p1 p2 k3 k4 k5 k6",
    "FOV": "fx fy cx cy omega",
    "SIMPLE_RADIAL_FISHEYE": "f cx cy k1",
    "RADIAL_FISHEYE": "f cx cy k1 k2",
    "THIN_PRISM_FISHEYE": "fx fy cx cy k1 k2 p1 p2 k3 k4 sx sy",
    "RAD_TAN_THIN_PRISM_FISHEYE": "fx fy cx cy k1 k2 k3 k4 k5 k6 p1 p2 s1 s2 s3 s4",
    "SIMPLE_DIVISION": "f cx cy division",
    "DIVISION": "fx fy cx cy division",
    "SIMPLE_FISHEYE": "f cx cy",
    "FISHEYE": "fx fy cx cy",
    "EUCM": "fx fy cx cy alpha beta",
    "EQUIRECTANGULAR": "w h",
}
"""The parameters of each model, in the order of the models' numbers."""
COEFFICIENTS = {"pinhole": ("k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"), "fisheye": ("k1", "k2", "k3", "k4")}
FILES = ("cameras.txt", "images.txt", "points3D.txt")

Lens = tuple[str, int, int, Sequence[float]]  # the model, the width, the height and the parameters
Image = tuple[Sequence[float], int, str]  # the pose as qw, qx, qy, qz, tx, ty, tz; its lens's number; its name


def read_colmap(cameras: Path) -> list[Camera]:
    """From cameras.txt or cameras.bin, and the images beside it. They come in the order of their names."""
    images, binary = cameras.with_stem("images"), cameras.suffix == ".bin"
    with about(cameras):
        lenses = dict((_binary_lenses if binary else _text_lenses)(read_bytes(cameras)))
    with about(images):
        listed = sorted((_binary_images if binary else _text_images)(read_bytes(images)), key=lambda image: image[2])
        limits.check("cameras", len(listed), limits.FRAMES)
        if not listed:
            raise ArgumentError("the file lists no images, so the model holds no cameras")
    result = []
    for pose, number, name in listed:
        with about(cameras, f"camera {number}"):
            if number not in lenses:
                raise ArgumentError(f"the camera is not there, though {images.name} has it for {name!r}")
            arguments = _arguments(*lenses[number])
            Camera(**arguments)
        with about(images, repr(name)):
            w, x, y, z, *shift = numbers("the pose", pose, (7,))
            if not (w or x or y or z):
                raise ArgumentError("the quaternion is zero")
            view = FLIP_Y @ transform.translation(shift) @ transform.from_quaternion((x, y, z, w))
            result.append(Camera(**arguments, view=view, name=name))
    return result


def _arguments(model: str, width: int, height: int, parameters: Sequence[float]) -> dict[str, Any]:
    names = _parameters_of(model)
    if len(parameters) != len(names):
        raise ArgumentError(f"{model} takes {len(names)} parameters, not {len(parameters)}")
    if model == "EQUIRECTANGULAR":
        return {"lens": "equirectangular", "size": (width, height)}
    values, lens = dict(zip(names, parameters, strict=True)), "fisheye" if "FISHEYE" in model else "pinhole"
    focal = values.pop("f") if "f" in values else (values.pop("fx"), values.pop("fy"))
    center = values.pop("cx"), values.pop("cy")
    distortion = [values.pop(name, 0) for name in COEFFICIENTS[lens][: 8 if model == "FULL_OPENCV" else 4]]
    if any(value for name, value in values.items() if name != "beta"):
        raise ArgumentError(f"texelcast has no lens like {model}; run colmap image_undistorter, and use its result")
    given = distortion if any(distortion) else None
    return {"focal": focal, "center": center, "lens": lens, "distortion": given, "size": (width, height)}


def _parameters_of(model: str) -> list[str]:
    if model not in MODELS:
        raise ArgumentError(f"{model!r} is not a camera model that texelcast knows")
    return MODELS[model].split()


def _lines(data: bytes) -> Iterator[tuple[int, str]]:
    return enumerate(map(str.strip, text_of(data).split("\n")), 1)


def _text_lenses(data: bytes) -> Iterator[tuple[int, Lens]]:
    for at, line in _lines(data):
        if words := line.partition("#")[0].split():
            try:
                yield int(words[0]), (words[1], int(words[2]), int(words[3]), list(map(float, words[4:])))
            except (ValueError, IndexError):
                raise ArgumentError(f"line {at}: expected an id, a model, a width, a height and parameters") from None


def _text_images(data: bytes) -> Iterator[Image]:
    after_image = False
    for at, line in _lines(data):
        if not line or line.startswith("#"):
            after_image = after_image and bool(line)
            continue
        words = line.split(maxsplit=9)
        # Each image has a second line, for its points. People who write the file themselves often leave that out.
        if after_image and (len(words) < 10 or not words[-1][-32:].strip("0123456789.+-eE \t")):
            after_image = False
            continue
        try:
            yield list(map(float, words[1:8])), int(words[8]), words[9]
        except (ValueError, IndexError):
            raise ArgumentError(f"line {at}: expected an id, a quaternion, a position, a camera and a name") from None
        after_image = True


class _Fields:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.at = 0

    def skip(self, count: int) -> int:
        start = self.at
        self.at = self.at + count
        if self.at > len(self.data):
            raise ArgumentError("the file is cut short")
        return start

    def take(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack_from(f"<{layout}", self.data, self.skip(struct.calcsize(f"<{layout}")))

    def count(self) -> range:
        (count,) = self.take("Q")
        limits.check("cameras", count, limits.FRAMES)
        return range(count)

    def text(self) -> str:
        end = self.data.find(0, self.at)
        return decode(self.data[self.skip((len(self.data) if end < 0 else end) + 1 - self.at) : end])


def _binary_lenses(data: bytes) -> Iterator[tuple[int, Lens]]:
    fields, models = _Fields(data), dict(enumerate(MODELS))
    for _ in fields.count():
        number, kind, width, height = fields.take("IiQQ")
        model = models.get(kind, f"number {kind}")
        yield number, (model, width, height, fields.take(f"{len(_parameters_of(model))}d"))


def _binary_images(data: bytes) -> Iterator[Image]:
    fields = _Fields(data)
    for _ in fields.count():
        *pose, number = fields.take("I7dI")[1:]
        yield pose, number, fields.text()
        fields.skip(24 * fields.take("Q")[0])


def colmap_texts(cameras: Sequence[Camera]) -> dict[str, str]:
    """The three files of a text model, which has no points."""
    lenses: dict[str, int] = {}
    images = ["# IMAGE_ID, QW, QX, QY, QZ, TX, TY, TZ, CAMERA_ID, NAME; then a line of points, which is empty\n"]
    for number, camera in enumerate(cameras, 1):
        _, R, t = camera.to_opencv()
        scale = np.cbrt(np.linalg.det(R))
        if scale < 0 or not np.allclose(R @ R.T / scale**2, np.eye(3), atol=1e-4):
            raise ArgumentError(f"the view of {camera.name!r} mirrors or shears, and COLMAP holds only rotations")
        pose = *np.roll(transform.quaternion_of(R / scale), 1), *(t / scale)
        lens = lenses.setdefault(_lens_line(camera), len(lenses) + 1)
        images.append(f"{number} {' '.join(repr(float(value)) for value in pose)} {lens} {camera.name}\n\n")
    listed = "".join(f"{number} {line}\n" for line, number in lenses.items())
    texts = f"# CAMERA_ID, MODEL, WIDTH, HEIGHT, PARAMS[]\n{listed}", "".join(images), "# There are no points.\n"
    return dict(zip(FILES, texts, strict=True))


def _lens_line(camera: Camera) -> str:
    optics = optics_of(camera, None)
    if optics.k[8:].any():
        raise ArgumentError(f"{camera.name!r} has thin-prism distortion, which COLMAP's pinholes do not")
    pinhole = "FULL_OPENCV" if optics.k[4:].any() else "OPENCV" if optics.k.any() else "PINHOLE"
    model = {"pinhole": pinhole, "fisheye": "OPENCV_FISHEYE", "equirectangular": "EQUIRECTANGULAR"}[camera.lens]
    values = optics.size if optics.period else (*optics.focal, *optics.center, *optics.k)
    parameters = (repr(float(value)) for value in values[: len(_parameters_of(model))])
    return " ".join([model, *map(str, optics.size), *parameters])
