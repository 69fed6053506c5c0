"""Finds out why cameras see nothing of a model, by trying the ways in which programs differ about their axes."""

from collections.abc import Sequence

import numpy as np

from ..errors import ArgumentError
from ..scene.camera import Camera
from ..values.arrays import Array

USUAL_TURNS = ("x,-y,-z", "x,z,-y", "x,-z,y", "-x,-y,z", "-x,y,-z")
POINTS, CAMERAS = 500, 24
_TURNED_ROUND = np.diag([1, -1, -1, 1])
_OPENCV = np.diag([1, -1, 1, 1])


def turn_of(text: str) -> Array:
    """The matrix that takes (x, y, z) to what the text says, such as "x,-y,-z"."""
    words = text.lower().replace("−", "-").replace(" ", "").strip("()").split(",")
    if sorted(word.removeprefix("-") for word in words) != list("xyz"):
        raise ArgumentError(f"expected each of x, y and z once, as in x,-y,-z, not {text!r}")
    matrix = np.eye(4)
    matrix[:3] = [np.eye(4)["xyz".index(word[-1])] * (-1 if word[0] == "-" else 1) for word in words]
    return matrix


def through(cameras: Sequence[Camera], matrix: Array) -> list[Camera]:
    """The cameras that see a model as these would see it after that matrix."""
    return [camera.replace(view=camera.view @ matrix) for camera in cameras]


def share_in_view(vertices: Array, cameras: Sequence[Camera]) -> float:
    """Of the vertices, for the average camera. A camera with no size is taken to see 90°."""
    points = vertices[:: len(vertices) // POINTS + 1]
    shares = []
    for camera in cameras[:: len(cameras) // CAMERAS + 1]:
        sized = camera if camera.size else Camera(fov=90, view=camera.view)
        with np.errstate(all="ignore"):
            x, y, depth = sized.project(points, (1, 1)).T
        shares.append(np.mean((np.minimum(x, y) >= 0) & (np.maximum(x, y) <= 1) & (depth > 0)))
    return float(np.mean(shares))


def remedy(vertices: Array, cameras: Sequence[Camera]) -> str:
    """The end of a warning, if something would bring the model into view."""
    positions = np.array([camera.position for camera in cameras])
    offset = np.median(positions, axis=0) - np.median(vertices, axis=0)
    if np.linalg.norm(offset) > 100 * max(np.ptp(vertices, axis=0).max(), np.ptp(positions, axis=0).max()):
        return f" They stand about ({', '.join(f'{each:.0f}' for each in offset)}) from it, as if on a map"
    tries = {
        f"if it were turned to ({each}), as --turn {each} does": through(cameras, turn_of(each)) for each in USUAL_TURNS
    }
    tries["if their poses had OpenGL's axes in place of OpenCV's, or the other way round"] = [
        each.replace(view=_TURNED_ROUND @ each.view) for each in cameras
    ]
    tries["if their poses were inverted"] = [
        each.replace(view=_OPENCV @ np.linalg.inv(_OPENCV @ each.view)) for each in cameras
    ]
    shares = {words: share_in_view(vertices, tried) for words, tried in tries.items()}
    enough = max(0.02, 3 * share_in_view(vertices, cameras), 0.8 * max(shares.values()))
    fits = [words for words, share in shares.items() if share >= enough]
    return f" They would see it {fits[0]}" if fits else ""
