"""Before stage 1: poses the meshes that have a skin or morph targets. `Rig.deform` does the arithmetic."""

import copy
from dataclasses import replace

from ...plan.render.passes import RenderPass


def deformed(render_pass: RenderPass) -> RenderPass:
    posed = {}
    draws = copy.copy(render_pass.draws)
    for (draw, _), pose in zip(draws.rigged, render_pass.transforms.deformations, strict=True):
        if draw.rig:
            geometry = copy.copy(draw.geometry)
            geometry.vertices, normals, geometry.tangents = draw.rig.deform(pose)
            posed[draw] = replace(draw, geometry=geometry, normals=None if draw.normals is None else normals)
    draws.draws = [posed.get(draw, draw) for draw in draws.draws]
    return replace(render_pass, draws=draws)
