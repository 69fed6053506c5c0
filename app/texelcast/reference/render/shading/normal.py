"""Which way a surface faces."""

import numpy as np

from ....plan.render.flags import Flag
from ....plan.render.passes import Transforms
from ....values.arrays import Array, unit
from ...mapping.hit import columns, cross2, dot
from ..draw import Triangles
from ..ray import Ray
from .surface import Surface, normal_of_face


def blended_normal(t: Triangles, s: Surface, of_face: Array) -> Array:
    corners = unit(t.corner_values(t.draw.normals))
    corners[dot(corners.sum(axis=1), of_face) < -0.1] *= -1
    blend = s.blend(np.where(corners.any(axis=2, keepdims=True), corners, of_face[:, None]))
    return np.where((dot(blend, blend) > 1e-12)[:, None], blend, of_face)


def own_normal(t: Triangles, s: Surface) -> Array:
    of_face = np.zeros((len(s.z), 3)) if t.has(Flag.LINE_OR_POINT) else normal_of_face(t, s)
    return blended_normal(t, s, of_face) if t.has(Flag.NORMALS) else of_face


def tangent_frame(t: Triangles, s: Surface, N: Array, uv: Array) -> Array:
    (AB, AC), (ab, ac) = ((each[:, 1:] - each[:, :1]).swapaxes(0, 1) for each in (t.positions(), uv))
    right, up = ((AB * ac[:, [axis]] - AC * ab[:, [axis]]) * np.sign(cross2(ab, ac))[:, None] for axis in (1, 0))
    given = s.blend(t.corner_values(t.draw.geometry.tangents)) if t.has(Flag.TANGENTS) else np.zeros((len(N), 4))
    derived = dot(given[:, :3], given[:, :3]) == 0
    T = np.where(derived[:, None], right, given[:, :3])
    T = unit(T - N * dot(N, T)[:, None])
    flipped = np.where(derived, dot(np.cross(N, T), up), given[:, 3]) < 0
    return columns(T, np.cross(N, T) * np.where(flipped, -1, 1)[:, None], N)


def as_seen(t: Triangles, s: Surface, ray: Ray, transforms: Transforms, normal: Array) -> Array:
    normal, to_eye = normal @ transforms.to_normals[t.number].T, -ray.direction @ transforms.to_world[:3, :3].T
    normal[
        dot(normal, to_eye) < 0 if t.has(Flag.LINE_OR_POINT) else s.winding * transforms.handedness[t.number] > 0
    ] *= -1
    return unit(np.where((dot(normal, normal) > 1e-30)[:, None], normal, to_eye))
