"""Cameras as texelcast stores them beside its renders: in an .npz, and in a batch's model.json and manifest.json."""

import io
import math
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pydantic

from ...errors import ArgumentError
from ...scene.camera import Camera
from ...values.arrays import Size
from ...values.choices import Lens, Projection
from ...values.outputs import LAYOUTS
from ..reading import about
from ..validation import validated
from .table import camera_from_json

_KEYS = ("K", "R", "t", "lens", "distortion", "projection", "span")


def record_of(camera: Camera, size: Size) -> dict[str, Any]:
    """K, R and t, and whatever else sets the camera apart from a plain pinhole."""
    record = {key: values.tolist() for key, values in zip("KRt", camera.to_opencv(size), strict=True)}
    unusual = {key: getattr(camera, key) for key in _KEYS[3:]}
    return record | {key: value for key, value in unusual.items() if value not in (None, "pinhole", "perspective")}


def read_npz(data: bytes, name: str, lens: Lens) -> Camera:
    """The size is that of the outputs, of which only the headers are read."""
    record: dict[str, Any] = {"name": name}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for key in (*_KEYS, *LAYOUTS):
                if f"{key}.npy" in archive.namelist():
                    stream = io.BytesIO(archive.open(f"{key}.npy").read(4096))
                    np.lib.format.read_magic(stream)
                    shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
                    if key in LAYOUTS:
                        record["size"] = shape[1::-1]
                    elif math.prod(shape) * dtype.itemsize < 4096:
                        record[key] = np.load(io.BytesIO(stream.getvalue()), allow_pickle=False).tolist()
    except Exception as error:  # zipfile and numpy raise all kinds
        raise ArgumentError(f"it is a damaged .npz ({error})") from None
    if "K" not in record:
        raise ArgumentError("it holds no K, R and t")
    return camera_from_json(record, lens)


class Settings(pydantic.BaseModel):
    size: tuple[int, int]
    projection: Projection = "perspective"


class View(pydantic.BaseModel, extra="allow"):
    files: list[str] = pydantic.Field(min_length=1)


class Model(pydantic.BaseModel):
    folder: str = ""
    settings: Settings | None = None
    views: list[View]


class Batch(pydantic.BaseModel):
    settings: Settings
    models: list[Model]


def read_batch(path: Path, content: dict[str, Any]) -> Iterator[Camera]:
    """Each is named by its view's first file, counted from the record's folder."""
    batch = validated(Batch, content if "models" in content else content | {"models": [content]})
    for model in batch.models:
        for view in model.views:
            name = f"{model.folder}/{view.files[0]}".lstrip("/")
            with about(path, repr(name)):
                yield camera_from_json(
                    dict(model.settings or batch.settings) | (view.model_extra or {}) | {"name": name}
                )
