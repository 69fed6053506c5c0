"""Reads cameras from any file that holds them."""

import json
import os
from pathlib import Path
from typing import Any

from ... import limits
from ...errors import ArgumentError
from ...scene.camera import Camera
from ..reading import PathLike, about, as_path, as_text, read_bytes, text_of

_IN_A_FOLDER = (
    *("model.json", "manifest.json"),
    *(f"{folder}cameras.{suffix}" for folder in ("", "0/", "sparse/", "sparse/0/") for suffix in ("bin", "txt")),
    *("transforms.json", "transforms_train.json", "scene_camera.json"),
)


def read_cameras(path: PathLike) -> list[Camera]:
    """Reads the cameras in a file or a folder. Each has its image's `name`, and its `size` if that can be known.

    The formats are COLMAP's sparse models, the transforms.json of NeRF and nerfstudio, BOP's scene_camera.json,
    OpenCV's and ROS's calibration YAML, JSON with K, R and t, and texelcast's own .npz files and batch folders.
    """
    file = camera_file(as_path(path))
    with about(file):
        cameras = _read(file)
        if not cameras:
            raise ArgumentError("it holds no cameras")
    return cameras


def camera_file(path: Path) -> Path:
    """The file that a path to cameras stands for."""
    with about(path):
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on long names)
            return path
        for name in _IN_A_FOLDER:
            if (path / name).is_file():
                return path / name
        raise ArgumentError("the folder has no COLMAP model, transforms.json, scene_camera.json or texelcast batch")


def _read(path: Path) -> list[Camera]:
    from . import colmap, own

    if path.suffix in (".txt", ".bin") and path.stem in ("cameras", "images", "points3D"):
        return colmap.read_colmap(path.with_stem("cameras"))
    data = read_bytes(path)
    if path.suffix.lower() == ".npz":
        return [own.read_npz(data, path.name)]
    with as_text(data):
        return _from_text(path, text_of(data))


def _from_text(path: Path, text: str) -> list[Camera]:
    from . import calibration

    if path.suffix.lower() in (".yml", ".yaml"):
        return calibration.read_calibration(text)
    try:
        content = json.loads(text)
    except ValueError as error:
        others = "" if path.suffix.lower() == ".json" else "; nor is it COLMAP's cameras.txt or .bin, .yaml or .npz"
        raise ArgumentError(f"it is not valid JSON: {error}{others}") from None
    return _from_json(path, content)


def _from_json(path: Path, content: Any) -> list[Camera]:
    from . import bop, nerf, own, table

    if not isinstance(content, dict | list):
        return [table.camera_from_json(content)]
    listed = content.get("frames", content) if isinstance(content, dict) else content
    limits.check("cameras", len(listed) if isinstance(listed, list | dict) else 0, limits.FRAMES)
    if isinstance(content, list):
        return list(map(table.camera_from_json, content))
    if "frames" in content:
        return nerf.read_transforms(path, content)
    if "views" in content or "models" in content:
        return list(own.read_batch(path, content))
    if any(isinstance(entry, dict) and "cam_K" in entry for entry in content.values()):
        return bop.read_bop(path, content)
    return [table.camera_from_json(content)]
