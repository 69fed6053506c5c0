"""Spheres and tubes are capsules: the hull of two balls. Each ray meets that exact shape."""

from typing import NamedTuple

import numpy as np

from ....plan.render.flags import Flag
from ....plan.render.passes import Transforms
from ....plan.render.tolerances import STEEPEST_TAPER
from ....scene.transform import apply
from ....values.arrays import Array, unit
from ...mapping.hit import dot
from ..draw import Triangles
from ..ray import Ray
from .cuts import heights_of

NO_CHORD = (np.inf, -np.inf)


class Capsule(NamedTuple):
    """n of them. Their own space is the mesh's, with the first ball at the origin."""

    start: Array  # in ray space
    to_rays: Array  # (3, 3)
    from_rays: Array
    axis: Array
    spine: Array
    radii: Array  # (n, 2)
    cuts: Array  # (n, planes, 4)
    ring: Array | None = None  # (n, 2), of a SILHOUETTE

    @property
    def taper(self) -> Array:
        return taper_of(self)


class LocalRay(NamedTuple):
    origin: Array
    way: Array
    z: Array


class CapsuleHit(NamedTuple):
    z: Array
    share: Array
    normal: Array
    found: Array
    from_inside: Array


def taper_of(capsule: Capsule) -> Array:
    narrowing = (capsule.radii[:, 0] - capsule.radii[:, 1]) / np.maximum(capsule.spine, 1e-200)
    return narrowing.clip(-STEEPEST_TAPER, STEEPEST_TAPER)


def grown(capsule: Capsule, amounts: Array) -> Capsule:
    """By (n, 2), or (n, 1) for both balls."""
    return capsule._replace(radii=(capsule.radii + amounts).clip(0))


def with_cuts_moved(capsule: Capsule, outwards: Array) -> Capsule:
    cuts = capsule.cuts.copy()
    cuts[..., 3] -= outwards * np.linalg.norm(cuts[..., :3], axis=2)
    return capsule._replace(cuts=cuts)


def with_ring_around_cuts(capsule: Capsule) -> Capsule:
    if capsule.ring is None:
        return capsule
    thinness = (capsule.cuts[..., 3] / capsule.radii[:, :1]).clip(0, 1) * (capsule.spine == 0)[:, None]
    return with_cuts_moved(capsule, capsule.ring[:, :1] * (1 - 2 * thinness))


def pixel_width_at(points: Array, from_rays: Array, transforms: Transforms) -> Array:
    depth = np.linalg.norm(points, axis=-1) * transforms.pixel_angle if transforms.optics else points[..., 2].clip(0)
    return (np.ones_like(depth) if transforms.parallel else depth) * np.linalg.norm(from_rays[:, 0])


def load_capsule(t: Triangles, transforms: Transforms) -> Capsule:
    first, _, second = t.positions().swapaxes(0, 1)
    radii = t.corner_values(t.draw.geometry.radii)[:, [0, 2]]
    length = np.linalg.norm(second - first, axis=1)
    axis = np.where(length[:, None] > 0, unit(second - first), (1, 0, 0))
    cuts = np.dstack([np.broadcast_to(t.cuts[:, :3], (len(first), len(t.cuts), 3)), heights_of(t)[:, 0]])
    to_rays = t.to_rays[:, :3]
    from_rays = np.linalg.inv(to_rays) if np.linalg.det(to_rays) else np.full((3, 3), np.nan)
    capsule = Capsule(apply(t.to_rays, first), to_rays, from_rays, axis, length, radii, cuts)
    if not t.has(Flag.SILHOUETTE):
        return capsule
    ends = np.stack([capsule.start, end_of(capsule)], axis=1)
    ring = t.draw.radius * pixel_width_at(ends, from_rays, transforms) * radii.any(axis=1, keepdims=True)
    return grown(capsule, ring)._replace(ring=ring)


def local_ray(capsule: Capsule, ray: Ray, transforms: Transforms) -> LocalRay:
    z = dot(capsule.start, ray.direction) if transforms.optics else capsule.start[:, 2]
    point = np.column_stack([ray.p, z]) if transforms.parallel else ray.direction * z[:, None]
    return LocalRay((point - capsule.start) @ capsule.from_rays.T, ray.direction @ capsule.from_rays.T, z)


def joined(chord: Array, other: Array) -> Array:
    return np.column_stack([np.minimum(chord[:, 0], other[:, 0]), np.maximum(chord[:, 1], other[:, 1])])


def chord_of_ball(origin: Array, way: Array, radius: Array) -> Array:
    middle = -dot(origin, way) / dot(way, way)
    closest = origin + middle[:, None] * way
    room = radius**2 - dot(closest, closest)
    half = np.sqrt(room.clip(0) / dot(way, way))
    return np.where(room[:, None] > 0, np.column_stack([middle - half, middle + half]), NO_CHORD)


def chord_of_side(capsule: Capsule, origin: Array, way: Array) -> Array:
    """In float64, the plain discriminant will do."""
    squared_cosine = 1 - capsule.taper**2
    height = dot(origin, capsule.axis)
    climb = dot(way, capsule.axis)
    radius = capsule.radii[:, 0] - capsule.taper * height
    growth = -capsule.taper * climb
    off = np.cross(origin, capsule.axis)
    drift = np.cross(way, capsule.axis)
    a = squared_cosine * dot(drift, drift) - growth**2
    b = squared_cosine * dot(off, drift) - radius * growth
    c = squared_cosine * dot(off, off) - radius**2
    q = -b - np.copysign(np.sqrt(b * b - a * c), b)
    chord = np.tile(NO_CHORD, (len(origin), 1))
    for root in (q / a, c / q):
        touched = (height + root * climb - capsule.taper * capsule.radii[:, 0]) / squared_cosine
        counts = (b * b > a * c) & (touched >= 0) & (touched <= capsule.spine)
        chord = joined(chord, np.where(counts[:, None], root[:, None], NO_CHORD))
    return chord


def uncut_chord(capsule: Capsule, ray: LocalRay) -> Array:
    first = chord_of_ball(ray.origin, ray.way, capsule.radii[:, 0])
    second = chord_of_ball(ray.origin - capsule.spine[:, None] * capsule.axis, ray.way, capsule.radii[:, 1])
    return joined(joined(first, second), chord_of_side(capsule, ray.origin, ray.way))


@np.errstate(all="ignore")
def chord_of(capsule: Capsule, ray: LocalRay) -> tuple[Array, Array]:
    """The chords (n, 2), and at each end of them the normal of the plane that it lies in, or else 0."""
    chord = uncut_chord(capsule, ray)
    caps = np.zeros((len(chord), 2, 3))
    for cut in capsule.cuts.swapaxes(0, 1):
        height = dot(cut[:, :3], ray.origin) + cut[:, 3]
        climb = dot(cut[:, :3], ray.way)
        crossing = -height / climb
        is_shorter = np.column_stack([(climb < 0) & (crossing > chord[:, 0]), (climb > 0) & (crossing < chord[:, 1])])
        chord = np.where(is_shorter, crossing[:, None], chord)
        caps = np.where(is_shorter[..., None], cut[:, None, :3], caps)
        chord[(climb == 0) & (height > 0)] = NO_CHORD
    return chord, caps


def closest_approach(capsule: Capsule, ray: LocalRay) -> Array:
    way = unit(ray.way)
    across = capsule.axis - way * dot(capsule.axis, way)[:, None]
    height = (dot(ray.origin, across) / np.maximum(dot(across, across), 1e-12)).clip(0, capsule.spine)
    return -dot(ray.origin - height[:, None] * capsule.axis, way) / np.linalg.norm(ray.way, axis=1)


@np.errstate(all="ignore")
def meet_capsule(capsule: Capsule, ray: Ray, transforms: Transforms) -> CapsuleHit:
    local = local_ray(capsule, ray, transforms)
    chord, caps = chord_of(with_ring_around_cuts(capsule), local)
    enters, leaves = chord.T
    found = (enters <= leaves) & (local.z + leaves >= transforms.near)
    from_inside = found & (local.z + enters < transforms.near)
    if capsule.ring is not None:
        inner = chord_of(grown(capsule, -capsule.ring), local)[0]
        found = from_inside = found & (inner[:, 0] > inner[:, 1])
    travel = np.where(found, np.where(from_inside, leaves, enters), closest_approach(capsule, local))

    point = local.origin + travel[:, None] * local.way
    slope = capsule.taper / np.sqrt(1 - capsule.taper**2)
    girth = np.linalg.norm(np.cross(point, capsule.axis), axis=1)
    height = (dot(point, capsule.axis) - slope * girth).clip(0, capsule.spine)
    share = height / np.maximum(capsule.spine, 1e-300)
    cap = np.where(from_inside[:, None], caps[:, 1], caps[:, 0])
    normal = np.where(cap.any(axis=1, keepdims=True), cap, point - height[:, None] * capsule.axis)
    return CapsuleHit(local.z + travel, share, normal, found, from_inside)


@np.errstate(all="ignore")
def gradient_of_hit(capsule: Capsule, hit: CapsuleHit, ray: Ray, transforms: Transforms) -> Array:
    normal = hit.normal @ capsule.from_rays
    facing = dot(normal, ray.direction) * (1 if transforms.parallel else hit.z)
    return np.einsum("ni,nij->nj", normal, ray.jacobian) / facing[:, None]


def end_of(capsule: Capsule) -> Array:
    return capsule.start + (capsule.spine[:, None] * capsule.axis) @ capsule.to_rays.T
