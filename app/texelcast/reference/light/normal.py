"""Which way a surface faces."""

import numpy as np

from ...plan.draws import Flag
from ...plan.passes import Poses
from ...values.arrays import Array, unit
from ..mapping.hit import dot
from ..shared.draw import Triangles
from ..shared.ray import Ray
from ..shared.surface import Surface, face_normal


def blended_normal(t: Triangles, s: Surface, of_face: Array) -> Array:
    corners = unit(t.corner_values(t.draw.normals))
    corners[dot(corners.sum(axis=1), of_face) < -0.1] *= -1
    blend = s.blend(np.where(corners.any(axis=2, keepdims=True), corners, of_face[:, None]))
    return np.where((dot(blend, blend) > 1e-12)[:, None], blend, of_face)


def normal_at(t: Triangles, s: Surface, ray: Ray, poses: Poses) -> Array:
    stroke = t.has(Flag.STROKE)
    normal = np.zeros((len(s.z), 3)) if stroke else face_normal(t.positions())
    if t.has(Flag.NORMALS):
        normal = blended_normal(t, s, normal)
    normal = normal @ poses.to_normals[t.number].T
    to_eye = -ray.direction @ poses.to_world[:3, :3].T
    normal[dot(normal, to_eye) < 0 if stroke else s.winding * poses.handedness[t.number] > 0] *= -1
    return unit(np.where((dot(normal, normal) > 1e-30)[:, None], normal, to_eye))
