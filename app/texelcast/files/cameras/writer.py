"""Writes cameras for other programs."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

from ...errors import ArgumentError, warn
from ...scene.camera import Camera
from ...scene.lens.span import WHOLE
from ...values.arguments import instance
from ...values.arrays import Size
from ..reading import PathLike, about, as_path
from ..writing import write_together


def write_cameras(path: PathLike, cameras: Iterable[Camera] | Camera, *, size: Size | None = None) -> None:
    """Writes a transforms.json if the path ends in .json, and otherwise a COLMAP text model in that folder.

    A camera with no `name` is called by its number, as 0000.png. `size` serves those that have none of their own.
    """
    target = as_path(path)
    with about(target):
        texts = camera_texts(target, [cameras] if isinstance(cameras, Camera) else cameras, size)
        if any(file.with_suffix(".bin").exists() for file in texts if file.suffix == ".txt"):
            raise ArgumentError("the folder holds a binary COLMAP model, which readers would take in place of this one")
        points = next((file for file in texts if file.stem == "points3D"), None)
        if points and points.is_file() and any(line[:1].isdigit() for line in points.read_bytes().splitlines()):
            raise ArgumentError(
                "the folder holds a COLMAP model with points, which would be lost; choose another folder"
            )
    write_together({file: text.encode(errors="surrogateescape") for file, text in texts.items()})


def camera_texts(target: Path, cameras: Iterable[Camera], size: Size | None = None) -> dict[Path, str]:
    from .datasets import nerf
    from .photogrammetry import colmap

    listed = [_completed(number, camera, size) for number, camera in enumerate(cameras)]
    if not listed:
        raise ArgumentError("there are no cameras to write")
    unheld = ("near", "far") if target.suffix.lower() == ".json" else ("near", "far", "mask_path")
    if lost := [name for name in unheld if any(getattr(camera, name) for camera in listed)]:
        warn(f"{target}: the format does not hold the cameras' {' and '.join(lost)}")
    if target.suffix.lower() == ".json":
        return {target: json.dumps(nerf.transforms_of(listed, target.parent), indent=1) + "\n"}
    if target.suffix.lower() in (".bin", ".yaml", ".yml", ".npz") or (
        target.suffix == ".txt" and target.name not in colmap.FILES
    ):
        raise ArgumentError("give a name that ends in .json, or a folder for COLMAP's text files")
    if spaced := [camera.name for camera in listed if len(camera.name.split()) > 1]:
        warn(f"{target}: COLMAP reads a name only up to its first space, so it will cut {spaced[0]!r} short")
    folder = target.parent if target.name in colmap.FILES else target
    return {folder / name: text for name, text in colmap.colmap_texts(listed).items()}


def _completed(number: int, camera: Camera, size: Size | None) -> Camera:
    instance("each camera", camera, Camera)
    if camera.projection == "parallel" or camera.skew:
        raise ArgumentError(f"camera {number} is parallel or has skew, which neither format holds")
    if camera.lens not in ("pinhole", "fisheye", "equirectangular"):
        raise ArgumentError(f"camera {number} has the lens {camera.lens!r}, which neither format holds")
    if camera.lens == "equirectangular" and camera.span not in (None, WHOLE):
        raise ArgumentError(f"camera {number} shows only a part of the sphere, which neither format holds")
    if not (camera.size or size):
        raise ArgumentError(f"camera {number} has no size, so give size=(width, height)")
    if re.search("[\ud800-\udc7f\udd00-\udfff]", camera.name):  # the other surrogates stand for a file name's bytes
        raise ArgumentError(f"camera {number} has the name {camera.name!a}, which is not text")
    name = " ".join(camera.name.splitlines()) or f"{number:04d}.png"
    return camera if camera.size and name == camera.name else camera.replace(size=camera.size or size, name=name)
