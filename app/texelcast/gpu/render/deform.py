"""Runs deform.comp."""

import numpy as np

from ...values.arrays import Array
from ..stages.declaration import Reads, Stage, Writes
from ..stages.resources import Image
from ..storage import KeptTexelBuffer
from .geometry import POSED, uploads
from .state import PassState


class Deform(Stage):
    shader = "render/deform"

    rigs: Reads[Image]
    rig_at: int
    count: int
    influences: int
    moved: int
    pose: Reads[Image]
    pose_at: int
    targets: int
    geometry: Writes[Image]
    posed_at: tuple[int, ...]


def deform(state: PassState, kept_poses: KeptTexelBuffer) -> None:
    """Poses the vertices of each draw that has a skin or morph targets."""
    render_pass = state.render_pass
    if not render_pass.draws.rigged:
        return
    jobs = []
    parts: list[Array] = []
    for (draw, _), pose in zip(render_pass.draws.rigged, render_pass.transforms.deformations, strict=True):
        used = np.flatnonzero(pose.blend)
        joints = pose.joints[:, :3].copy()
        joints[..., 3] -= draw.geometry.origin
        jobs.append((draw, sum(len(part) for part in parts), len(used)))
        parts += [np.column_stack([used, pose.blend[used], used, used]), joints.reshape(-1, 4)]
    poses = kept_poses.holding(np.concatenate(parts).astype(np.float32)[None])
    for draw, start, targets in jobs:
        assert draw.rig
        arrays = uploads(draw)
        count, influences = draw.rig.joints.shape
        stage = Deform(
            rigs=state.tables.pools.rigs.texel_buffer.image,
            rig_at=state.tables.address(arrays["rig"]),
            count=count,
            influences=influences,
            moved=draw.rig.targets.shape[1],
            pose=poses,
            pose_at=start,
            targets=targets,
            geometry=state.scene.geometry,
            posed_at=tuple(state.tables.address(arrays.get(name)) for name in POSED),
        )
        state.device.run(stage, count, cost=8 + 4 * influences + 3 * targets)
