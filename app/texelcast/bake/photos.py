"""Takes photographs as people have them, one at a time."""

import functools
import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import ArgumentError, warn
from ..files.images.masks import weights_of
from ..files.images.metadata import ImageMetadata
from ..files.images.reader import decode_image, warn_of_pages
from ..files.reading import about, as_path, read_bytes
from ..scene.camera import Camera
from ..values.arguments import instance
from ..values.arrays import Array
from ..values.choices import Content, choose
from ..values.color import to_srgb
from ..values.image import has_alpha, has_shape, image_array, picture, rescaled, size_of, with_channels
from .spool import Spool, Ticket

NO_COLORS = (
    'the model gets no colours. For pictures, say content="color" (--content color), or "light" if they are linear; '
    'content="data" confirms that they are not'
)
_PICTURES = np.uint8, np.uint16
_NONE = object()


class Photo(NamedTuple):
    name: str
    pixels: Array  # (height, width, channels)
    metadata: ImageMetadata


class Prepared(NamedTuple):
    """A photograph as it is gathered."""

    camera: Camera
    values: Array
    mask: Array | None
    content: Literal["color", "data", "labels"]


class Photos:
    """Pairs photographs with their cameras and masks, and keeps track of what kind of values they hold.

    Attributes:
        content: how the values are blended. Light is turned to sRGB first, and so counts as colour.
        first: an empty array with the dtype and the channels of the first one's values.
        first_size: that one's width and height.
        masked: the numbers of those that had any pixel masked.
        spool: where to keep pictures that will be needed again, and could not be had again.
    """

    def __init__(
        self,
        photos: Any,
        cameras: Iterable[Camera] | Camera,
        masks: Any,
        content: Content | None,
        labels: bool | None,
        alpha: bool | None,
        spool: Spool | None = None,
    ) -> None:
        self.cameras = list(cameras) if isinstance(cameras, Iterable) else [cameras]
        for camera in self.cameras:
            instance("each of cameras", camera, Camera)
        if content is not None and labels not in (None, choose("content", content, Content) == "labels"):
            raise ArgumentError(f"content={content!r} contradicts labels={labels}")
        self._photos = self._one_for_each("photos", photos)
        self._masks = self._one_for_each("masks", [each.mask_path for each in self.cameras] if masks is None else masks)
        self._held = [isinstance(each, list | tuple | np.ndarray) for each in (photos, masks)]
        self._again: list[Callable[[], Prepared]] = []
        self.spool = spool
        self._said: Content | None = content and choose("content", content, Content)
        self._labels = labels
        self._alpha = alpha
        self.content: Literal["color", "data", "labels"] = "color"
        self.first = np.empty((0, 0, 0))
        self.first_size = (1, 1)
        self.masked: set[int] = set()
        self._numbers: dict[bytes, int] = {}
        self._warned: set[str] = set()

    def _one_for_each(self, name: str, images: Any) -> Iterator[Any]:
        """Checks their number at once if it is known, and otherwise as they come."""
        count = len(self.cameras)
        images = [images] if count == 1 and _is_one(images) else images
        if isinstance(images, str | os.PathLike) or not isinstance(images, Iterable):
            raise ArgumentError(f"{name} must be a list or an iterator of images or paths, one for each camera")
        if isinstance(images, Sized) and len(images) != count:
            raise ArgumentError(f"there are {len(images)} {name}, but {count} cameras")

        def counted() -> Iterator[Any]:
            for number, (image, camera) in enumerate(itertools.zip_longest(images, self.cameras, fillvalue=_NONE)):
                if image is _NONE or camera is _NONE:
                    given = number if image is _NONE else f"more than {number}"
                    raise ArgumentError(f"there are {given} {name}, but {count} cameras")
                yield image

        return counted()

    def __iter__(self) -> Iterator[Prepared]:
        for number, (given, mask) in enumerate(zip(self._photos, self._masks, strict=True)):
            photo = self._prepared(number, given, mask)
            if self.spool and self.content == "color":
                self._again.append(self._recaller(self.spool, number, (given, mask), photo))
            yield photo

    def again(self) -> Iterator[Prepared]:
        """Once more, if they are pictures and there was a spool."""
        return (recall() for recall in self._again)

    def _recaller(self, spool: Spool, number: int, inputs: tuple[Any, Any], photo: Prepared) -> Callable[[], Prepared]:
        """Files are read again, and a list is looked at again. Only what an iterator made has to be stored."""
        if all(
            is_held or isinstance(each, str | os.PathLike | None)
            for each, is_held in zip(inputs, self._held, strict=True)
        ):
            return lambda: self._prepared(number, *inputs)
        values, mask = (None if each is None else spool.keep(each) for each in (photo.values, photo.mask))
        return functools.partial(self._from_spool, spool, number, values, mask)

    def _from_spool(self, spool: Spool, number: int, values: Any, mask: Ticket | None) -> Prepared:
        return Prepared(self.cameras[number], spool.read(values), mask and spool.read(mask), self.content)

    def _prepared(self, number: int, given: Any, mask: Any) -> Prepared:
        photo = self._opened(given, f"photos[{number}]", self.cameras[number])
        values, alpha = self._values(photo, is_first=number == 0)
        trusts: list[Any] = [] if mask is None else [weights_of(mask, f"masks[{number}]", size_of(values))]
        if isinstance(given, np.ma.MaskedArray):
            trusts.append(~with_channels(np.ma.getmaskarray(given)).any(axis=2, keepdims=True))
        if self.content == "data":
            trusts.append(np.isfinite(values).all(axis=2, keepdims=True))
            values = np.where(trusts[-1], values, 0).astype(np.float32)
        elif self.content == "labels":
            values = self._numbered(values)
        if trusts or self.content != "color":
            trusts += [np.ones((*values.shape[:2], 1), np.float32) if alpha is None else rescaled(alpha, np.float32)]
            alpha = functools.reduce(np.multiply, trusts)
        if alpha is not None and not alpha.all():
            self.masked.add(number)
        weights = None if alpha is None else rescaled(alpha, values.dtype)
        return Prepared(self.cameras[number], values, weights, self.content)

    def _opened(self, given: Any, name: str, camera: Camera) -> Photo:
        if isinstance(given, str | os.PathLike):
            with about(name := str(given)):
                pixels, metadata = decode_image(read_bytes(as_path(given)), calibrated=camera.size)
            warn_of_pages(name, metadata)
        else:
            pixels, metadata = image_array(name, given), ImageMetadata()
        if not has_shape(size := size_of(pixels), camera.size):
            raise ArgumentError(f"{name} has the size {size}, but its camera is for {camera.size}")
        if camera.size not in (None, size):
            self._warn_once(
                "size", f"{name} has the size {size}, and its camera {camera.size}; it is taken to be resized"
            )
        return Photo(name, with_channels(pixels), metadata)

    def _values(self, photo: Photo, is_first: bool) -> tuple[Array, Array | None]:
        """Its values, and its alpha if that is a mask."""
        name, pixels, _ = photo
        has_mask = self._has_mask(photo)
        values, alpha = (pixels[..., :-1], pixels[..., -1:]) if has_mask else (pixels, None)
        said = self._said or self._guessed(photo, values)
        content = "color" if said == "light" else said
        if content == "color":
            values = self._as_srgb(photo, values, is_light=said == "light" or photo.metadata.linear)
        if is_first:
            self.content = content
            self.first = values[:0, :0].copy()
            self.first_size = size_of(values)
        if content != self.content or (content != "color" and values.shape[2] != self.first.shape[2]):
            raise ArgumentError(f"{name} has {values.shape[2]} channels of {values.dtype}, unlike the first photo")
        return values, alpha

    def _has_mask(self, photo: Photo) -> bool:
        if self._alpha is None:
            is_picture = self._said in ("color", "light") or (self._said != "data" and photo.pixels.dtype in _PICTURES)
            return is_picture and has_alpha(photo.pixels) and photo.metadata.alpha
        if self._alpha and photo.pixels.shape[2] == 1:
            self._warn_once("alpha", f"{photo.name} has only one channel, so none is taken for a mask")
        return self._alpha and photo.pixels.shape[2] > 1

    def _guessed(self, photo: Photo, values: Array) -> Content:
        is_float = values.dtype.kind == "f"
        if (not is_float and values.dtype not in _PICTURES) if self._labels is None else self._labels:
            return "labels"
        if values.dtype in _PICTURES:
            return "color" if values.shape[2] in (1, 3) and photo.pixels.shape[2] <= 4 else "data"
        is_like_a_picture = (
            is_float
            and values.shape[2] in (3, 4)
            and (photo.metadata.linear or not ((values < 0) | (values > 1)).any())
        )
        if is_like_a_picture and not self.first.shape[2]:
            self._warn_once("floats", f"{photo.name} holds floats, which are taken for data, so {NO_COLORS}")
        return "data"

    def _as_srgb(self, photo: Photo, values: Array, is_light: bool) -> Array:
        if values.shape[2] not in (1, 3):
            raise ArgumentError(f"{photo.name} has {values.shape[2]} channels of values, and a colour has 1 or 3")
        if not is_light:
            return picture(photo.name, values)
        if (light := np.nan_to_num(rescaled(values, np.float32))).max() > 1.01:
            self._warn_once("bright", f"{photo.name} is brighter than white, which a texture is not, so it is clipped")
        return to_srgb(light.clip(0, 1)).astype(np.float32)

    def _warn_once(self, topic: str, message: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            warn(message)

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
