"""The transforms.json of NeRF, Instant NGP and nerfstudio: OpenGL's poses, and pixel centres at +0.5."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ....errors import ArgumentError
from ....scene.camera import Camera
from ....scene.lens.conventions import FLIP_Z, completed_matrix
from ....scene.lens.projecting import optics_of
from ....values.arguments import number
from ....values.arrays import Size
from ....values.choices import Lens
from ...reading import about
from ..converting import brown, unscaled
from ..keys import Keys
from ..photos import find_photo, size_of_photo
from ..source import Source, looked_up, no_such_lens

USUAL_SIZE = (800, 800)  # of NeRF's synthetic scenes, whose files give none
_LENSES: dict[str, Lens] = {
    **dict.fromkeys(("SIMPLE_PINHOLE", "PINHOLE", "SIMPLE_RADIAL", "RADIAL", "OPENCV"), "pinhole"),
    "OPENCV_FISHEYE": "fisheye",
    "EQUIRECTANGULAR": "equirectangular",
}
_COEFFICIENTS = {"pinhole": ("k1", "k2", "p1", "p2", "k3"), "fisheye": ("k1", "k2", "k3", "k4"), "equirectangular": ()}

NGP_SCALE = 0.33  # by which Instant NGP shrinks a scene, unless the file has a scale
_METADATA = (
    "aabb aabb_scale render_aabb scale offset up applied_transform applied_scale orientation_override ply_file_path "
    "train_filenames val_filenames test_filenames integer_depth_scale n_extra_learnable_dims from_mitsuba"
)
_FRAME_METADATA = "sharpness rotation time colmap_im_id depth_file_path depth_path"


def recognises(content: Any) -> bool:
    return isinstance(content, dict) and "frames" in content


def read(top: Keys, source: Source) -> list[Camera]:
    """Any key of the lens may stand at the top of the file, or in a frame."""
    cameras, guessed = [], False
    top.pass_over(_METADATA)
    for frame in top.children("frames"):
        frame.defaults = top
        frame.pass_over(_FRAME_METADATA)
        name, (width, height, cx, cy) = frame.text("file_path", default=""), _or_zero(frame, "w h cx cy")
        size = frame.size("w", "h") if width and height else size_of_photo(find_photo(name, source.path.parent))
        guessed |= not (size := size or source.size)
        size = size or ((round(2 * cx), round(2 * cy)) if cx and cy else USUAL_SIZE)
        pose = frame.numbers("transform_matrix", "transform_matrix_start", counts=(12, 16)).reshape(-1, 4)
        with about(source.path, frame.place):
            view = FLIP_Z @ np.linalg.inv(unscaled(completed_matrix("transform_matrix", pose)))
            mask = frame.text("mask_path", default="") or None
            cameras.append(_lens(frame, source, size).replace(view=view, name=name, mask_path=mask))
    if guessed:
        source.warn(
            f"the file has no w and h, and its images were not found, so their size is taken as {cameras[-1].size}"
        )
    return cameras


def _or_zero(frame: Keys, names: str) -> list[float]:
    return [frame.number(name, default=0) for name in names.split()]


def _lens(frame: Keys, source: Source, size: Size) -> Camera:
    if frame.flag("equirectangular"):  # its rows are even in the sine of the latitude
        raise no_such_lens("equirectangular", 'in Instant NGP that is an equal-area map, and a panorama is "latlong"')
    lens = looked_up(_LENSES | {"": source.lens or "pinhole"}, frame, "camera_model", default="")
    lens = "fisheye" if frame.flag("is_fisheye") else "equirectangular" if frame.flag("latlong") else lens
    focal = _focal(frame, size)
    center = frame.number("cx", default=size[0] / 2), frame.number("cy", default=size[1] / 2)
    frame.pass_over_zeros("k1 k2 k3 k4 k5 k6 p1 p2 distortion_params rolling_shutter")
    if lens == "equirectangular":
        return Camera(lens=lens, size=size)
    if not focal:
        raise ArgumentError("the camera has neither fl_x nor camera_angle_x")
    if frame.flag("orthographic"):
        scale = frame.number("scale", default=NGP_SCALE)
        return Camera((focal[0] * scale, focal[1] * scale), projection="parallel", center=center, size=size)
    camera = Camera(focal, center=center, lens=lens, size=size)
    if frame.has("distortion_params"):
        *radial, p1, p2 = frame.numbers("distortion_params", counts=(6,))
        if lens == "fisheye" and (p1 or p2):
            source.warn("the last two of distortion_params are not used, since a fisheye has no p1 and p2")
    else:
        radial, (p1, p2) = _or_zero(frame, "k1 k2 k3 k4"), _or_zero(frame, "p1 p2") if lens == "pinhole" else (0, 0)
    if lens == "fisheye":
        return camera.replace(distortion=radial if any(radial) else None)
    return brown(source, camera, radial, (p1, p2))


def _focal(frame: Keys, size: Size) -> tuple[float, float] | None:
    """Lengths come before angles, and either axis serves for the other."""
    fx, fy, across, down, x_fov, y_fov = _or_zero(frame, "fl_x fl_y camera_angle_x camera_angle_y x_fov y_fov")
    by_x, by_y = (
        angle and side / 2 / math.tan(number("a camera angle, in radians,", angle, 1e-9, math.pi) / 2)
        for side, angle in zip(size, (across or math.radians(x_fov), down or math.radians(y_fov)), strict=True)
    )
    first = fx or by_x or fy or by_y
    return (first, fy or fx or by_y or first) if first else None


def transforms_of(cameras: Sequence[Camera], folder: Path) -> dict[str, Any]:
    """Intrinsics stand at the top if all cameras share them, and otherwise in each frame."""
    lenses = list(map(_intrinsics, cameras))
    shared = {key: value for key, value in lenses[0].items() if all(lens.get(key) == value for lens in lenses)}
    frames = [
        {"file_path": camera.name, "transform_matrix": np.linalg.inv(FLIP_Z @ camera.view).tolist()}
        | ({"mask_path": _way_to(camera.mask_path, folder)} if camera.mask_path else {})
        | {key: value for key, value in lens.items() if key not in shared}
        for camera, lens in zip(cameras, lenses, strict=True)
    ]
    return shared | {"frames": frames}


def _way_to(path: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return Path(path).absolute().as_posix()


def _intrinsics(camera: Camera) -> dict[str, Any]:
    optics, names = optics_of(camera, None), _COEFFICIENTS[camera.lens]
    if optics.k[len(names) :].any():
        raise ArgumentError(f"{camera.name!r} has more than the {len(names)} coefficients that transforms.json holds")
    values = (*optics.size, *optics.focal, *optics.center, *optics.k.tolist())
    return (
        {"camera_model": {lens: model for model, lens in _LENSES.items()}[camera.lens]}
        | {"camera_angle_x": 2 * math.atan(optics.size[0] / 2 / optics.focal[0])}
        | dict(zip(("w", "h", "fl_x", "fl_y", "cx", "cy", *names), values, strict=False))
    )
