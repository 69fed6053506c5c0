"""How much of a light reaches a point."""

from typing import NamedTuple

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


class Receiver(NamedTuple):
    stored: Array  # (maps, side, side): the inverse depth of what the light meets
    map: Array
    p: Array
    inverse_depth: Array
    per_texel: Array | float
    lean: Array


def height_at(r: Receiver, texel: Array) -> Array:
    held = texel.clip(0, len(r.stored[0]) - 1)
    height = (r.stored[r.map, held[:, 1], held[:, 0]] - r.inverse_depth) / r.per_texel - dot(r.lean, texel + 0.5 - r.p)
    return np.where((texel == held).all(axis=1), height, -np.inf)


class Wall(NamedTuple):
    over_point: Array
    rise: Array


def wall_at(r: Receiver, texel: Array, height: Array) -> Wall:
    steps, own = np.eye(2, dtype=int), height[:, None]
    after, before = (np.column_stack([height_at(r, texel + way * step) for step in steps]) for way in (1, -1))
    rise = np.where(after > before, (after - own).clip(0), (own - before).clip(None, 0))
    return Wall(height - dot(rise, texel + 0.5 - r.p), rise)


def is_flat(wall: Wall, offsets: Array, heights: Array) -> Array:
    expected = wall.over_point + dot(wall.rise, offsets)
    worst = np.where(expected > 0, np.abs(heights - expected), heights).max(axis=0).clip(0)
    return worst < 0.02 * np.linalg.norm(wall.rise, axis=1)


def is_walled_in(r: Receiver, wall: Wall, offsets: Array, heights: Array) -> Array:
    steepness = np.linalg.norm(wall.rise, axis=1)
    reach = 4 * steepness + 1 + 3 * np.linalg.norm(r.lean, axis=1)
    own, theirs = (unit(np.column_stack([lean, np.ones(len(lean))])) for lean in (r.lean, r.lean + wall.rise))
    is_behind = (wall.over_point > -0.02 * steepness) & (wall.over_point < reach)
    return (dot(own, theirs) < 0.85) & is_behind & is_flat(wall, offsets, heights)


def share_lit(r: Receiver, faces_light: Array) -> Array:
    window = np.floor(np.nan_to_num(r.p).clip(-4, len(r.stored[0]) + 4) - 1.5).astype(int)
    texels = window + np.array([(x, y) for y, x in np.ndindex(4, 4)])[:, None]
    offsets, heights = texels + 0.5 - r.p, np.array([height_at(r, texel) for texel in texels])
    weights, slant = (2 - np.abs(offsets)).clip(0).prod(axis=2), np.linalg.norm(r.lean, axis=1)
    has_say = ~faces_light | (heights > -4 - 4 * slant)
    blocked = (weights * (heights > 1 + 0.5 * slant + (-dot(r.lean, offsets)).clip(0))).sum(axis=0)
    counted, floor_shows = (weights * has_say).sum(axis=0), (has_say & (heights < 0.004)).any(axis=0)
    wall = wall_at(r, texels[heights.argmax(axis=0), np.arange(len(r.p))], heights.max(axis=0))
    walled_in = (heights.max(axis=0) > 0) & is_walled_in(r, wall, offsets, heights)
    is_covered = ~floor_shows & ((blocked > 0) | ((heights.max(axis=0) > 0.3) & (counted < 15.999)))
    is_dark = faces_light & (is_covered | walled_in)
    return np.where(is_dark, 0, np.where(counted > 0, 1 - blocked / counted, 1))


@np.errstate(all="ignore")
def light_reaching(map: ShadowMap, stored: Array, position: Array, face_normal: Array) -> Array:
    q, n, side = apply(map.frame, position), unit(face_normal @ map.frame[:3, :3].T), np.zeros(len(position), int)
    if map.count == 6:
        q, n, side = turn_to_side(q, n)
    inverse_depth = -q[:, 2] if map.parallel else 1 / q[:, 2]
    per_texel = 1 if map.parallel else inverse_depth / map.focal
    p = q[:, :2] * (1 if map.parallel else map.focal * inverse_depth[:, None]) + map.side / 2
    facing = n[:, 2] if map.parallel else dot(n, q) * inverse_depth
    lean = n[:, :2] / np.copysign(np.maximum(np.abs(facing), 0.03), facing)[:, None]
    lit = share_lit(Receiver(stored, side, p, inverse_depth, per_texel, lean), facing < 0)
    return np.where(map.parallel | (q[:, 2] > 0), lit, 1)
