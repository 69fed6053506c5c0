"""Splats as a file holds them, and how they become a scene."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....errors import ArgumentError, warn
from ....scene.node import Node
from ....scene.scene import Scene
from ....scene.splats.splats import Splats
from ....values.arrays import Array
from ....values.choices import Up
from ..blemishes import Blemishes, not_finite


class Stored(NamedTuple):
    """The arguments of `Splats`, not yet checked."""

    vertices: Array
    scales: Array
    rotations: Array
    opacities: Array
    harmonics: Array
    antialiased: bool = False
    up: Up = "-y"  # as training on COLMAP's cameras mostly leaves them
    is_left_handed: bool = False


def sigmoid(logits: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(logits / 2)


def splats_of(stored: Stored, blemishes: Blemishes) -> Splats:
    """A bad splat gets a centre of NaN, so that the others keep their numbers."""
    vertices, scales, rotations, opacities, harmonics = stored[:5]
    if not len(vertices):
        raise ArgumentError("there are no splats in it")
    bad = np.asarray(~rotations.any(axis=1))
    for values in (vertices, scales, rotations, opacities, harmonics):
        bad |= not_finite(values.reshape(len(values), -1))
    if blemishes.count("splats", bad, lambda row: f"splat {row} has a number that is not finite, or no rotation"):
        vertices = np.where(bad[:, None], np.nan, vertices)
        scales, rotations = (np.where(bad[:, None], 1, each) for each in (scales, rotations))
        opacities = np.where(bad, 0, opacities)
        harmonics = np.where(bad[:, None, None], 0, harmonics)
    return Splats(
        vertices, np.abs(scales), rotations, opacities.clip(0, 1), harmonics=harmonics, antialiased=stored.antialiased
    )


def scene_of(stored: Stored, path: Path) -> Scene:
    if (stored.opacities > 1.001).any():
        warn(f"{path}: some splats have an opacity above 1, and are drawn with 1")
    with Blemishes(path) as blemishes:
        splats = splats_of(stored, blemishes)
    return Scene([Node(splats, scale=(-1, 1, 1) if stored.is_left_handed else 1)], up=stored.up)
