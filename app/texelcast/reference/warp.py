"""Warps an image: each pixel finds its point in the source, filters there, and is laid over what lies beneath."""

import numpy as np

from ..scene.image import white
from ..scene.polygons import chunks
from ..scene.values import Array
from ..scene.warping import AREA_BUDGET, WHOLE, Grids, Homography, WarpJob, cell_corners, cells_by_block
from .dispatch import filter_with
from .filter.overlap import share_inside
from .filter.texture import Texture, weighted
from .mapping.bilinear import FAR_OUTSIDE, bilinear, outside, patch_of, patch_point, patch_slope
from .mapping.hit import Hit
from .mapping.projective import Projective, projective
from .shared.source import from_stored, to_stored

BLOCK = 8


def cell_at(cells: Array, p: Array) -> Array:
    """The cell that holds each point, or else the one that it is nearest to; −1 if none is near."""
    best, least = np.full(len(p), 0 if len(cells) == 1 else -1), np.full(len(p), FAR_OUTSIDE)
    origin = (cells.min(axis=(0, 1)) // BLOCK - 1) * BLOCK
    extent = cells.max(axis=(0, 1)) + BLOCK - origin
    near = np.flatnonzero(((p >= origin) & (p < origin + extent)).all(axis=1))
    if len(cells) == 1 or not len(near):
        return best
    block = BLOCK * max(1, extent.max() // 16_384)  # points, unlike pixels, can be spread over any area
    across, down = (extent // block + 1).astype(int).tolist()
    starts, listed = cells_by_block(cells, origin, block, (across, down))
    blocks = ((p[near] - origin) // block).astype(int) @ (1, across)
    for turn in range(np.diff(starts).max()):
        busy = starts[blocks] + turn < starts[blocks + 1]
        points, cell = near[busy], listed[starts[blocks[busy]] + turn]
        hit = bilinear(patch_of(cells[cell]), p[points])
        better = hit.found & (outside(hit.uv) < least[points])
        best[points[better]], least[points[better]] = cell[better], outside(hit.uv)[better]
    return best


@np.errstate(all="ignore")
def locate(geometry: Homography | Grids, p: Array) -> tuple[Hit, Hit | None]:
    """Each point's place in the source, and in the unit square of the quad or grid, if that bounds the picture."""
    if isinstance(geometry, Homography):
        rays = np.column_stack([p, np.ones(len(p))])
        in_quad = None if geometry.to_quad is None else projective(Projective(*geometry.to_quad), rays)
        return projective(Projective(*geometry.to_source), rays), in_quad
    cells = cell_corners(geometry.output)
    cell = cell_at(cells, p)
    own, source = bilinear(patch_of(cells[cell]), p), patch_of(cell_corners(geometry.source)[cell])
    hit = Hit(patch_point(source, own.uv), patch_slope(source, own.uv) @ own.slope, own.z, own.found & (cell >= 0))
    shape = np.array(geometry.shape)
    uv = (own.uv + np.column_stack(np.divmod(cell, shape[0])[::-1])) / shape
    return hit, own._replace(uv=uv, slope=own.slope / shape[:, None]) if geometry.bounded else None


def map_points(geometry: Homography | Grids, points: Array) -> Array:
    hit, _ = locate(geometry, points.reshape(-1, 2))
    return np.where(hit.found[:, None], hit.uv, np.nan).reshape(points.shape)


@np.errstate(all="ignore")
def coverage(hit: Hit, extent: Array, blends: bool) -> Array:
    if not blends:
        return ((hit.uv >= 0) & (hit.uv < extent)).all(axis=1).astype(float)
    share = share_inside(hit.slope, -hit.uv, extent - hit.uv)
    return np.where(share > 1 - WHOLE, 1, np.where(share > WHOLE, share, 0))


@np.errstate(invalid="ignore")
def warped(job: WarpJob, source: Texture | None, p: Array, beneath: Array) -> Array:
    hit, in_quad = locate(job.geometry, p)
    covered = hit.found.astype(float)
    for limit, extent in ((hit if job.wrap == "fill" else None, job.source_size), (in_quad, (1, 1))):
        if limit:
            covered = np.minimum(covered, coverage(limit, np.array(extent), job.filter != "nearest"))
    result, shown = beneath.copy(), np.flatnonzero(covered > 0)
    if source is None:
        result[shown] = hit.uv[shown]
        return result

    value, covered, beneath = (
        filter_with(job.filter, source, hit.uv[shown], hit.slope[shown]),
        covered[shown],
        beneath[shown],
    )
    hidden = covered * value[:, -1].clip(0, 1) if job.onto is not None and job.alpha else covered
    blend = covered[:, None] * value + weighted(1 - hidden, from_stored(beneath, job))
    blend = np.where((covered >= 0.5)[:, None] & np.isnan(beneath), value, blend)
    result[shown] = np.where(hidden[:, None] == 0, beneath, to_stored(blend, job))
    return result


def warp(job: WarpJob) -> Array:
    result = job.blank()
    pixels, scale = result.reshape(-1, result.shape[2]), float(white(result.dtype))
    source = None
    if job.source is not None:
        source = Texture(from_stored(job.source.astype(float) / scale, job), (job.wrap, job.wrap), AREA_BUDGET)
    onto = None if job.onto is None else job.onto.reshape(pixels.shape)
    for part in chunks(len(pixels)):
        p = np.column_stack(np.divmod(np.arange(part.start, part.stop), job.size[0])[::-1]) + 0.5
        beneath = np.tile(job.fill[: pixels.shape[1]], (len(p), 1)) if onto is None else onto[part] / np.float64(scale)
        values = warped(job, source, p, beneath.astype(float))
        pixels[part] = values if result.dtype.kind == "f" else np.rint(values.clip(0, 1) * scale)
    return result
