"""Keeps what each texel of the map of ambient occlusion shows."""

import numpy as np

from ....plan.render.flags import Flag
from ....plan.render.tolerances import TIE
from ....plan.tiles import Tile
from ....values.arrays import Array, unit
from ...light.occlusion import Surfaces
from ...mapping.hit import columns
from ..primitives.capsules import chord_of, load_capsule, local_ray
from ..ray import Ray
from ..rays import TileRays
from ..screen import NO_TRIANGLE, pixels_of
from .cover import Cover
from .depth_test import depth_test
from .order import Fragments


def depth_from(inverse_depth: Array, is_parallel: bool) -> Array:
    return -inverse_depth if is_parallel else 1 / inverse_depth


def normal_of(me: Fragments, ray: Ray, is_parallel: bool) -> Array:
    """Its products with the ray's Jacobian and direction are the inverse depth's gradient and value."""
    if is_parallel:
        return -np.column_stack([me.gradient, np.ones(len(me.gradient))])
    axes = columns(ray.jacobian[..., 0], ray.jacobian[..., 1], ray.direction).swapaxes(1, 2)
    return -np.linalg.solve(axes, np.column_stack([me.gradient, me.inverse_depth])[..., None])[..., 0]


def depth_behind(cover: Cover, triangles: Array, ray: Ray, backs: Array) -> Array:
    transforms = cover.state.render_pass.transforms
    depths = np.where(np.isfinite(backs), depth_from(backs, transforms.parallel), -np.inf)
    for places, t in cover.state.load_triangles(triangles):
        if t.has(Flag.CAPSULES):
            capsule = load_capsule(t, transforms)
            local = local_ray(capsule, ray.at(places), transforms)
            depths[places] = local.z + chord_of(capsule, local)[0][:, 1]
    return depths


@np.errstate(all="ignore")
def keep_surface(cover: Cover, backs: Array | None) -> Surfaces:
    transforms = cover.state.render_pass.transforms
    tile = Tile(0, 0, *cover.state.render_pass.size)
    rays = TileRays(transforms, tile)
    visibility = depth_test(cover, tile, rays, None, opaque_only=False).shown[:, 0]
    covered = np.flatnonzero(visibility != NO_TRIANGLE)
    ray = rays.ray_at(pixels_of(tile, covered) + 0.5)
    me = cover.fragments(visibility[covered], ray)
    z = depth_from(me.inverse_depth, transforms.parallel)

    to_world = transforms.to_world[:3, :3]
    way = ray.direction @ to_world.T
    position = np.column_stack([ray.p, z]) @ to_world.T if transforms.parallel else way * z[:, None]
    normal = normal_of(me, ray, transforms.parallel) @ np.linalg.inv(to_world)
    behind = depth_behind(
        cover, me.triangle, ray, np.full(len(z), -np.inf) if backs is None else backs.ravel()[covered]
    )
    is_solid = ~me.is_line_or_point & ~me.from_behind & (behind > z + TIE * np.abs(z))
    thickness = np.where(is_solid, (behind - z) * np.linalg.norm(way, axis=1), 0)

    def spread(values: Array, empty: float) -> Array:
        whole = np.full((tile.height * tile.width, *values.shape[1:]), empty, values.dtype)
        whole[covered] = values
        return whole.reshape(tile.height, tile.width, *values.shape[1:])

    seen_normal = unit(np.where(me.is_line_or_point[:, None], -way, normal))
    return Surfaces(
        spread(position, np.nan), spread(thickness, 0), spread(seen_normal, 0), spread(me.is_line_or_point, 0)
    )
