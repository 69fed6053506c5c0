"""A texture frame seen with the eye at infinity: every ray runs along z, so the mapping is affine."""

import numpy as np

from ...values.arrays import Array
from .frame import Frame
from .hit import Hit, columns, dot


@np.errstate(all="ignore")
def parallel(frame: Frame, p: Array) -> Hit:
    U, V, N = frame.U, frame.V, frame.N
    depth = columns(-N[..., 0], -N[..., 1], frame.NC) / N[..., 2:]
    Tx = columns(U[..., 0], U[..., 1], -frame.UC) + U[..., 2:] * depth
    Ty = columns(V[..., 0], V[..., 1], -frame.VC) + V[..., 2:] * depth
    at = columns(p[..., 0], p[..., 1], np.ones(()))
    jacobian = np.stack([Tx[..., :2], Ty[..., :2]], axis=-2)
    return Hit(columns(dot(Tx, at), dot(Ty, at)), jacobian, dot(depth, at), N[..., 2] != 0)
