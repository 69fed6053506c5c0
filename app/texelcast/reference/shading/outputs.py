"""The data outputs."""

import numpy as np

from ...scene.transform import apply
from ...values.arrays import Array
from ...values.choices import Output
from ..light.normal import normal_at
from ..shared.draw import Triangles
from ..shared.ray import Ray
from ..shared.surface import surface_at
from ..state import PassState


def data_at(state: PassState, t: Triangles, ray: Ray) -> dict[Output, Array]:
    poses = state.render_pass.poses
    s = surface_at(t, ray, poses)
    point = np.column_stack([ray.p, s.z]) if poses.parallel else ray.direction * s.z[:, None]
    return {
        "depth": point[:, 2],
        "distance": s.z if poses.parallel else np.linalg.norm(point @ poses.to_view[:3, :3].T, axis=1),
        "uv": s.hit.uv,
        "normal": normal_at(t, s, ray, poses),
        "position": apply(poses.to_world, point),
        "barycentrics": s.weights,
        "face_id": t.faces,
        "triangle_id": np.where(t.faces < 0, -1, t.local),
        "object_id": state.render_pass.draws.object_ids[t.number],
    }
