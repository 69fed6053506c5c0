"""Meets the pixel's ray with a polygon's plane, and reads that point in the texture frame that lies there."""

import numpy as np

from ...values.arrays import Array
from .frame import Frame, frame_through
from .hit import CENTRAL_RAY, Face, Hit, columns, dot
from .parallel import parallel


@np.errstate(all="ignore")
def plane(frame: Frame, r: Array) -> Hit:
    Nr = dot(frame.N, r)
    t = frame.NC / Nr
    along_ray = columns(dot(frame.U, r), dot(frame.V, r))
    uv = t[..., None] * along_ray - columns(frame.UC, frame.VC)
    sideways = np.stack([frame.U[..., :2], frame.V[..., :2]], axis=-2)
    jacobian = sideways - along_ray[..., None] * (frame.N[..., :2] / Nr[..., None])[..., None, :]
    return Hit(uv, jacobian * t[..., None, None], t * r[..., 2], (Nr != 0) & (t > 0))


def plane_on_face(face: Face, inside: Hit) -> Hit:
    frame = frame_through(face.A, face.B, face.C, face.Ta, face.Tb, face.Tc)
    return parallel(frame, np.zeros(2)) if face.parallel else plane(frame, CENTRAL_RAY)
