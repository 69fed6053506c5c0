"""Finds how the camera sees each splat."""

from typing import NamedTuple

import numpy as np

from ....plan.render.passes import RenderPass, Transforms
from ....plan.render.splats import SplatPlan
from ....plan.render.tolerances import FAINTEST_SPLAT, SPLAT_BLUR
from ....scene import transform
from ....scene.mesh import origin_of
from ....scene.splats.harmonics import harmonics_at
from ....scene.splats.splats import axes_of
from ....values.arrays import Array, unit
from .boxes import EVERYWHERE, Rim, box_of_conic, box_through_lens
from .splat import Splat


class Prepared(NamedTuple):
    """The splats that may show."""

    splat: Splat
    indices: Array  # within their sets
    depths: Array
    boxes: Array


def prepare(render_pass: RenderPass, plan: SplatPlan) -> Prepared:
    splats, *others = zip(*(_prepare_set(render_pass, plan, number) for number in range(len(plan.sets))), strict=True)
    return Prepared(Splat(*map(np.concatenate, zip(*splats, strict=True))), *map(np.concatenate, others))


@np.errstate(all="ignore")
def _prepare_set(render_pass: RenderPass, plan: SplatPlan, number: int) -> Prepared:
    transforms = render_pass.transforms
    placed = plan.sets[number]
    splats = placed.splats
    linear = placed.to_view[:, :3]
    centres = transform.apply(placed.to_view, splats.vertices - origin_of(splats))
    depths = centres[:, 2] if plan.is_planar else np.linalg.norm(centres, axis=1)
    near, far = plan.depth_range
    indices = np.flatnonzero((depths >= near) & (depths <= far) & (transforms.parallel | (depths >= 1e-18)))
    centres = centres[indices]
    depths = depths[indices]

    axes = linear @ axes_of(splats, indices)
    sight = sight_along(np.broadcast_to((0, 0, 1), centres.shape) if transforms.parallel else unit(centres))
    factor = cholesky_factor(sight, axes, blur_at(plan, sight, np.ones_like(depths) if transforms.parallel else depths))
    opacity = splats.opacities[indices] * placed.tint[3]
    if splats.antialiased:
        across = sight.mT[:, :2] @ axes
        opacity = opacity * np.sqrt(np.linalg.det(across @ across.mT).clip(0)) / (factor[:, 0, 0] * factor[:, 1, 1])
    splat = Splat(
        frame_of(transforms, sight, factor, centres),
        np.zeros_like(depths) if transforms.parallel else factor[:, 2, 2] ** 2 / (centres * centres).sum(axis=1),
        opacity,
        np.array(placed.tint[:3])
        * color_seen(splats.harmonics[indices], unit(sight[..., 2] @ np.linalg.pinv(linear).T)),
        np.full(len(indices), number),
    )
    boxes = box_of(render_pass, splat, centres, sight @ factor[..., :2])
    shown = np.flatnonzero(opacity >= FAINTEST_SPLAT)
    return Prepared(splat.at(shown), indices[shown], sorting_depth(plan, centres[shown]), boxes[shown])


def sorting_depth(plan: SplatPlan, centres: Array) -> Array:
    return centres[:, 2] if plan.is_planar else np.abs(centres).max(axis=1, initial=0)


def color_seen(harmonics: Array, directions: Array) -> Array:
    return (0.5 + np.einsum("nk,nkc->nc", harmonics_at(directions, harmonics.shape[1]), harmonics)).clip(0)


def sight_along(directions: Array) -> Array:
    """(n, 3, 3). Any two directions across the sight will do."""
    across = unit(np.cross(directions, np.eye(3)[np.abs(directions).argmin(axis=1)]))
    return np.stack([across, np.cross(directions, across), directions], axis=-1)


def blur_at(plan: SplatPlan, sight: Array, depths: Array) -> Array:
    screen = np.broadcast_to(np.eye(3, 2), (len(sight), 3, 2)) if plan.is_planar else sight[..., :2]
    sizes = np.sqrt(SPLAT_BLUR) * np.array([*plan.pixel_size, min(plan.pixel_size)])
    return np.dstack([screen, sight[..., 2]]) * sizes * depths[:, None, None]


def cholesky_factor(sight: Array, axes: Array, blur: Array) -> Array:
    """Of the covariance that both sets of axes add up to. QR finds it without forming that."""
    factor = np.linalg.qr((sight.mT @ np.dstack([axes, blur])).mT).R.mT
    return np.asarray(factor * np.sign(factor.diagonal(axis1=1, axis2=2))[:, None])


def frame_of(transforms: Transforms, sight: Array, factor: Array, centres: Array) -> Array:
    frame = np.linalg.solve(factor, sight.mT)
    frame[:, 2] *= factor[:, 2, 2:]
    if not transforms.parallel:
        frame[:, 2] /= np.linalg.norm(centres, axis=1, keepdims=True)
        return np.asarray(frame @ transforms.to_view[:3, :3])
    frame[:, 2] *= -1
    return np.asarray(frame @ (transforms.to_view[:3, (0, 1, 3)] - centres[..., None] * (0, 0, 1)))


def box_of(render_pass: RenderPass, splat: Splat, centres: Array, spread: Array) -> Array:
    transforms = render_pass.transforms
    reach = 2 * np.log(splat.opacity / FAINTEST_SPLAT)
    clearance = 1 - reach * splat.curvature
    to_rays = np.linalg.inv(transforms.to_view)
    rim = Rim(transform.apply(to_rays, centres), to_rays[:3, :3] @ spread * np.sqrt(reach / clearance)[:, None, None])
    if transforms.parallel:
        rim.centre[:, 2] = 1
        rim.axes[:, 2] = 0
    box = box_through_lens(transforms.optics, splat, rim) if transforms.optics else box_of_conic(rim, render_pass.size)
    is_known = (clearance >= 1e-3) & np.isfinite(box).all(axis=1)
    return np.where(is_known[:, None], box, EVERYWHERE)
