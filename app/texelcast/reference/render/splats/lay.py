"""Lays the front slab over the results, and gives the data outputs where it is half opaque."""

import numpy as np

from ....plan.render.passes import RenderPass
from ....plan.render.splats import SplatPlan
from ....scene.transform import apply
from ....values.arrays import Array
from ....values.color import premultiplied
from ....values.outputs import LAYOUTS, PICTURES, Output
from ...texture.color import straight
from ..shading.veil import splats_over, splats_over_light
from .blend import Blended
from .splat import point_along


def lay(render_pass: RenderPass, plan: SplatPlan, blended: Blended, results: dict[Output, Array]) -> None:
    shown = np.flatnonzero(blended.slabs.sums[0, :, 3] > 0)
    sums = blended.slabs.sums[0, shown]
    if (color := results.get("color")) is not None:
        color[shown] = np.rint(255 * straight(splats_over(sums, premultiplied(color[shown] / 255))).clip(0, 1))
    if (radiance := results.get("radiance")) is not None:
        radiance[shown] = straight(splats_over_light(sums, premultiplied(radiance[shown])))
    put_lead(render_pass, plan, blended, shown[sums[:, 3] >= 0.5], results)


def put_lead(
    render_pass: RenderPass, plan: SplatPlan, blended: Blended, pixels: Array, results: dict[Output, Array]
) -> None:
    transforms = render_pass.transforms
    points = point_along(blended.rays[pixels], blended.depth[pixels], transforms.parallel)
    in_view = points @ transforms.to_view[:3, :3].T
    own: dict[Output, Array] = {
        "depth": points[:, 2],
        "distance": points[:, 2] if transforms.parallel else np.linalg.norm(in_view, axis=1),
        "position": apply(transforms.to_world, points),
        "object_id": np.array([each.object_id for each in plan.sets])[blended.set[pixels]],
        "vertex_id": blended.vertex[pixels],
    }
    for name, values in results.items():
        if name not in PICTURES:
            values[pixels] = own[name].reshape(-1, values.shape[1]) if name in own else LAYOUTS[name].empty
