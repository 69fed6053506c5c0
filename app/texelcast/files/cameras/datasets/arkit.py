"""What the iPhone's scanning apps export: Polycam, 3D Scanner App and Record3D. The poses have OpenGL's axes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .... import limits
from ....scene.camera import Camera
from ....values.arrays import Array
from ...reading import about, read_bytes
from ..converting import for_photo, pose_of, posed
from ..keys import Keys
from ..parsing import parsed
from ..source import Source


def recognises(content: Any) -> bool:
    return isinstance(content, dict) and any(
        content.keys() >= names for names in ({"t_00", "fx"}, {"cameraPoseARFrame"}, {"poses", "K", "w"})
    )


def read(keys: Keys, source: Source) -> Iterator[Camera]:
    if keys.has("t_00"):
        yield _polycam(keys, source)
    elif keys.has("cameraPoseARFrame"):
        yield _scanner_app(keys, source)
    else:
        yield from _record3d(keys, source)


def _polycam(keys: Keys, source: Source) -> Camera:
    """In the space of the capture's mesh, if its mesh_info.json lies above."""
    keys.pass_over("blur_score timestamp neighbors center_depth manual_keyframe iso exposure_time shutter_speed")
    keys.pass_over("angular_velocity tracking_segment thermal_state weakly_connected momentum_score")
    pose = np.array([[keys.number(f"t_{row}{column}") for column in range(4)] for row in range(3)] + [[0, 0, 0, 1]])
    if path := source.file_near("mesh_info.json"):
        with about(path):
            if (info := Keys(parsed(read_bytes(path), ".json")[1])).has("alignmentTransform"):
                pose = info.matrix("alignmentTransform", 4).T @ pose
    folder = "corrected_images" if source.path.absolute().parent.name == "corrected_cameras" else "images"
    lens = Camera.from_opencv(_matrix(*map(keys.number, ("fx", "fy", "cx", "cy"))), size=keys.size())
    return posed(lens, pose, f"{folder}/{source.path.stem}.jpg", is_opengl=True)


def _scanner_app(keys: Keys, source: Source) -> Camera:
    keys.pass_over("frame_index time projectionMatrix motionQuality averageVelocity averageAngularVelocity")
    keys.pass_over("exposureDuration exposureOffset cameraGrain iso gpsTag")
    name = f"{source.path.stem}.jpg"
    lens = for_photo(source, keys.matrix("intrinsics", 3), name)
    return posed(lens, keys.matrix("cameraPoseARFrame", 4), name, is_opengl=True)


def _record3d(keys: Keys, source: Source) -> Iterator[Camera]:
    """K runs column by column, and each pose is a quaternion and a position."""
    keys.pass_over("dw dh fps initPose frameTimestamps cameraType")
    poses = _rows(keys, "poses", 7)
    limits.check("cameras", len(poses), limits.FRAMES)
    matrices = [keys.matrix("K", 3).T] * len(poses)
    if keys.has("perFrameIntrinsicCoeffs") and len(own := _rows(keys, "perFrameIntrinsicCoeffs", 4)):
        if len(own) != len(poses):
            raise keys.error("perFrameIntrinsicCoeffs", f"the file has {len(own)} rows, for {len(poses)} poses")
        matrices = [_matrix(*row) for row in own]
    folder = "rgbd" if source.path.with_name("rgbd").is_dir() else "rgb"
    for number, (K, pose) in enumerate(zip(matrices, poses, strict=True)):
        lens = Camera.from_opencv(K, size=keys.size("w", "h"))
        yield posed(lens, pose_of(pose[:4], pose[4:]), f"{folder}/{number}.jpg", is_opengl=True)


def _rows(keys: Keys, name: str, width: int) -> Array:
    if len(values := keys.numbers(name)) % width:
        raise keys.error(name, f"each row must have {width} numbers")
    return values.reshape(-1, width)


def _matrix(fx: float, fy: float, cx: float, cy: float) -> Array:
    return np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])
