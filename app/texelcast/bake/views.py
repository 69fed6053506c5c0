"""Plans what each camera sees of a model."""

import functools
from dataclasses import replace

from ..plan.bake import View
from ..plan.render.draw_list import DrawList, objects_of
from ..plan.render.draws import Style
from ..plan.render.flags import Flag
from ..plan.render.options import RenderOptions
from ..plan.render.passes import RenderPass, Transforms
from ..plan.render.planner import Planner
from ..plan.render.shot import Shot
from ..scene.lens.projecting import optics_of, to_ray_space
from ..scene.material import Material
from ..scene.node import Node
from ..scene.placement import Placement
from ..values.arrays import Array
from ..values.image import size_of
from .photos import Prepared

LARGEST_MAP = 2048
"""What a camera sees is worked out at the size of its photograph, or with this many pixels along the longer side."""


class Viewing:
    """Makes views of one model, for samples whose places count from `origin`."""

    def __init__(self, placed: Placement, origin: Array) -> None:
        self.placed = placed
        self.origin = origin
        self._draws = DrawList(objects_of(_made_solid(placed)), Style(False, for_shadows=True))
        self._planner = Planner()

    @property
    def has_holes(self) -> bool:
        return Flag.ALPHA_TEST in self._draws.flags

    def view(self, photo: Prepared, weight_map: Array | None = None, model: Node | None = None) -> View:
        """With a `model`, the view has what the photograph holds beyond a render of that."""
        own = size_of(photo.values)
        predicted = None
        if model is not None:
            options: RenderOptions = {"samples": 1, "lighting": "none"}
            (predicted,) = self._planner.plan(Shot.of(model, photo.camera, size=own, outputs="color", options=options))
        width, height = (max(round(side * min(LARGEST_MAP / max(own), 1)), 1) for side in own)
        sized, size = photo.camera if photo.camera.size else photo.camera.replace(size=own), (width, height)
        to_rays = to_ray_space(sized, size)[:3]
        to_rays[:, 3] += to_rays[:, :3] @ self.origin
        render_pass = RenderPass(self._draws, Transforms.of(self._draws, self.placed, sized, size), size, (), 1)
        focal = min(optics_of(sized, size).focal)
        return View(render_pass, to_rays, focal, photo.values, photo.mask, photo.content, weight_map, predicted)


def _made_solid(placed: Placement) -> Placement:
    """Glass casts no shadow, but it takes texels as any surface does. Only a texture's holes let a camera through."""

    @functools.cache
    def solid(material: Material) -> Material:
        *color, alpha = material.color
        return material.replace(transmission=0, color=(*color, float(alpha > 0)), wireframe="off")

    return replace(placed, nodes=[Node(node.mesh, solid(node.material)) for node in placed.nodes])
