"""Which points a camera sees."""

import numpy as np
from numpy.typing import ArrayLike

from ..plan.bake import TraceJob
from ..plan.bvh import Bvh
from ..plan.geometry import geometry_of
from ..plan.render.draw_list import DrawList, objects_of
from ..plan.render.draws import Style
from ..plan.render.flags import Flag
from ..plan.render.options import completed
from ..plan.render.passes import RenderPass, Transforms
from ..plan.render.sections import sections_of
from ..plan.render.shot import camera_of, clipped, frame_size
from ..render.renderer import Renderer, engine_of
from ..scene import transform
from ..scene.camera import Camera
from ..scene.foreign import as_node
from ..scene.lens.model import model_of
from ..scene.lens.projecting import to_ray_space
from ..scene.node import Node
from ..scene.placement import Placement, placed_now
from ..values.arguments import coordinates
from ..values.arrays import Array, Size
from ..values.choices import Backend
from ..values.color import rgba


def visible(
    scene: Node,
    camera: Camera,
    points: ArrayLike,
    size: Size | None = None,
    *,
    clip: ArrayLike | None = None,
    backend: Backend = "gpu",
    renderer: Renderer | None = None,
) -> Array:
    """Whether the camera sees each of the world points (n, 3), as (n,) bool.

    A point is seen if it lies in the image, and no face is between it and the eye. It may lie on a face itself. Each
    point has a ray of its own, so `size` decides only what is in the image. Lines, points and holes hide nothing.
    Spheres and tubes do, but not a point that lies inside them, such as a sphere's own centre.

    `clip` is that of `render`. What is cut away hides nothing, and a cap does. A point is not seen if it lies beyond a
    plane that cuts the whole scene.
    """
    root, given = as_node(scene), coordinates(points, 3)
    size = frame_size(root, size, camera=camera)
    camera = camera_of(root, camera, size)
    options = completed({"clip": clip}, getattr(root, "options", ()))
    placed = clipped(placed_now(root), options["clip"])
    flat = given.reshape(-1, 3).astype(float)
    with np.errstate(all="ignore"):
        pixels, local = camera.project(flat, size)[:, :2], transform.apply(camera.view, flat)
    depth = local[:, 2] if model_of(camera.lens).is_planar else np.linalg.norm(local, axis=1)
    near = camera.near or 0
    seen = ((pixels >= 0) & (pixels <= size)).all(axis=1) & (depth >= near) & (depth <= (camera.far or np.inf))
    if placed.is_cut:
        seen &= ~_are_cut_away(flat, placed.cuts, 1e-5 * np.linalg.norm(flat - camera.position, axis=1))

    cap_color = None if options["cap_color"] is None else rgba("cap_color", options["cap_color"])
    draws = DrawList(objects_of(placed), Style(False, for_data=True), sections=sections_of(placed, cap_color))
    if draws.face_draws and seen.any():
        render_pass = RenderPass(draws, Transforms.of(draws, placed, camera, size), size, (), 1)
        with engine_of(renderer, backend) as engine:
            seen[seen] = ~engine.trace(_job(render_pass, placed, camera, flat[seen], depth[seen]))
    return seen.reshape(given.shape[:-1])


def _are_cut_away(points: Array, cuts: Array, margins: Array) -> Array:
    shared = np.reshape([plane for plane in cuts[0] if (cuts == plane).all(axis=2).any(axis=1).all()], (-1, 4))
    heights = points @ shared[:, :3].T + shared[:, 3]
    return np.asarray((heights > margins[:, None] * np.linalg.norm(shared[:, :3], axis=1)).any(axis=1))


def _job(render_pass: RenderPass, placed: Placement, camera: Camera, points: Array, depth: Array) -> TraceJob:
    corners, sources, fronts = _faces(render_pass.draws, placed)
    origin = np.median(points, axis=0)
    scale = 1 / (np.abs(corners - origin).max() or 1)
    corners, starts = (corners - origin) * scale, (points - origin) * scale
    if camera.projection == "parallel":  # no ray need run further than across the scene
        back = -np.linalg.inv(camera.view[:3, :3])[:, 2] * scale
        reach = 2 * (np.linalg.norm(starts, axis=1) + 1) / np.linalg.norm(back)
        ways = back * np.minimum(depth - (camera.near or 0), reach)[:, None]
    else:
        ways = (camera.position - points) * scale * (1 - (camera.near or 0) / depth)[:, None]
    # Points that came from a frame are off their faces by float32's rounding, of their distance and of their place.
    margins = 4e-6 * np.linalg.norm(ways, axis=1).clip(None, 4) + 2e-7 * np.abs(points).max(axis=1) * scale

    bvh = Bvh.over(corners, fronts)
    to_rays = (
        to_ray_space(camera, render_pass.size)[:3] @ transform.translation(origin) @ np.diag([*[1 / scale] * 3, 1])
    )
    return TraceJob(render_pass, bvh, sources[bvh.numbers], starts, ways, margins, to_rays)


def _faces(draws: DrawList, placed: Placement) -> tuple[Array, Array, Array]:
    """All faces: their corners in the world, their draws and numbers, and their fronts."""
    parts = []
    for number, (draw, index) in enumerate(zip(draws.draws[: draws.face_draws], draws.object_ids, strict=False)):
        mesh = draw.geometry if Flag.CAP in draw.flags else geometry_of(placed.posed(index))
        matrix = placed.matrices[index]
        count = len(draw.indices)
        front = np.linalg.slogdet(matrix).sign * (Flag.ONE_SIDED in draw.flags)
        sources = np.column_stack([np.full(count, number), np.arange(count)])
        corners = transform.apply(matrix, mesh.vertices)[
            draw.indices if Flag.CAPSULES in draw.flags else mesh.triangles
        ]
        if Flag.CAPSULES in draw.flags:  # two corners of its box, as a face with no area
            reach = np.asarray(mesh.radii)[draw.indices, None] * np.linalg.norm(matrix[:3, :3], axis=1)
            low = (corners - reach).min(axis=1)
            corners = np.stack([low, low, (corners + reach).max(axis=1)], axis=1)
        parts.append((corners, sources, np.full(count, front)))
    corners, sources, fronts = map(np.concatenate, zip(*parts, strict=True))
    return corners, sources, fronts
