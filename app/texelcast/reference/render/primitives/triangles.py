"""Stage 1, for faces: each vertex goes from its mesh to the screen."""

from ....plan.render.draws import Draw
from ....plan.render.passes import Transforms
from ....scene.transform import apply
from ....values.arrays import Array
from ..screen import on_screen


def in_ray_space(draw: Draw, to_rays: Array) -> Array:
    return apply(to_rays, draw.geometry.vertices - draw.geometry.origin)


def transform(draw: Draw, to_rays: Array, transforms: Transforms) -> Array:
    return on_screen(in_ray_space(draw, to_rays), transforms)
