"""What triangles show at points of the screen: inverse map, then filter."""

from typing import NamedTuple

import numpy as np

from ....plan.render.flags import Flag
from ....plan.render.passes import Transforms
from ....scene.texture import Slot
from ....values.arrays import Array, unit
from ....values.choices import Filter
from ....values.color import linear_rgba
from ...dispatch import filter_with, map_with
from ...filter.texture import Texture
from ...mapping.frame import frame_through
from ...mapping.hit import CENTRAL_RAY, Face, Hit, choose_hit, columns
from ...mapping.parallel import parallel
from ...mapping.projective import projective, projective_face
from ..draw import Triangles
from ..primitives.capsules import load_capsule, meet_capsule
from ..ray import Ray, nearest_on_segment, seen_along, share_along
from .colormap import mapped_color

DEAD_ZONE = 1 / 512


class Surface(NamedTuple):
    weights: Array
    z: Array
    extent: Array
    winding: Array
    inside: Hit
    hit: Hit
    of_capsule: Array | None = None  # its normal, in the mesh's space

    def blend(self, corner_values: Array) -> Array:
        return np.einsum("nc,nck->nk", self.weights, corner_values)


def point_at(ray: Ray, s: Surface, transforms: Transforms) -> Array:
    return np.column_stack([ray.p, s.z]) if transforms.parallel else ray.direction * s.z[:, None]


def face_normal(positions: Array) -> Array:
    return unit(np.cross(positions[:, 1] - positions[:, 0], positions[:, 2] - positions[:, 0]))


def normal_of_face(t: Triangles, s: Surface) -> Array:
    """Or of the plane that touches a capsule."""
    return face_normal(t.positions()) if s.of_capsule is None else s.of_capsule


def axes_for_face(N: Array, curved: bool) -> Array:
    """(n, 2, 3): upright U and V in each face's plane."""
    if curved:
        x, y, z = np.abs(N).T
        N = np.sign(N) * np.eye(3)[np.where(y > np.maximum(x, z), 1, np.where(x > z, 0, 2))]
    U = unit(np.where(np.abs(N[:, 1:2]) > 0.999, (1, 0, 0) - N * N[:, :1], np.cross((0, 1, 0), N)))
    return np.stack([U, np.cross(U, N)], axis=1)


def corner_uv(t: Triangles, winding: Array) -> Array:
    if t.has(Flag.UV_FROM_MESH):
        return t.corner_values(t.draw.geometry.uv)
    if (axes := t.draw.axes) is None:
        return np.zeros((len(winding), 3, 2))
    positions = t.positions()
    if t.has(Flag.UV_FROM_AXES):
        return positions @ axes[:, :3].T + axes[:, 3]
    own = axes_for_face(-winding[:, None] * face_normal(positions), t.has(Flag.CURVED))
    return (positions + axes[1, :3]) @ own.swapaxes(1, 2) * axes[0, 0]


def screen_corners(t: Triangles, T: Array, p: Array) -> tuple[Array, Array, Array]:
    """Whether each polygon is wholly in front of the eye, its four corners, and their UVs."""
    on_screen = (t.corners[..., 2] == 1).all(axis=1)
    to_parallelogram = np.array([(1, 0, 0), (0, 1, 0), (-1, 1, 1), (0, 0, 1)])
    corners, uv = to_parallelogram @ t.corners[..., :2], to_parallelogram @ T
    geometry = t.draw.geometry
    if (
        t.has(Flag.QUADS)
        and t.has(Flag.UV_FROM_MESH)
        and geometry.topology.quads is not None
        and geometry.uv is not None
    ):
        four = geometry.topology.quads[t.faces, 0] >= 0
        quads = geometry.topology.quads[t.faces[four]]
        on_screen[four] = (t.screen[quads, 2] == 1).all(axis=1)
        corners[four] = t.screen[quads, :2]
        uv[four] = geometry.uv[quads]
    return on_screen, corners - p[:, None], uv


def along_line(t: Triangles, ray: Ray, transforms: Transforms) -> tuple[Array, Array]:
    """How far along its segment each line or point is at its ray, and the depth there."""
    ends = t.positions()[:, [0, 2]] @ t.to_rays[:, :3].T + t.to_rays[:, 3]
    if transforms.optics:
        point, share = nearest_on_segment(ray, ends)
        return share, point[:, 2]
    ends[..., :2] -= ray.p[:, None] * (1 if transforms.parallel else ends[..., 2:])
    along = t.corners[:, 2, :2] - np.where(t.local[:, None] % 2, t.corners[:, 0, :2], t.corners[:, 1, :2])
    share = share_along(ends[:, 0], ends[:, 1], along, transforms.parallel)
    return share, ends[:, 0, 2] + share * (ends[:, 1, 2] - ends[:, 0, 2])


def surface_of_capsule(t: Triangles, ray: Ray, transforms: Transforms) -> Surface:
    hit = meet_capsule(load_capsule(t, transforms), ray, transforms)
    zeros = np.zeros(len(hit.z))
    along = Hit(columns(zeros, hit.share), np.zeros((len(zeros), 2, 2)), hit.z, hit.found)
    winding = transforms.handedness[t.number] * np.where(hit.from_inside, 1, -1)
    weights = columns(1 - hit.share, zeros, hit.share)
    return Surface(weights, hit.z, zeros, winding, along, along._replace(uv=columns(zeros, zeros)), unit(hit.normal))


@np.errstate(all="ignore")
def surface_at(t: Triangles, ray: Ray, transforms: Transforms) -> Surface:
    if t.has(Flag.CAPSULES):
        return surface_of_capsule(t, ray, transforms)
    p, is_parallel = ray.p, transforms.parallel
    xy, w, s = t.corners[..., :2], t.corners[..., 2:3], t.corners[..., 3:]
    seen = np.concatenate([(xy - p[:, None] * w) * (1 if is_parallel else s), w * s], axis=2)
    if transforms.optics:
        seen = seen_along(ray, t.corners[..., :3] * s)
        xy = seen[..., :2] / seen[..., 2:]
    A, B, C = seen.swapaxes(0, 1)
    if is_parallel:
        frame = frame_through(A, B, C, *np.array([(0, 0), (1, 0), (0, 1.0)]))
        inside = parallel(frame, np.zeros(2))
        winding = np.where(frame.N[:, 2] < 0, -1, 1)
    else:
        own = projective_face(A, B, C)
        inside = projective(own, CENTRAL_RAY)
        winding = np.where(own.volume < 0, -1, 1)
    depths = seen[..., 2]
    anywhere = Hit(np.full_like(p, 1 / 3), np.zeros_like(inside.jacobian), depths.mean(axis=1), np.zeros(len(p), bool))
    inside = choose_hit(inside.found & (np.abs(inside.uv).sum(axis=1) < 2), inside, anywhere)
    if t.has(Flag.LINE_OR_POINT):
        share, z = along_line(t, ray, transforms)
        inside = inside._replace(uv=columns(0 * share, share), z=z)

    T = corner_uv(t, winding)
    face = Face(A, B, C, T[:, 0], T[:, 1], T[:, 2], is_parallel, *screen_corners(t, T, p))
    face = face._replace(on_screen=face.on_screen & (not transforms.optics))
    hit = choose_hit(inside.found, map_with(t.draw.mapping, face, inside), map_with("projective", face, inside))
    weights = np.column_stack([1 - inside.uv.sum(axis=1), inside.uv])
    z = inside.z.clip(depths.min(axis=1), depths.max(axis=1))
    return Surface(weights, z, np.ptp(xy, axis=1).max(axis=1), winding, inside, hit)


def in_texels(image: Texture, uv: Array) -> Array:
    p = uv * image.size
    centre = np.floor(p) + 0.5
    return centre + (p - centre - (p - centre).clip(-DEAD_ZONE, DEAD_ZONE)) / (1 - 2 * DEAD_ZONE)


def look_up(t: Triangles, slot: Slot, image: Texture, filtering: Filter, uv: Array, jacobian: Array) -> Array:
    p = in_texels(image, uv)
    jacobian = jacobian * image.size[:, None] * (1 - DEAD_ZONE)
    if t.draw.samplers[slot].pixelated:
        enlarged = np.linalg.norm(jacobian, axis=1).max(axis=1) <= 1
        p[enlarged] = np.floor(p[enlarged]) + 0.5
        jacobian[enlarged] = 0
    value = filter_with(filtering, image, p, jacobian)
    return value.clip(0, value[:, 3:].clip(0, 1))


def tint_at(t: Triangles, s: Surface, samples: int) -> Array:
    if t.draw.scale:
        rows = np.tile(t.faces[:, None], 3) if t.has(Flag.FACE_COLORS) else t.vertices
        corners = np.asarray(t.draw.places)[rows].astype(float)
        footprint = s.inside.jacobian if samples > 1 and not t.has(Flag.LINE_OR_POINT) else np.zeros((len(rows), 2, 2))
        return t.draw.color * mapped_color(t.draw.scale, corners, s.inside.uv, footprint)
    if t.has(Flag.FACE_COLORS):
        return t.draw.color * linear_rgba(np.asarray(t.draw.geometry.face_colors)[t.faces])
    if not t.has(Flag.COLORS):
        return np.tile(t.draw.color, (len(s.z), 1))
    return t.draw.color * s.blend(linear_rgba(t.corner_values(t.draw.geometry.colors)))
