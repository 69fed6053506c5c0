"""The corners' coordinates, blended by where the pixel lies in the triangle on the screen, whatever its depth."""

import numpy as np

from ...values.arrays import Array
from .hit import Face, Hit, choose_hit, columns, determinant, dot, inverse
from .projective import projective_on_face


@np.errstate(all="ignore")
def affine(A: Array, B: Array, C: Array, p: Array) -> Hit:
    sides = columns(B - A, C - A)
    jacobian = inverse(sides)
    found = determinant(sides) != 0
    return Hit(dot(jacobian, (p - A)[..., None, :]), jacobian, np.zeros(found.shape), found)


def affine_on_face(face: Face, inside: Hit) -> Hit:
    A, B, _, C = np.moveaxis(face.corners, -2, 0)
    flat = affine(A, B, C, np.zeros(2))._replace(z=inside.z)
    return projective_on_face(face, choose_hit(face.on_screen & flat.found, flat, inside))
