"""MVSNet's cam.txt, and DTU's projection matrices: in a text file each, or in the cameras.npz of IDR and NeuS."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ....errors import ArgumentError
from ....scene.camera import Camera
from ....values.arrays import Array
from ...images.decoders import IMAGE_SUFFIXES
from ..converting import for_photo, view_from
from ..keys import Keys, numbers_in
from ..source import Source
from .series import by_number

NO_SKEW = 1e-5
"""Of the focal length. Less is what rounding leaves in a projection matrix."""


def recognises(content: Any) -> bool:
    return isinstance(content, dict) and "world_mat_0" in content


def read(keys: Keys, source: Source) -> Iterator[Camera]:
    """In the world's space. `scale_mat` only says which part of that a network learns."""
    keys.pass_over(" ".join(key for key in keys.table if re.fullmatch(r"(scale_mat|camera_mat|\w+_inv)_\d+", key)))
    numbers = sorted(int(found[1]) for key in keys.table if (found := re.fullmatch(r"world_mat_(\d{1,9})", key)))
    folder = source.path.parent
    photos = [each for name in ("image", "images", "img") for each in folder.glob(f"{name}/[!.]*")]
    names = sorted(
        (f"{each.parent.name}/{each.name}" for each in photos if each.suffix.lower() in IMAGE_SUFFIXES), key=by_number
    )
    if len(names) != len(numbers):
        names = [f"image/{number:06d}.png" for number in numbers]
    for number, name in zip(numbers, names, strict=True):
        yield _from_projection(keys.numbers(f"world_mat_{number}", counts=(12, 16))[:12], name, source)


def is_text_of_one(text: str) -> bool:
    return text.startswith("extrinsic") or [len(line.split()) for line in text[:4096].strip().splitlines()] == [4] * 3


def read_text(text: str, source: Source) -> list[Camera]:
    """MVSNet's last numbers are the range of depths that it searches, and clip nothing."""
    if not text.startswith("extrinsic"):
        if (values := numbers_in(text)) is None:
            raise ArgumentError("the file has the shape of a 3×4 projection matrix, but not only numbers")
        number = source.path.stem.removeprefix("pos_")
        return [
            _from_projection(values, source.photo_among(f"rect_{number}_max.png", f"rect_{number}_3_r5000.png"), source)
        ]
    pose, lens = map(numbers_in, text.removeprefix("extrinsic").partition("intrinsic")[::2])
    if pose is None or lens is None or len(pose) != 16 or not 9 <= len(lens) <= 13:
        raise ArgumentError("the file begins as MVSNet's camera, but lacks a 4×4 extrinsic or a 3×3 intrinsic matrix")
    stem = source.path.stem.removesuffix("_cam")
    name = source.photo_among(f"images/{stem}.jpg", f"blended_images/{stem}.jpg")
    R, t = pose.reshape(4, 4)[:3, :3], pose.reshape(4, 4)[:3, 3]
    return [for_photo(source, lens[:9].reshape(3, 3), name).replace(view=view_from(R.T, -R.T @ t))]


def _from_projection(values: Array, name: str, source: Source) -> Camera:
    """K (R | t), up to a factor. The RQ decomposition is a QR decomposition of the rows in reverse."""
    P = values.reshape(3, 4)
    if np.linalg.matrix_rank(P[:, :3]) < 3:
        raise ArgumentError("a projection matrix has no centre")
    P = P * np.sign(np.linalg.det(P[:, :3]))
    turn, upper = np.linalg.qr(P[::-1, :3].T)
    K, R = upper.T[::-1, ::-1], turn.T[::-1]
    signs = np.sign(np.diag(K))
    K = K * signs / abs(K[2, 2])
    K[0, 1] *= abs(K[0, 1]) > NO_SKEW * K[0, 0]
    position = -np.linalg.solve(P[:, :3], P[:, 3])
    return for_photo(source, K, name).replace(view=view_from(R.T * signs, position))
