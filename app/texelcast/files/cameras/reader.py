"""Reads cameras from any file that holds them."""

import json
import os
from pathlib import Path
from typing import Any

from ... import limits
from ...errors import ArgumentError, warn
from ...scene.camera import Camera
from ...values.arguments import image_size
from ...values.arrays import Size
from ...values.choices import Lens, choose
from ..reading import PathLike, about, as_path, as_text, read_bytes, text_of
from .photos import with_mask_found

_IN_A_FOLDER = (
    *("model.json", "manifest.json"),
    *(f"{folder}cameras.{suffix}" for folder in ("", "0/", "sparse/", "sparse/0/") for suffix in ("bin", "txt")),
    *("transforms.json", "transforms_train.json", "scene_camera.json"),
)


def read_cameras(path: PathLike, *, lens: Lens | None = None, size: Size | None = None) -> list[Camera]:
    """Reads the cameras in a file or a folder. Each has its image's `name`, and its `size` if that can be known.

    The formats are COLMAP's sparse models, the transforms.json of NeRF and nerfstudio, BOP's scene_camera.json,
    OpenCV's and ROS's calibration YAML, JSON with K, R and t, and texelcast's own .npz files and batch folders.

    Args:
        lens: for a file that names none, as many fisheye calibrations do not. By default it is a pinhole.
        size: (width, height) of the images, for a file that does not say.
    """
    file, size = camera_file(as_path(path)), None if size is None else image_size(size)
    cameras = cameras_in(file, lens and choose("lens", lens, Lens))
    for name, given in (("lens", lens), ("size", size)):
        if own := next((each for camera in cameras if given and (each := getattr(camera, name)) != given), None):
            warn(f"{file}: it gives the {name} as {own!r}, so {name}={given!r} is not used")
    return [camera.replace(size=size) if size and not camera.size else camera for camera in cameras]


def cameras_in(file: Path, lens: Lens | None) -> list[Camera]:
    """`lens` serves those for which the file names none."""
    with about(file):
        if not (cameras := _read(file, lens or "pinhole")):
            raise ArgumentError("it holds no cameras")
    return [with_mask_found(camera, file.parent) for camera in cameras]


def camera_file(path: Path) -> Path:
    """The file that a path to cameras stands for."""
    with about(path):
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on long names)
            return path
        for name in _IN_A_FOLDER:
            if (path / name).is_file():
                return path / name
        raise ArgumentError("the folder has no COLMAP model, transforms.json, scene_camera.json or texelcast batch")


def _read(path: Path, lens: Lens) -> list[Camera]:
    from . import colmap, own

    if path.suffix in (".txt", ".bin") and path.stem in ("cameras", "images", "points3D"):
        return colmap.read_colmap(path.with_stem("cameras"))
    data = read_bytes(path)
    if path.suffix.lower() == ".npz":
        return [own.read_npz(data, path.name, lens)]
    with as_text(data):
        return _from_text(path, text_of(data), lens)


def _from_text(path: Path, text: str, lens: Lens) -> list[Camera]:
    from . import calibration

    if path.suffix.lower() in (".yml", ".yaml"):
        return calibration.read_calibration(text, lens)
    try:
        content = json.loads(text)
    except ValueError as error:
        others = "" if path.suffix.lower() == ".json" else "; nor is it COLMAP's cameras.txt or .bin, .yaml or .npz"
        raise ArgumentError(f"it is not valid JSON: {error}{others}") from None
    return _from_json(path, content, lens)


def _from_json(path: Path, content: Any, lens: Lens) -> list[Camera]:
    from . import bop, nerf, own, table

    if not isinstance(content, dict | list):
        return [table.camera_from_json(content, lens)]
    listed = content.get("frames", content) if isinstance(content, dict) else content
    limits.check("cameras", len(listed) if isinstance(listed, list | dict) else 0, limits.FRAMES)
    if isinstance(content, list):
        return [table.camera_from_json(each, lens) for each in content]
    if "frames" in content:
        return nerf.read_transforms(path, content, lens)
    if "views" in content or "models" in content:
        return list(own.read_batch(path, content))
    if any(isinstance(entry, dict) and "cam_K" in entry for entry in content.values()):
        return bop.read_bop(path, content, lens)
    return [table.camera_from_json(content, lens)]
