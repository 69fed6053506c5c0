"""Ambient occlusion: from a map of surfaces to the share of its sky that each of them sees."""

from typing import NamedTuple

import numpy as np

from ...plan.render.passes import OcclusionPlan
from ...plan.render.tolerances import (
    LEAST_THICKNESS,
    OCCLUSION_BLURS,
    OCCLUSION_SLICES,
    OCCLUSION_STEPS,
    SHEET_THICKNESS,
)
from ...values.arrays import Array, unit
from ..mapping.hit import dot


class Surfaces(NamedTuple):
    """Each field has the map's height and width. The position is NaN where nothing shows."""

    position: Array
    thickness: Array  # along the ray, or else 0
    normal: Array
    is_point: Array


class Openness(NamedTuple):
    position: Array
    share: Array


class Slice(NamedTuple):
    position: Array
    normal: Array
    across: Array
    tilt: Array
    upright: Array
    tangent: Array


def map_xy(plan: OcclusionPlan, texels: Array) -> tuple[Array, Array]:
    """As an index: the rows, and the columns."""
    width, height = plan.surfaces.size
    x, y = texels.T
    return y.clip(0, height - 1), x % width if plan.goes_round else x.clip(0, width - 1)


def texel_width_at(plan: OcclusionPlan, position: Array) -> Array:
    distance = np.linalg.norm(position, axis=1)
    return plan.texel_size * (np.ones_like(distance) if plan.surfaces.transforms.parallel else distance)


def likeness(plan: OcclusionPlan, offset: Array, normal: Array, texel_width: Array, is_point: Array | bool) -> Array:
    tolerance = np.where(is_point, np.maximum(texel_width, 0.1 * plan.reach), 0.5 * texel_width)
    is_near = np.linalg.norm(offset, axis=1) < np.where(is_point, np.inf, np.maximum(plan.reach, 8 * texel_width))
    return np.where(is_near, (1 + (dot(offset, normal) / tolerance) ** 2) ** -2, 0)


def way_to(plan: OcclusionPlan, position: Array) -> Array:
    transforms = plan.surfaces.transforms
    return unit(np.broadcast_to(transforms.to_world[:3, 2], position.shape) if transforms.parallel else position)


def slice_at(plan: OcclusionPlan, position: Array, normal: Array, angle: Array) -> Slice:
    to_eye = -way_to(plan, position)
    up = unit(np.cross(to_eye, plan.surfaces.transforms.to_world[:3, :3] @ (0.96, 0.28, 0)))
    across = np.cos(angle)[:, None] * np.cross(up, to_eye) + np.sin(angle)[:, None] * up
    within = np.column_stack([np.maximum(dot(normal, to_eye), 1e-4), dot(normal, across)])
    tilt = unit(within)
    tangent = tilt[:, :1] * across - tilt[:, 1:] * to_eye
    return Slice(position, normal, across, tilt, np.linalg.norm(within, axis=1), tangent)


def surface_towards(plan: OcclusionPlan, surfaces: Surfaces, position: Array) -> tuple[Array, Array]:
    """Its position and its thickness."""
    transforms = plan.surfaces.transforms
    point = position @ np.linalg.inv(transforms.to_world[:3, :3]).T
    if optics := transforms.optics:
        p = optics.pixels_of(unit(point))[0]
        is_ahead = (optics.period > 0) | (unit(point)[:, 2] >= np.cos(optics.limit))
    else:
        p = point[:, :2] / (1 if transforms.parallel else point[:, 2:])
        is_ahead = transforms.parallel | (point[:, 2] > 0)
    is_seen = is_ahead & ((p >= 0) & (p <= plan.surfaces.size)).all(axis=1)
    at = map_xy(plan, np.where(is_seen[:, None], p, 0).astype(int))
    return np.where(is_seen[:, None], surfaces.position[at], np.nan), surfaces.thickness[at]


def sector_of(own: Slice, offset: Array, side: int, dither: Array) -> Array:
    height = dot(offset, own.normal).clip(0) / own.upright
    sine = np.sqrt((1 - height**2 / np.maximum(dot(offset, offset), 1e-300)).clip(0))
    return np.floor(16 * (sine * np.where(height > 0, np.sign(dot(offset, own.tangent)), side) + 1) + dither)


def blocked_by(
    plan: OcclusionPlan, own: Slice, surface: tuple[Array, Array], side: int, least_thickness: Array, dither: Array
) -> Array:
    """(n, 32) bool."""
    position, thickness = surface
    offset = position - own.position
    way = way_to(plan, position)
    middle = -dot(offset, way)
    half_chord = np.sqrt((plan.reach**2 - dot(offset, offset) + middle**2).clip(0))
    thickness = np.where(thickness > 0, thickness, SHEET_THICKNESS * plan.reach * (middle < half_chord))
    thickness = np.where(thickness > 0, np.maximum(thickness, least_thickness), 0)
    enters = (middle - half_chord).clip(0)
    leaves = np.minimum(middle + half_chord, thickness)
    front, back = (sector_of(own, offset + each[:, None] * way, side, dither)[:, None] for each in (enters, leaves))
    sectors = np.arange(32)
    return (enters < leaves)[:, None] & (np.minimum(front, back) <= sectors) & (sectors < np.maximum(front, back))


def blocked_along(plan: OcclusionPlan, surfaces: Surfaces, own: Slice, dither: Array) -> Array:
    first = texel_width_at(plan, own.position)
    nearness = 0 * first if plan.surfaces.transforms.parallel else plan.reach / np.linalg.norm(own.position, axis=1)
    last = plan.reach / np.sqrt(np.maximum(1 - nearness**2, 0.25))
    span = last.clip(first, first * max(plan.surfaces.size)) - first
    blocked = np.zeros((len(first), 32), bool)
    for step in range(OCCLUSION_STEPS):
        for side in (1, -1):
            share = (step + (dither[:, 0] + 0.618034 * (2 * step + (side < 0))) % 1) / OCCLUSION_STEPS
            surface = surface_towards(
                plan, surfaces, own.position + side * (first + span * share**2)[:, None] * own.across
            )
            blocked |= blocked_by(
                plan, own, surface, side, LEAST_THICKNESS * span * share / OCCLUSION_STEPS, dither[:, 1]
            )
    return blocked


def sky_of(own: Slice, blocked: Array) -> Array:
    """(2, n): how much is open, and how much there is."""
    sines = (np.arange(32) // 4 - 3.5) / 4
    weights = np.abs(own.tilt @ np.array([sines, np.sqrt(1 - sines**2)])) * own.upright[:, None]
    return np.array([(weights * ~blocked).sum(axis=1), weights.sum(axis=1)])


def blur(
    plan: OcclusionPlan, surfaces: Surfaces, shares: Array, texels: Array, stride: tuple[int, int], contrast: float
) -> Array:
    own = map_xy(plan, texels)
    position = surfaces.position[own]
    width = texel_width_at(plan, position)
    region = plan.region
    sums = np.array([1 - shares[own], np.ones(len(texels))])
    for gap in (-2, -1, 1, 2):
        there = texels + gap * np.array(stride)
        is_known = ((there >= region[:2]) & (there < np.add(region[:2], region.size))).all(axis=1)
        is_known |= plan.goes_round and stride[1] == 0
        other = map_xy(plan, there)
        offset = surfaces.position[other] - position
        weight = is_known * likeness(plan, offset, surfaces.normal[own], width, surfaces.is_point[own]) / abs(gap)
        weight /= 1 + ((shares[other] - shares[own]) / contrast) ** 2
        sums += (weight * (1 - shares[other]), weight)
    return 1 - sums[0] / sums[1]


@np.errstate(all="ignore")
def openness_of(plan: OcclusionPlan, surfaces: Surfaces) -> Openness:
    texels = np.argwhere(~np.isnan(surfaces.position[plan.region.region][..., 0]))[:, ::-1] + plan.region[:2]
    own = map_xy(plan, texels)
    place = (4 * (texels[:, 1] % 4) + texels[:, 0] % 4)[:, None]
    dither = ((place * (7, 3, 1) + place // 4 * (0, 2, 0)) % 16 + 0.5) / 16
    sky = np.zeros((2, len(texels)))
    for number in range(OCCLUSION_SLICES):
        angle = np.pi * (number + dither[:, 2]) / OCCLUSION_SLICES
        each = slice_at(plan, surfaces.position[own], surfaces.normal[own], angle)
        sky += sky_of(each, blocked_along(plan, surfaces, each, (dither + number / 2) % 1))
    shares = np.ones(surfaces.thickness.shape)
    shares[own] = np.where(sky[0] < sky[1], sky[0] / sky[1], 1)
    for stride, contrast in OCCLUSION_BLURS:
        shares[own] = blur(plan, surfaces, shares, texels, stride, contrast)
    return Openness(surfaces.position, shares)
