"""The data outputs."""

import numpy as np

from ...scene.transform import apply
from ...values.arrays import Array
from ...values.choices import Output
from ..light.normal import normal_at
from ..shared.draw import Triangles
from ..shared.surface import surface_at
from ..state import PassState


def data_at(state: PassState, t: Triangles, p: Array) -> dict[Output, Array]:
    poses = state.render_pass.poses
    s = surface_at(t, p, poses.parallel)
    return {
        "depth": s.z,
        "uv": s.hit.uv,
        "normal": normal_at(t, s, p, poses),
        "position": apply(poses.to_world, np.column_stack([p if poses.parallel else p * s.z[:, None], s.z])),
        "barycentrics": s.weights,
        "face_id": t.faces,
        "triangle_id": np.where(t.faces < 0, -1, t.local),
        "object_id": state.render_pass.draws.object_ids[t.number],
    }
