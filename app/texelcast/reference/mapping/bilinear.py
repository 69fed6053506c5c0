"""Four corners on the screen, with the texture spaced evenly along each edge: d = u·a + v·c + u·v·b."""

from typing import NamedTuple

import numpy as np

from ...values.arrays import Array
from .hit import Face, Hit, choose_hit, columns, cross2, determinant, dot, inverse
from .projective import projective_on_face

FAR_OUTSIDE = 1e9


class Patch(NamedTuple):
    P00: Array
    a: Array
    c: Array
    b: Array


def patch_of(corners: Array) -> Patch:
    P00, P10, P11, P01 = np.moveaxis(corners, -2, 0)
    return Patch(P00, P10 - P00, P01 - P00, (P11 - P10) - (P01 - P00))


def patch_point(q: Patch, uv: Array) -> Array:
    u, v = uv[..., :1], uv[..., 1:]
    return q.P00 + u * q.a + v * (q.c + u * q.b)


def patch_jacobian(q: Patch, uv: Array) -> Array:
    return columns(q.a + uv[..., 1:] * q.b, q.c + uv[..., :1] * q.b)


def outside(uv: Array) -> Array:
    beyond = (np.abs(uv - 0.5) - 0.5).max(axis=-1)
    return np.where(beyond < FAR_OUTSIDE, np.maximum(beyond, 0), FAR_OUTSIDE)


def with_u(q: Patch, d: Array, v: Array) -> Array:
    across = q.a + v[..., None] * q.b
    return columns(dot(d - v[..., None] * q.c, across) / dot(across, across), v)


@np.errstate(all="ignore")
def bilinear(q: Patch, p: Array) -> Hit:
    d = p - q.P00
    A, B, C = cross2(q.b, q.c), cross2(q.a, q.c) + cross2(d, q.b), cross2(d, q.a)
    discriminant = B * B - 4 * A * C
    h = -0.5 * (B + np.where(B < 0, -1, 1) * np.sqrt(np.maximum(discriminant, 0)))
    first, second = with_u(q, d, C / h), with_u(q, d, h / A)

    first_winds_with_quad = (B < 0) == (determinant(patch_jacobian(q, np.full(2, 0.5))) < 0)
    off_first, off_second = outside(first), outside(second)
    take_first = np.where(off_first == off_second, first_winds_with_quad, off_first < off_second)
    uv = np.where(take_first[..., None], first, second)
    found = (discriminant > 0) & (np.minimum(off_first, off_second) < FAR_OUTSIDE)

    return Hit(uv, inverse(patch_jacobian(q, uv)), np.zeros(found.shape), found)


def bilinear_on_face(face: Face, inside: Hit) -> Hit:
    hit, image = bilinear(patch_of(face.corners), np.zeros(2)), patch_of(face.corner_uv)
    mapped = Hit(patch_point(image, hit.uv), patch_jacobian(image, hit.uv) @ hit.jacobian, inside.z, hit.found)
    return choose_hit(face.on_screen & hit.found, mapped, projective_on_face(face, inside))
