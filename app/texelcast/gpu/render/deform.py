"""Runs deform.comp, triangles.comp and lines.comp."""

from typing import Any

import numpy as np

from ...plan.render.flags import Flag
from ...values.arrays import Array
from ..storage import TexelBuffer
from .geometry import POSED, uploads
from .state import PassState


def deform(state: PassState) -> None:
    render_pass, jobs = state.render_pass, []
    parts: list[Array] = []
    for (draw, _), pose in zip(render_pass.draws.rigged, render_pass.transforms.deformations, strict=True):
        used, joints = np.flatnonzero(pose.blend), pose.joints[:, :3].copy()
        joints[..., 3] -= draw.geometry.origin
        jobs.append((draw, sum(len(part) for part in parts), len(used)))
        parts += [np.column_stack([used, pose.blend[used], used, used]), joints.reshape(-1, 4)]
    elements = np.concatenate(parts).astype(np.float32)
    texel_buffer = TexelBuffer.kept(state.device, "pose", len(elements), 4, np.float32)
    texel_buffer.write(0, elements)
    for draw, start, targets in jobs:
        arrays, (count, influences) = uploads(draw), draw.rig.joints.shape if draw.rig else (0, 0)
        places: dict[str, Any] = {
            "rig_at": state.tables.address(arrays["rig"]),
            "posed_at": tuple(state.tables.address(arrays.get(name)) for name in POSED),
        }
        state.device.kernel("render/deform").run(
            0,
            count,
            cost=8 + 4 * influences + 3 * targets,
            count=count,
            influences=influences,
            pose_at=start,
            targets=targets,
            moved=draw.rig.targets.shape[1] if draw.rig else 0,
            pose=texel_buffer.image,
            geometry=state.inputs["geometry"],
            rigs=state.inputs["rigs"],
            **places,
        )


def transform(state: PassState) -> None:
    if state.render_pass.on_screen is not None:
        state.tables.screen.write(state.tables.vertex_starts[0], state.render_pass.on_screen)
        return
    if state.render_pass.draws.rigged:
        deform(state)
    starts, faces = state.tables.vertex_starts, state.render_pass.draws.face_draws
    for stage, first, end in (
        ("render/primitives/triangles", starts[0], starts[faces]),
        ("render/primitives/lines", starts[faces], starts[-1]),
    ):
        if first < end:
            state.kernel(stage, Flag(0), SAMPLES=1).run(first, end, image_size=state.render_pass.size, **state.inputs)
