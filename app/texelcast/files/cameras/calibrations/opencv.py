"""Calibrations as OpenCV's samples and tutorials store them, and as ROS does: one camera, or a stereo pair."""

import re
from typing import Any

import numpy as np

from ....errors import ArgumentError
from ....scene.camera import Camera
from ....scene.lens.conventions import extrinsics
from ....values.arrays import Array, Size
from ....values.choices import Lens
from ...reading import about, read_bytes
from ..keys import Keys, numbers_in
from ..parsing import parsed
from ..source import Source, looked_up

_MATRIX = "camera_matrix intrinsic_matrix K M mtx camera_mtx cam_matrix camera_mat intrinsics intrinsic"
_DISTORTION = (
    "distortion_coefficients dist_coeffs dist_coeff distortion D dist dist_coefs dist_coef distortion_coeffs "
    "distortion_coefs distortion_matrix distortion_parameters"
)
_TURN, _SHIFT = ("R", "rvec", "rotation", "rotation_matrix", "rot"), ("T", "tvec", "translation", "trans")
_SIDES = (("1", "left", "L"), ("2", "right", "R"))
_METADATA = (  # of how it was calibrated, such as the poses of the board; and what follows from the rest
    "calibration_time calibration_date nframes nr_of_frames board_width board_height square_size marker_size flags "
    "aspect_ratio fix_aspect_ratio avg_reprojection_error per_view_reprojection_errors reprojection_error rms ret "
    "error extrinsic_parameters image_points grid_points rvecs tvecs object_points objpoints imgpoints "
    "camera_matrix_std_dev dist_coeffs_std_dev frames_count new_camera_matrix newcameramtx roi header E F Q"
)
LENSES: dict[str, Lens] = {
    **dict.fromkeys(("plumb_bob", "rational_polynomial", "radtan", "radial-tangential", "none", "pinhole"), "pinhole"),
    **dict.fromkeys(("equidistant", "equi", "fisheye"), "fisheye"),
}


def _names(stems: str, side: tuple[str, ...] = ("",)) -> list[str]:
    return [name for stem in stems.split() for mark in side for name in (stem + mark, mark + stem)]


def _has_matrix(keys: Keys, side: tuple[str, ...] = ("",)) -> bool:
    """K1 is a matrix, where k1 is a coefficient."""
    value = keys.peek(*_names(_MATRIX, side))
    return value is not None and ((values := numbers_in(value)) is None or len(values) > 1)


def recognises(content: Any) -> bool:
    if not isinstance(content, dict):
        return False
    keys = Keys(content.get("opencv_storage", content))
    is_pose = keys.has("R") and keys.has("T")
    return _has_matrix(keys) or _has_matrix(keys, _SIDES[0]) or keys.has("fx", "camera.fx") or is_pose


def read(keys: Keys, source: Source) -> list[Camera]:
    keys = keys.child("opencv_storage") if keys.has("opencv_storage") else keys
    keys.pass_over(_METADATA)
    is_single = _has_matrix(keys) or keys.has("fx", "camera.fx")
    if not (_has_matrix(keys, _SIDES[0]) and _has_matrix(keys, _SIDES[1]) and keys.has(*_TURN)) and not is_single:
        keys.defaults = _other_half(source)
    if is_single or (_has_matrix(keys, _SIDES[0]) and not _has_matrix(keys, _SIDES[1])):
        return [_single(keys, source, ("",) if is_single else _SIDES[0])]
    if not _has_matrix(keys, _SIDES[1]):
        raise ArgumentError("the file has R and T, but no camera matrix, and no file of intrinsics lies beside it")
    if not keys.has(*_SHIFT):
        source.warn(
            "the file has no R and T, and no file of extrinsics lies beside it, so both cameras are at the origin"
        )
    cameras = []
    for side, pose in zip(_SIDES, (np.eye(4), _pose(keys)), strict=True):
        cameras.append(_camera(keys, source, side, pose, side[0]))
        _rectify(keys, source, cameras[-1], pose, _names("R", side), _names("P", side))
    if keys.defaults:
        keys.defaults.pass_over(_METADATA)
        source.name_unread_keys(keys.defaults)
    return cameras


def _other_half(source: Source) -> Keys | None:
    """OpenCV's stereo sample writes intrinsics.yml and extrinsics.yml."""
    swapped = {"in": "ex", "ex": "in", "In": "Ex", "Ex": "In"}
    path = source.path.with_name(re.sub("([Ii]n|[Ee]x)(?=trinsic)", lambda at: swapped[at[0]], source.path.name))
    if path == source.path or not path.is_file():
        return None
    with about(path):
        keys = Keys(parsed(read_bytes(path), path.suffix.lower())[1])
        return keys.child("opencv_storage") if keys.has("opencv_storage") else keys


def _single(keys: Keys, source: Source, side: tuple[str, ...]) -> Camera:
    """In ROS's messages, R is the rectification, which goes with P."""
    is_message = keys.has("P") and not keys.has(*_SHIFT)
    pose = np.eye(4) if is_message else _pose(keys)
    usual = source.path.name if source.path.suffix.lower() == ".npz" else ""
    camera = _camera(keys, source, side, pose, keys.text("camera_name", "name", default=usual))
    _rectify(keys, source, camera, pose, ["rectification_matrix", *["R"] * is_message], ["projection_matrix", "P"])
    keys.pass_over_zeros("binning_x binning_y")
    return camera


def _pose(keys: Keys) -> Array:
    R = keys.numbers(*_TURN, counts=(3, 9, 12, 16)) if keys.has(*_TURN) else None
    t = keys.numbers(*_SHIFT, counts=(3,)) if keys.has(*_SHIFT) else np.zeros(3)
    return extrinsics(R if R is None or len(R) <= 9 else R.reshape(-1, 4), t)


def _camera(keys: Keys, source: Source, side: tuple[str, ...], pose: Array, name: str) -> Camera:
    if _has_matrix(keys, side):
        K = keys.numbers(*_names(_MATRIX, side), counts=(4, 9, 12, 16))
    else:
        K = np.array([keys.number(each, f"camera.{each}") for each in ("fx", "fy", "cx", "cy")])
    K = matrix_of(K) if len(K) == 4 else K.reshape(3, 3) if len(K) == 9 else K.reshape(-1, 4)
    distortion = None
    if keys.has(*_names(_DISTORTION, side)):
        distortion = keys.numbers(*_names(_DISTORTION, side))
    elif side == ("",) and keys.has("k1", "camera.k1"):
        distortion = np.array(
            [keys.number(each, f"camera.{each}", default=0) for each in ("k1", "k2", "p1", "p2", "k3")]
        )
    lens = _lens(keys) or source.lens
    if not lens and distortion is not None and len(distortion) == 4 and distortion.any():
        source.warn(
            "the four coefficients could be a pinhole's or a fisheye's, and are taken for a pinhole's; "
            "say which with lens= or --lens"
        )
    return Camera.from_opencv(K, pose, distortion=distortion, lens=lens or "pinhole", size=_size(keys), name=name)


def matrix_of(intrinsics: Array) -> Array:
    fx, fy, cx, cy = intrinsics
    return np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])


def _lens(keys: Keys) -> Lens | None:
    marked: Lens | None = None
    if keys.has("fisheye_model"):
        marked = "fisheye" if keys.flag("fisheye_model") else "pinhole"
    key = next((name for name in ("distortion_model", "lens") if keys.text(name, default="")), None)
    return looked_up(LENSES, keys, key) if key and marked != "fisheye" else marked


def _size(keys: Keys) -> Size | None:
    for prefix in ("image_", "", "camera.", "img_"):
        if keys.has(f"{prefix}width") and keys.has(f"{prefix}height"):
            return keys.size(f"{prefix}width", f"{prefix}height")
    if not keys.has(*(names := ("image_size", "resolution", "size", "camera_resolution", "DIM", "img_size"))):
        return None
    width, height = keys.numbers(*names, counts=(2,))
    return round(width), round(height)


def _rectify(keys: Keys, source: Source, camera: Camera, pose: Array, turn: list[str], lens: list[str]) -> None:
    """The projection's last column only repeats where the camera is, as seen from the first of a pair."""
    if keys.has(*lens):
        K = keys.numbers(*lens, counts=(9, 12)).reshape(3, -1)[:, :3]
        R = keys.numbers(*turn, counts=(9,)) if keys.has(*turn) else None
        if K[0, 0] and (R is None or R.any()):  # ROS leaves them zero until the camera is calibrated
            turned = extrinsics(R, (0, 0, 0)) @ pose
            source.rectified[camera.name] = Camera.from_opencv(K, turned, size=camera.size, name=camera.name)
    elif keys.has(*turn) and np.array_equal(numbers_in(keys.peek(*turn)), np.eye(3).ravel()):  # type: ignore[arg-type]
        keys.take(*turn)
