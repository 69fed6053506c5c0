"""Plans what each camera sees of a model."""

from collections.abc import Iterator

from ..plan.bake import Sites, View
from ..plan.render.draw_list import DrawList, objects_of
from ..plan.render.draws import Style
from ..plan.render.passes import Poses, RenderPass
from ..scene.lens.projecting import optics_of, to_ray_space
from ..scene.placement import Placement
from ..values.image import size_of
from .photos import Photos

LARGEST_MAP = 2048
"""What a camera sees is worked out at the size of its photograph, or with this many pixels along the longer side."""


def views_of(photos: Photos, placed: Placement, sites: Sites) -> Iterator[View]:
    draws = DrawList(objects_of(placed), Style(False, for_shadows=True))
    for camera, values, mask in photos:
        own = size_of(values)
        width, height = (max(round(side * min(LARGEST_MAP / max(own), 1)), 1) for side in own)
        sized, size = camera.replace(size=camera.size or own), (width, height)
        to_rays = to_ray_space(sized, size)[:3]
        to_rays[:, 3] += to_rays[:, :3] @ sites.origin
        render_pass = RenderPass(draws, Poses.of(draws, placed, sized, size), size, (), 1)
        yield View(render_pass, to_rays, min(optics_of(sized, size).focal), values, mask, photos.content)
