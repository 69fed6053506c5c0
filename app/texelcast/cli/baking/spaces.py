"""Brings a project's cameras into the space of its mesh."""

from pathlib import Path

import numpy as np

from ...bake.surface_samples import surface_of
from ...bake.turns import share_in_view, through, turn_of
from ...errors import warn
from ...files.projects import odm_offset, turns_its_meshes
from ...scene import transform
from ...scene.camera import Camera
from ...scene.placement import placed_now
from ...scene.scene import Scene
from ...values.arrays import Array

MESHROOMS_TURN = "x,-y,-z"


def in_space_of(
    scene: Scene, cameras: list[Camera], file: Path, turn: Array | None, is_as_written: bool
) -> tuple[list[Camera], str]:
    """The cameras, and what was done to them, in words. `is_as_written` says that nobody has edited the mesh."""
    placed = placed_now(scene)
    done = ""
    if found := odm_offset(file):
        path, offset = found
        away = cameras[0].position - placed.bounds().mean(axis=0)
        if np.linalg.norm(away - offset) < np.linalg.norm(away):
            cameras = through(cameras, transform.translation(offset))
            done = f"the mesh is taken to count from the offset in {path}"
    if turn is not None:
        return through(cameras, turn), done
    if placed.nodes and turns_its_meshes(file):
        vertices = surface_of(placed)[0]
        turned = through(cameras, turn_of(MESHROOMS_TURN))
        before, after = (share_in_view(vertices, each) for each in (cameras, turned))
        if after > 3 * before or (is_as_written and 3 * after > before):
            return turned, f"the mesh is taken to be turned to ({MESHROOMS_TURN}), as this Meshroom writes it"
        if 3 * after > before:
            warn(f"this Meshroom turns its meshes. If yours is as it wrote it, give --turn {MESHROOMS_TURN}")
    return cameras, done
