"""Small scenes and conveniences that many tests share."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

import texelcast as tc

ROOT = Path(__file__).parent.parent
UNIT_UV = [(0, 0), (1, 0), (1, 1), (0, 1)]
DATA = ("depth", "uv", "normal", "position", "barycentrics", "face_id", "triangle_id", "object_id")
FLAT = tc.Camera(focal=1, projection="parallel", center=(0, 0), view=np.diag([1, -1, 1, 1.0]))
"""World x and y are the pixel's."""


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


def meshes_of(scene):
    return [node.mesh for node in scene.walk() if node.mesh]


def snapshot(path):
    return tc.render(tc.load(path), size=(48, 36), backend="reference").color


def run(*command, cwd=None, timeout=120, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    words = [sys.executable, *map(str, command)]
    return subprocess.run(words, capture_output=True, text=True, cwd=cwd, timeout=timeout, env=environment)


def python(code, **options):
    """Runs code in a fresh interpreter, which must exit cleanly, and returns what it printed."""
    done = run("-c", "import numpy as np, texelcast as tc\n" + textwrap.dedent(code), **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def texelcast(*arguments, **options):
    return run("-m", "texelcast", *arguments, **options)
