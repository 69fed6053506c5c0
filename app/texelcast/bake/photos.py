"""Takes photographs as people have them, one at a time."""

import itertools
import os
from collections.abc import Iterable, Iterator, Sized
from typing import Any

import numpy as np

from ..errors import ArgumentError, warn
from ..files.images.form import ORIENTATION_TAG
from ..files.images.reader import decode_image
from ..files.reading import about, as_path, read_bytes
from ..plan.bake import Content
from ..scene.camera import Camera
from ..values.arguments import instance
from ..values.arrays import Array
from ..values.image import has_alpha, image_array, rescaled, size_of, with_channels

_NONE = object()


class Photos:
    """Pairs photographs with their cameras, and keeps track of what kind of values they hold.

    Attributes:
        first: an empty array with the dtype and the channels of the first one's values.
    """

    def __init__(
        self, photos: Any, cameras: Iterable[Camera] | Camera, labels: bool | None, alpha: bool | None
    ) -> None:
        cameras = list(cameras) if isinstance(cameras, Iterable) else [cameras]
        for camera in cameras:
            instance("each of cameras", camera, Camera)
        photos = [photos] if len(cameras) == 1 and _is_one(photos) else photos
        if isinstance(photos, str | os.PathLike) or not isinstance(photos, Iterable):
            raise ArgumentError("photos must be a list or an iterator of images or paths, one for each camera")
        if isinstance(photos, Sized) and len(photos) != len(cameras):
            raise ArgumentError(f"there are {len(photos)} photos, but {len(cameras)} cameras")
        self._photos, self.cameras, self._labels, self._alpha = photos, cameras, labels, alpha
        self.content: Content = "color"
        self.first = np.empty((0, 0, 0))
        self._numbers: dict[bytes, int] = {}
        self._resized = False

    def __iter__(self) -> Iterator[tuple[Camera, Array, Array | None]]:
        """Each camera, with its photograph's values and mask."""
        for number, (photo, camera) in enumerate(itertools.zip_longest(self._photos, self.cameras, fillvalue=_NONE)):
            if photo is _NONE or not isinstance(camera, Camera):
                count = number if photo is _NONE else f"more than {number}"
                raise ArgumentError(f"there are {count} photos, but {len(self.cameras)} cameras")
            is_path = isinstance(photo, str | os.PathLike)
            name = str(photo) if is_path else f"photos[{number}]"
            pixels = with_channels(_read(photo, camera) if is_path else image_array(name, photo))
            if not _has_shape_of(camera, pixels):
                raise ArgumentError(f"{name} has the size {size_of(pixels)}, but its camera is for {camera.size}")
            if camera.size not in (None, size_of(pixels)) and not self._resized:
                self._resized = True
                warn(f"{name} has the size {size_of(pixels)}, and its camera {camera.size}; it is taken to be resized")
            yield camera, *self._values(name, pixels, is_first=number == 0)

    def _values(self, name: str, pixels: Array, is_first: bool) -> tuple[Array, Array | None]:
        is_picture, is_float = pixels.dtype in (np.uint8, np.uint16), pixels.dtype.kind == "f"
        voted = not (is_picture or is_float) if self._labels is None else self._labels
        content: Content = "labels" if voted else "color" if is_picture and pixels.shape[2] <= 4 else "features"
        masked = has_alpha(pixels) and is_picture if self._alpha is None else self._alpha and pixels.shape[2] > 1
        values, mask = (pixels[..., :-1], pixels[..., -1:]) if masked else (pixels, None)
        if is_first:
            self.content, self.first = content, values[:0, :0].copy()
        if content != self.content or (content != "color" and values.shape[2] != self.first.shape[2]):
            raise ArgumentError(f"{name} has {values.shape[2]} channels of {values.dtype}, unlike the first photo")
        if content == "color":
            return values[..., :3], mask
        trust = np.ones((*pixels.shape[:2], 1), np.float32) if mask is None else rescaled(mask, np.float32)
        if content == "labels":
            return self._numbered(values), trust
        finite = np.isfinite(values).all(axis=2, keepdims=True)
        return np.where(finite, values, 0).astype(np.float32), trust * finite

    def _numbered(self, values: Array) -> Array:
        """Labels of any dtype, even colours, as small numbers from 1, which float32 holds exactly."""
        rows = np.ascontiguousarray(values.astype(self.first.dtype, copy=False))
        keys = rows.view(f"V{rows.shape[2] * rows.itemsize}").ravel()
        starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))  # labels come in long runs
        distinct, which = np.unique(keys[starts], return_inverse=True)
        numbers = np.array(
            [self._numbers.setdefault(key.tobytes(), len(self._numbers) + 1) for key in distinct], np.float32
        )
        return numbers[which].repeat(np.diff(starts, append=len(keys))).reshape(*rows.shape[:2], 1)

    def labels(self, numbers: Array) -> Array:
        """(n, channels) for those numbers (n,), with zeros for 0."""
        table = np.frombuffer(b"".join(self._numbers), self.first.dtype).reshape(-1, self.first.shape[2])
        return np.pad(table, ((1, 0), (0, 0)))[numbers.astype(np.int32)]


def _is_one(photos: Any) -> bool:
    """Whether it is an image or a path, and not a collection of just one."""
    if hasattr(photos, "shape"):
        return len(photos.shape) == 2 or photos.shape[0] != 1
    return isinstance(photos, str | os.PathLike) or hasattr(photos, "getbands")


def _has_shape_of(camera: Camera, pixels: Array) -> bool:
    width, height = size_of(pixels)
    return not camera.size or abs(width - height * camera.size[0] / camera.size[1]) <= max(0.01 * width, 1)


def _read(photo: Any, camera: Camera) -> Array:
    """Calibration programs such as COLMAP ignore EXIF's orientation, so the stored one counts if it fits the camera."""
    path = as_path(photo)
    with about(path):
        pixels, form = decode_image(data := read_bytes(path))
        if camera.size and form.exif and form.exif.get(ORIENTATION_TAG, 1) != 1:
            stored = decode_image(data, as_stored=True)[0]
            return stored if _has_shape_of(camera, stored) else pixels
    return pixels
