"""A parametric plane A + u·AB + v·AC, solved for the pixel's ray by Cramer's rule."""

from typing import NamedTuple

import numpy as np

from ...values.arrays import Array
from .hit import Face, Hit, columns, dot


class Projective(NamedTuple):
    u: Array
    v: Array
    D: Array
    volume: Array | float = 1.0


def projective_face(A: Array, B: Array, C: Array) -> Projective:
    AB, AC = B - A, C - A
    N = np.cross(AB, AC)
    return Projective(np.cross(AC, A), np.cross(A, AB), N, dot(A, N))


@np.errstate(all="ignore")
def projective(face: Projective, r: Array) -> Hit:
    D = dot(r, face.D)
    uv = columns(dot(r, face.u), dot(r, face.v)) / D[..., None]
    numerators = np.stack([face.u[..., :2], face.v[..., :2]], axis=-2)
    jacobian = (numerators - uv[..., None] * face.D[..., None, :2]) / D[..., None, None]
    z = r[..., 2] * face.volume / D
    return Hit(uv, jacobian, z, (D != 0) & (z > 0))


def projective_on_face(face: Face, inside: Hit) -> Hit:
    edges = columns(face.Tb - face.Ta, face.Tc - face.Ta)
    return Hit(face.Ta + dot(edges, inside.uv[:, None]), edges @ inside.jacobian, inside.z, inside.found)
