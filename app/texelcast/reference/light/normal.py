"""Which way a surface faces."""

import numpy as np

from ...plan.draws import Flag
from ...plan.passes import Poses
from ...values.arrays import Array, unit
from ..mapping.hit import dot
from ..shared.draw import Triangles
from ..shared.surface import Surface, face_normal


def normal_at(t: Triangles, s: Surface, p: Array, poses: Poses) -> Array:
    stroke = t.has(Flag.STROKE)
    normal = np.zeros((len(p), 3)) if stroke else face_normal(t.positions())
    if t.has(Flag.NORMALS):
        corners = unit(t.corner_values(t.draw.normals))
        blend = s.blend(np.where(corners.any(axis=2, keepdims=True), corners, normal[:, None]))
        normal = np.where((dot(blend, blend) > 1e-12)[:, None], blend, normal)
    normal = normal @ poses.to_normals[t.number].T * (1 if stroke else -s.winding[:, None] * poses.handedness[t.number])
    rays = np.column_stack([p * (not poses.parallel), np.ones(len(p))]) @ poses.to_world[:3, :3].T
    return unit(np.where((dot(normal, normal) > 1e-30)[:, None], normal, -rays))
