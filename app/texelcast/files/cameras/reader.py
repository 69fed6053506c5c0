"""Reads cameras from any file that holds them."""

import contextlib
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import ArgumentError, each_warning_once, holding_warnings, warn
from ...scene.camera import Camera
from ...values.arguments import image_size
from ...values.arrays import Size
from ...values.choices import Lens, choose
from ..reading import PathLike, about, as_path, as_text, read_bytes
from .keys import Keys
from .photos import with_mask_found
from .source import Source

_IN_A_FOLDER = (
    *("model.json", "manifest.json"),
    *(f"{folder}cameras.{suffix}" for folder in ("", "0/", "sparse/", "sparse/0/") for suffix in ("bin", "txt")),
    *("transforms.json", "transforms_train.json", "scene_camera.json", "cameras.sfm", "cameras.xml", "sfm_data.json"),
    *("odm_report/shots.geojson", "reconstruction.json", "cameras.json", "poses_bounds.npy", "intrinsics.yml"),
    *("bundle.out", "bundle/bundle.out", "scene.mvs", "scene_dense.mvs", "cameras.npz", "cameras_sphere.npz"),
    *("groundtruth.txt", "traj.txt", "traj_w_c.txt", "metadata", "metadata.json"),
)


def read_cameras(
    path: PathLike, *, lens: Lens | None = None, size: Size | None = None, rectified: bool = False
) -> list[Camera]:
    """Reads the cameras in a file or a folder. Each has its image's `name`, and its `size` if that can be known.

    The format is told from the content. It may be a calibration from OpenCV, ROS or Kalibr; a reconstruction from
    COLMAP, Metashape, Meshroom, RealityCapture, OpenMVG, OpenMVS, OpenSfM, ODM, Bundler or VisualSfM; a dataset of
    NeRF, Gaussian splatting, LLFF, BOP, Open3D, ScanNet, 7-Scenes, TUM, Replica, MVSNet or DTU; a capture of Polycam,
    3D Scanner App or Record3D; Hugin's .pto; JSON with K, R and t; or texelcast's own .npz file or batch folder.
    A warning names any key that is neither used nor known to be metadata.

    Args:
        path: the file, or a folder that holds it under its usual name.
        lens: for a file that names none, as many fisheye calibrations do not. By default it is a pinhole.
        size: (width, height) of the images, for a file that does not say.
        rectified: give the cameras of the rectified images, from the rectification and projection matrices of ROS or
            of OpenCV's stereo calibration.
    """
    file, size = camera_file(as_path(path)), None if size is None else image_size(size)
    cameras = cameras_in(file, lens and choose("lens", lens, Lens), size)
    for name, given in (("lens", lens), ("size", size)):
        if own := next((each for camera in cameras if given and (each := getattr(camera, name)) != given), None):
            warn(f"{file}: the file gives the {name} as {own!r}, so {name}={given!r} is not used")
    if rectified and not (cameras := list(rectified_in(file).values())):
        raise ArgumentError(f"{file} has no rectification and projection matrices")
    return [camera.replace(size=size) if size and not camera.size else camera for camera in cameras]


def cameras_in(file: Path, lens: Lens | None, size: Size | None = None) -> list[Camera]:
    """`lens` and `size` serve those for which the file has none."""
    with about(file), each_warning_once():
        if not (cameras := _read(Source(file, lens, size))):
            raise ArgumentError("there are no cameras in it")
    return [with_mask_found(camera, file.parent) for camera in cameras]


def rectified_in(file: Path) -> dict[str, Camera]:
    """By the names of the cameras, in a file that has been read before."""
    with about(file), holding_warnings():
        _read(source := Source(file))
    return source.rectified


def camera_file(path: Path) -> Path:
    """The file that a path to cameras stands for. Where each image has its own, that is their folder."""
    from .datasets.series import USUAL_FOLDERS, frames_in

    with about(path):
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on long names)
            return path
        for name in _IN_A_FOLDER:
            if (path / name).is_file():
                return path / name
        if any(each.suffix.lower() == ".xmp" for each in path.iterdir()):
            return path
        if found := next((path / name for name in USUAL_FOLDERS if frames_in(path / name)), None):
            return found
        if projects := sorted(path.glob("*.mvs")):
            return projects[0]
        raise ArgumentError("the folder has no COLMAP model, transforms.json, texelcast batch or other camera file")


def _read(source: Source) -> list[Camera]:
    from .parsing import may_be_text, parsed
    from .photogrammetry import colmap, openmvs

    path = source.path
    if os.path.isdir(path):  # noqa: PTH112
        return _read_folder(source)
    if path.suffix in (".txt", ".bin") and path.stem in ("cameras", "images", "points3D"):
        return colmap.read_colmap(path.with_stem("cameras"))
    data = read_bytes(path)
    if not data.strip():
        raise ArgumentError("the file is empty")
    if data.startswith(openmvs.MARK):
        return openmvs.read(data, source)
    with as_text(data) if may_be_text(data) else contextlib.nullcontext():
        syntax, content = parsed(data, path.suffix.lower())
        if isinstance(content, dict | list):
            return _from_tables(source, syntax, content)
        return _from_numbers(source, syntax, content)


def _read_folder(source: Source) -> list[Camera]:
    from .datasets.series import frames_in
    from .photogrammetry import realitycapture

    files = frames_in(source.path)
    if not files or any(each.suffix.lower() == ".xmp" for each in source.path.iterdir()):
        return realitycapture.read_folder(source)
    found = {}
    for file in files:
        with about(file):
            found[file.name] = _read(replace(source, path=file, series=source.path))
    source.name_left_out([name for name, cameras in found.items() if not cameras])
    return [camera for cameras in found.values() for camera in cameras]


def _from_tables(source: Source, syntax: str, content: Any) -> list[Camera]:
    from . import own
    from .calibrations import kalibr, opencv
    from .datasets import arkit, bop, multiview, nerf, open3d, splatting
    from .photogrammetry import meshroom, metashape, openmvg, opensfm, realitycapture

    keys = Keys({"": content} if isinstance(content, list) else content)  # a list is the value of a key with no name
    reconstructions = meshroom, openmvg, opensfm, metashape, realitycapture
    for reader in (arkit, multiview, nerf, *reconstructions, splatting, open3d, kalibr, bop, own, opencv):
        if reader.recognises(content):
            cameras = list(reader.read(keys, source))
            source.name_unread_keys(keys)
            return cameras
    if isinstance(content, dict) and "asset" in content:
        raise ArgumentError("the file is a glTF model, whose own cameras are in tc.load(path).cameras")
    found = f"the keys {', '.join(map(str, list(content)[:8]))}" if isinstance(content, dict) else "a list"
    raise ArgumentError(
        f"the file is {syntax} with {found:.200}, but with no camera matrix or other camera that is known"
    )


def _from_numbers(source: Source, syntax: str, content: Any) -> list[Camera]:
    from .datasets import llff, multiview, open3d, trajectories
    from .photogrammetry import bundler, hugin, nvm

    if isinstance(content, np.ndarray):
        return llff.read(content, source)
    if syntax == "text" and content.startswith("NVM_V3"):
        return nvm.read(content, source)
    if syntax == "text" and content.startswith("# Bundle file"):
        return bundler.read(content, source)
    if syntax == "text" and hugin.recognises(content):
        return hugin.read(content, source)
    if syntax == "text" and open3d.is_log(content):
        return open3d.read_log(content, source)
    if syntax == "text" and multiview.is_text_of_one(content):
        return multiview.read_text(content, source)
    if syntax == "text" and trajectories.recognises(content):
        return trajectories.read(content, source)
    raise ArgumentError(
        f"the file is {syntax} that begins {str(content)[:30]!r}, which is no camera format that is known"
    )
