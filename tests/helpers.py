"""Small scenes and conveniences that many tests share."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import texelcast as tc
from texelcast.scene.placement import place

ROOT = Path(__file__).parent.parent
UNIT_UV = [(0, 0), (1, 0), (1, 1), (0, 1)]
DATA = (
    "depth",
    "uv",
    "normal",
    "position",
    "barycentrics",
    "face_id",
    "triangle_id",
    "object_id",
    "distance",
    "vertex_id",
)
FLAT = tc.Camera(focal=1, projection="parallel", center=(0, 0), view=np.diag([1, -1, 1, 1.0]))
"""World x and y are the pixel's."""
LENSES = {
    "barrel": tc.Camera(focal=130, distortion=(-0.25, 0.05, 0.002, -0.003, 0.01), size=(200, 150)),
    "folding": tc.Camera(focal=90, distortion=(-0.25, 0, 0, 0), center=(95, 80), size=(200, 150)),
    "rational": tc.Camera(
        (120, 125), distortion=(0.3, 0.1, 1e-3, 2e-3, 0.02, 0.5, 0.05, 0.03, 2e-3, 1e-3, -2e-3, 1e-3), size=(200, 150)
    ),
    "fisheye": tc.Camera(fov=280, lens="fisheye", distortion=(-0.02, 3e-3, -2e-4, 1e-5), size=(160, 150)),
    "panorama": tc.Camera(lens="equirectangular", size=(240, 120)),
}


class WhereInstalled:
    """A library that has no wheel for some platforms. There, a test is skipped as soon as it uses it."""

    def __init__(self, name):
        self._name = name

    def __getattr__(self, name):
        if name.startswith("_"):  # pytest looks for tests and fixtures in all that a module holds
            raise AttributeError(name)
        return getattr(pytest.importorskip(self._name), name)


def rectangle(left, top, right, bottom, z=1, **material):
    corners = [(left, top, z), (right, top, z), (right, bottom, z), (left, bottom, z)]
    return tc.Node(tc.Mesh(corners, [[0, 1, 2, 3]], UNIT_UV), tc.Material(**material))


def flat(*nodes, size=(16, 16), **options):
    return tc.render(tc.Scene(nodes), FLAT, size, **({"lighting": "none"} | options))


def noise(height, width, channels=3, dtype=np.uint8, seed=0):
    values = np.random.default_rng(seed).random((height, width, channels))
    return (values * (np.iinfo(dtype).max + 1 if np.dtype(dtype).kind == "u" else 1)).astype(dtype)


def difference(one, other):
    return np.abs(np.asarray(one, float) - np.asarray(other, float))


def interior(labels):
    """Where a pixel and its eight neighbours have the same label."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(labels, 1, mode="edge"), (3, 3))
    return windows.min(axis=(2, 3)) == windows.max(axis=(2, 3))


def embree(scene, origins, directions):
    """How far each ray runs to the first face of the scene; 0 if it meets none."""
    pytest.importorskip("embreex")
    import trimesh
    from trimesh.ray.ray_pyembree import RayMeshIntersector

    placed = place(scene, None)
    parts = zip(placed.meshes, placed.matrices, strict=True)
    corners = np.concatenate([tc.transform.apply(matrix, mesh.vertices)[mesh.triangles] for mesh, matrix in parts])
    whole = trimesh.Trimesh(**trimesh.triangles.to_kwargs(corners), process=False)
    origins, directions = (np.array(each, float) for each in np.broadcast_arrays(origins, directions))
    first = RayMeshIntersector(whole).intersects_first(origins, directions)
    normals = whole.face_normals[first]
    with np.errstate(all="ignore"):
        lengths = ((corners[first, 0] - origins) * normals).sum(axis=1) / (directions * normals).sum(axis=1)
    return np.where(first >= 0, lengths, 0)


def sky(width):
    """A panorama with a low sun, and each of its pixels' direction and solid angle."""
    rays = tc.Camera.look_at((0, 0, 0), (0, 0, -1), lens="equirectangular").rays((width, width // 2))
    sun = np.exp(60 * (rays @ np.array([0.6, 0.48, 0.64]) - 1))[..., None]
    light = np.where(rays[..., 1:2] > 0, (0.2, 0.3, 0.5), (0.15, 0.1, 0.05)) + 12 * sun
    return light, rays.reshape(-1, 3), np.hypot(rays[..., 0], rays[..., 2]).reshape(-1, 1) * (2 * np.pi / width) ** 2


def meshes_of(scene):
    return [node.mesh for node in scene.walk() if node.mesh]


def snapshot(path):
    return tc.render(tc.load(path), size=(48, 36), backend="reference").color


def run(*command, cwd=None, timeout=120, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    words = [sys.executable, *map(str, command)]
    pipes = {"stdin": subprocess.DEVNULL, "capture_output": True, "text": True}
    return subprocess.run(words, cwd=cwd, timeout=timeout, env=environment, **pipes)


def python(code, **options):
    """Runs code in a fresh interpreter, which must exit cleanly, and returns what it printed."""
    done = run("-c", "import numpy as np, texelcast as tc\n" + textwrap.dedent(code), **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def texelcast(*arguments, **options):
    return run("-m", "texelcast", *arguments, **options)
