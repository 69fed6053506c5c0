"""Stage 5: maps, filters and lights what each pixel shows."""

import numpy as np

from ..plan.draws import SMALL_FACE, Flag
from ..plan.tiles import Tile
from ..scene.texture import Slot
from ..scene.transform import apply
from ..values.arrays import Array
from ..values.choices import Output
from ..values.color import premultiplied
from .mapping.hit import Hit, dot
from .shared.color import straight
from .shared.draw import Triangles
from .shared.lighting import light_on, normal_at
from .shared.screen import NOBODY, slot_offsets
from .shared.surface import Surface, look_up, surface_at, tint_at
from .state import Stage


def data_at(stage: Stage, t: Triangles, p: Array) -> dict[Output, Array]:
    poses = stage.shot.poses
    s = surface_at(t, p, poses.parallel)
    return {
        "depth": s.z,
        "uv": s.hit.uv,
        "normal": normal_at(t, s, p, poses),
        "position": apply(poses.to_world, np.column_stack([p if poses.parallel else p * s.z[:, None], s.z])),
        "barycentrics": s.weights,
        "face_id": t.faces,
        "triangle_id": np.where(t.faces < 0, -1, t.local),
        "object_id": stage.shot.draws.object_ids[t.number],
    }


def texture_at(stage: Stage, t: Triangles, s: Surface, slot: Slot) -> Array:
    if slot not in t.draw.samplers:
        return np.ones((len(s.z), 4))
    uv, slope = s.hit.uv, s.hit.slope
    if t.has(Flag.OWN_UV.of(slot)):
        corners = t.corner_values(t.draw.geometry.own_uv[slot])
        uv, slope = s.blend(corners), (corners[:, 1:] - corners[:, :1]).swapaxes(1, 2) @ s.inside.slope
    return look_up(t.draw.filter, stage.texture(t.draw.samplers[slot]), uv, slope)


def color_at(stage: Stage, t: Triangles, s: Surface, p: Array) -> Array:
    shot = stage.shot
    tint, base = tint_at(t, s), texture_at(stage, t, s, Slot.BASE)
    if t.has(Flag.TRANSLUCENT):
        base = base * premultiplied(tint)
    else:
        base = (straight(base) if t.has(Flag.HOLES) else base) * tint
        base[:, 3] = 1
    if t.has(Flag.LIT) and shot.lights:
        base[:, :3] *= light_on(normal_at(t, s, p, shot.poses), shot.lights)
    base[:, :3] += t.draw.emissive * texture_at(stage, t, s, Slot.EMISSIVE)[:, :3] * base[:, 3:]
    return np.minimum(base, base[:, 3:]) * (not t.has(Flag.HOLDOUT))


def stands_for(stage: Stage, t: Triangles, others: Array) -> Array:
    """Which of each pixel's holders (n, samples) share a vertex with its small triangle."""
    if not t.has(Flag.SEAMLESS):
        return np.zeros(others.shape, bool)
    same_draw = stage.owns(t, others)
    theirs = t.draw.indices[np.where(same_draw, others - stage.starts[t.number], 0)]
    small = np.ptp(t.corners[..., :2], axis=1).max(axis=1, keepdims=True) <= SMALL_FACE
    return same_draw & small & (theirs[..., None] == t.vertices[:, None, None]).any(axis=(2, 3))


def leads_to(hit: Hit, stride: Array, uv: Array) -> Array:
    miss = hit.uv + dot(hit.slope, stride[:, None]) - uv
    return np.abs(miss).max(axis=1) <= 0.05 * np.linalg.norm(hit.slope, axis=(1, 2))


def pixels_of(tile: Tile, places: Array) -> Array:
    return np.column_stack(np.divmod(places, tile.width)[::-1]) + tile[:2]


def shade(stage: Stage, tile: Tile, nearest: Array, light: Array) -> Array:
    """The light (pixels, 4) that one layer adds. `light`, (pixels, samples), is dimmed by what the layer stops."""
    samples = stage.shot.samples
    holders, offsets = nearest[:, :samples], slot_offsets(stage.shot)[:samples]
    waiting, centre, total = holders != NOBODY, nearest[:, -1], np.zeros((len(nearest), 4))
    central_uv = np.zeros((len(nearest), 2))
    while len(busy := np.flatnonzero(waiting.any(axis=1))):
        at_centre = centre[busy] != NOBODY
        triangles = np.where(at_centre, centre[busy], holders[busy, waiting[busy].argmax(axis=1)])
        own = holders[busy] == triangles[:, None]
        middle = own @ offsets / np.maximum(own.sum(axis=1, keepdims=True), 1)
        p = pixels_of(tile, busy) + np.where(at_centre[:, None], 0.5, middle)
        for places, t in stage.load_triangles(triangles):
            pixels, s, first = busy[places], surface_at(t, p[places], stage.shot.poses.parallel), at_centre[places]
            central_uv[pixels[first]] = s.hit.uv[first]
            unbroken = stage.owns(t, nearest[pixels, -1]) & leads_to(s.hit, 0.5 - middle[places], central_uv[pixels])
            s.hit.uv[unbroken] = central_uv[pixels[unbroken]]
            shown = color_at(stage, t, s, p[places])
            done = waiting[pixels] & (own[places] | stands_for(stage, t, holders[pixels]))
            total[pixels] += shown * (light[pixels] * done).sum(axis=1, keepdims=True) / samples
            light[pixels] *= np.where(done, (1 - shown[:, 3:]) * t.has(Flag.TRANSLUCENT), 1)
            waiting[pixels] &= ~done
        centre = np.full_like(centre, NOBODY)
    return total
