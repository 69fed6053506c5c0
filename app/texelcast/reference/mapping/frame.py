"""A texture frame lying in a plane: axes U and V, normal N, and an origin C folded into three offsets."""

from typing import NamedTuple

import numpy as np

from ...values.arrays import Array
from .hit import dot


class Frame(NamedTuple):
    U: Array
    V: Array
    N: Array
    UC: Array
    VC: Array
    NC: Array


def frame_at(C: Array, U: Array, V: Array, N: Array) -> Frame:
    return Frame(U, V, N, dot(U, C), dot(V, C), dot(N, C))


@np.errstate(all="ignore")
def frame_through(A: Array, B: Array, C: Array, Ta: Array, Tb: Array, Tc: Array) -> Frame:
    AB, AC = B - A, C - A
    N = np.cross(AB, AC)
    towards_b, towards_c = np.cross(AC, N) / dot(N, N)[..., None], np.cross(N, AB) / dot(N, N)[..., None]
    U, V = (towards_b * (Tb - Ta)[..., [axis]] + towards_c * (Tc - Ta)[..., [axis]] for axis in (0, 1))
    frame = frame_at(A, U, V, N)
    return frame._replace(UC=frame.UC - Ta[..., 0], VC=frame.VC - Ta[..., 1])
