"""Asks, for each sample of a surface, which pixel of a photograph lands there, and adds what it shows to its sum."""

from typing import NamedTuple

import numpy as np

from ...plan.bake import OUTWEIGHED, Sight, SurfaceSamples, View
from ...scene.transform import apply
from ...values.arrays import Array
from ...values.image import size_of
from ..filter.area import filter_area
from ..filter.bicubic import filter_bicubic
from ..filter.ellipse import bounded
from ..filter.texture import Texture, texel
from ..filter.trilinear import in_level
from ..mapping.hit import determinant, dot, inverse
from .photo import inverse_depth_in_map, pixel_deep
from .weight_map import weight_map_at


class Sighting(NamedTuple):
    p: Array  # NaN if it is not in view
    jacobian: Array
    inverse_depth: Array
    rise: Array


def sighting_of(view: View, q: Array, steps: Array) -> Sighting:
    """`steps` is (n, 3, 2)."""
    transforms, z = view.render_pass.transforms, q[:, 2:]
    if transforms.parallel:
        return Sighting(q[:, :2], steps[:, :2], -q[:, 2], -steps[:, 2])
    if not transforms.optics:
        p = q[:, :2] / np.where(z > 0, z, np.nan)
        return Sighting(
            p, (steps[:, :2] - p[..., None] * steps[:, 2:]) / z[..., None], 1 / q[:, 2], -steps[:, 2] / z**2
        )
    inverse_depth = 1 / np.linalg.norm(q, axis=1, keepdims=True)
    p, jacobian = transforms.optics.pixels_of(q * inverse_depth)
    return Sighting(
        p,
        jacobian @ steps * inverse_depth[..., None],
        inverse_depth[:, 0],
        -(q[:, None] @ steps)[:, 0] * inverse_depth**3,
    )


def is_hidden(view: View, inverse_depth: Array, sighting: Sighting) -> Array:
    lean, corner = (
        (sighting.rise[:, None] @ inverse(sighting.jacobian))[:, 0],
        np.floor(np.nan_to_num(sighting.p) - 0.5).astype(int),
    )
    level, hidden = sighting.inverse_depth + 1.5 * pixel_deep(view, sighting.inverse_depth), np.zeros(len(corner))
    for step in np.ndindex(2, 2):
        off = corner + step + 0.5 - sighting.p
        hidden += (inverse_depth_in_map(inverse_depth, corner + step) > level + dot(lean, off).clip(0)) * (
            1 - np.abs(off)
        ).prod(1)
    return ~(hidden < 0.25)


def weight_of(view: View, photo: Texture, major: Array, minor: Array, from_behind: Array, p: Array) -> Array:
    at_border = (
        1 if view.goes_round else (np.minimum(p, photo.size - p).min(axis=1) / (0.04 * photo.size.min())).clip(0, 1)
    )
    fade = in_level(photo, np.full(len(p), view.fade_level), p)[:, 3].clip(0.01) ** 8 * at_border**2
    return (minor**3 / major) ** 2 * (fade + 1e-4) * np.where(from_behind, 1e-4, 1)


def blur_of(jacobian: Array) -> Array:
    pixel = np.square(inverse(jacobian)).sum(axis=2)
    variance = (pixel + 1) / 12
    return np.fmin(0.42 * np.sqrt(variance), 0.25)


def vote(sums: Array, samples: Array, labels: Array, weights: Array) -> None:
    known = sums[samples, :4] == labels[:, None]
    chosen = np.where(known.any(axis=1), known.argmax(axis=1), sums[samples, 4:].argmin(axis=1))
    sums[samples, chosen] = labels
    sums[samples, 4 + chosen] += weights


@np.errstate(all="ignore")
def gather(
    samples: SurfaceSamples, view: View, inverse_depth: Array, photo: Texture, sums: Array, moments: Array
) -> Sight:
    transforms, q = view.render_pass.transforms, apply(view.to_rays, samples.places)
    sighting = sighting_of(view, q, view.to_rays[:, :3] @ samples.steps[samples.patches].swapaxes(1, 2))
    turn, (farthest, nearest) = determinant(sighting.jacobian), transforms.inverse_depth_range
    clipped = 1 / q[:, 2] if transforms.clips_by_z else sighting.inverse_depth
    inside = (
        ((sighting.p >= 0) & (sighting.p <= size_of(inverse_depth))).all(axis=1)
        & (clipped >= farthest)
        & (clipped <= nearest)
    )
    seen = np.flatnonzero(inside & (np.abs(turn) > 0) & ~is_hidden(view, inverse_depth, sighting))

    scale = photo.size / size_of(inverse_depth)
    p, jacobian = sighting.p[seen] * scale, bounded(sighting.jacobian[seen] * scale[:, None])
    major, minor = np.linalg.svd(jacobian, compute_uv=False).T
    value = texel(photo, np.floor(p)) if view.content == "labels" else filter_bicubic(photo, p, jacobian)
    widest = 1.5 if view.weight_map is None else 0.7
    wide = (view.content != "color") | (major > widest) | (np.abs(value[:, 3] - 1) > 1e-3)
    if view.content != "labels":
        value[wide] = filter_area(photo, p[wide], jacobian[wide])
    from_behind = turn[seen] * samples.fronts[samples.patches[seen]] * np.linalg.det(view.to_rays[:, :3]) > 0
    merit, counts = weight_of(view, photo, major, minor, from_behind, p), np.ones(len(seen), bool)
    if view.weight_map is not None:
        merit *= weight_map_at(view.weight_map, p, size_of(view.values))[:, 3]
        counts = ~(merit < OUTWEIGHED * sums[seen, 3])
    weight, kept = (value[:, 3] * merit).clip(1e-30), counts & (value[:, 3] > 0.05)
    if view.gives_moments:
        grey = value[:, :3].mean(axis=1) / value[:, 3]
        moments[seen[kept]] += (weight[:, None] * np.column_stack([blur_of(jacobian), grey**2, weight]))[kept]
    if view.content == "labels":
        vote(sums, seen[kept], np.rint(value[kept, 0] / value[kept, 3]), weight[kept])
    else:
        sums[seen[kept]] += value[kept] * (weight[kept] / value[kept, 3])[:, None]
    return Sight.SEEN if (kept | ~counts).any() else Sight.MASKED if len(seen) else Sight.NONE
