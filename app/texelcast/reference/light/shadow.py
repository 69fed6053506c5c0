"""How much of a light reaches a point."""

import numpy as np

from ...plan.render.light.shadows import ShadowMap
from ...scene.transform import apply
from ...values.arrays import Array, unit
from ..mapping.hit import dot


def turn_to_side(point: Array, normal: Array) -> tuple[Array, Array, Array]:
    axis = np.abs(point)[:, [2, 0, 1]].argmax(axis=1)
    point, normal = (np.take_along_axis(each, (axis[:, None] + range(3)) % 3, axis=1) for each in (point, normal))
    behind = point[:, 2] < 0
    point[behind, 2] *= -1
    normal[behind, 2] *= -1
    return point, normal, 2 * axis + behind


@np.errstate(all="ignore")
def light_reaching(map: ShadowMap, stored: Array, position: Array, face_normal: Array) -> Array:
    """`stored` is (maps, side, side): the nearness of what the light meets."""
    q, n, side = apply(map.frame, position), unit(face_normal @ map.frame[:3, :3].T), np.zeros(len(position), int)
    if map.count == 6:
        q, n, side = turn_to_side(q, n)
    nearness = -q[:, 2] if map.parallel else 1 / q[:, 2]
    per_texel = 1 if map.parallel else nearness / map.focal
    p = q[:, :2] * (1 if map.parallel else map.focal * nearness[:, None]) + map.side / 2
    facing = n[:, 2] if map.parallel else dot(n, q) * nearness
    lean = n[:, :2] / np.copysign(np.maximum(np.abs(facing), 0.03), facing)[:, None]
    level = nearness + per_texel * (1 + 0.5 * np.linalg.norm(lean, axis=1))

    corner, blocked = np.floor(np.nan_to_num(p).clip(-4, map.side + 4) - 1.5).astype(int), np.zeros(len(p))
    for step in np.ndindex(4, 4):
        texel = corner + step
        held, off = texel.clip(0, map.side - 1), texel + 0.5 - p
        nearer = stored[side, held[:, 1], held[:, 0]] > level + per_texel * dot(lean, off).clip(0)
        blocked += np.where((texel == held).all(axis=1) & nearer, (2 - np.abs(off)).clip(0).prod(axis=1), 0)
    return np.where(map.parallel | (q[:, 2] > 0), 1 - blocked / 16, 1)
