"""Warps an image: each pixel finds its point in the source, filters there, and is laid over what lies beneath."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...plan.tiles import Tile
from ...plan.warp import AREA_BUDGET, WHOLE, FreeMap, Geometry, Grids, Homography, WarpJob, cell_corners, cells_by_block
from ...values.arrays import Array, Size, chunks
from ...values.image import white
from ..dispatch import filter_with
from ..filter.ellipse import bounded
from ..filter.overlap import area_in_pixel, reach_of, share_inside
from ..filter.texture import Texture, weighted
from ..mapping.bilinear import FAR_OUTSIDE, bilinear, outside, patch_jacobian, patch_of, patch_point
from ..mapping.hit import Hit, determinant
from ..mapping.projective import Projective, projective
from .locate import back_through_map, through_lenses, through_map
from .source import from_stored, to_stored

BLOCK = 8


def nearby_cells(cells: Array, p: Array) -> Iterator[tuple[Array, Array]]:
    """Points, each with one of the cells that come near it, until every such pair has had its turn."""
    if len(cells) == 1:
        yield np.arange(len(p)), np.zeros(len(p), int)
        return
    origin = (cells.min(axis=(0, 1)) // BLOCK - 1) * BLOCK
    extent = cells.max(axis=(0, 1)) + BLOCK - origin
    near = np.flatnonzero(((p >= origin) & (p < origin + extent)).all(axis=1))
    block = BLOCK * max(1, extent.max() // 16_384)  # points, unlike pixels, can be spread over any area
    across, down = (extent // block + 1).astype(int).tolist()
    starts, listed = cells_by_block(cells, origin, block, (across, down))
    blocks = ((p[near] - origin) // block).astype(int) @ (1, across)
    for turn in range(np.diff(starts).max()):
        busy = starts[blocks] + turn < starts[blocks + 1]
        yield near[busy], listed[starts[blocks[busy]] + turn]


def cell_at(cells: Array, p: Array) -> tuple[Array, Array]:
    """The cell that holds each point or is nearest, or −1; and how much of its pixel the cells cover together."""
    best, least, area = np.full(len(p), -1), np.full(len(p), np.inf), np.zeros(len(p))
    for points, cell in nearby_cells(cells, p):
        area[points] += area_in_pixel((cells[cell] - p[points, None]).swapaxes(1, 2))
        beyond = outside(bilinear(patch_of(cells[cell]), p[points]).uv)
        better = beyond < least[points]
        best[points[better]], least[points[better]] = cell[better], beyond[better]
    return best, area


def through_rows(rows: Array, p: Array) -> Hit:
    return projective(Projective(*rows), np.column_stack([p, np.ones(len(p))]))


def through_grids(grids: Grids, p: Array, cut_by_quad: bool) -> tuple[Hit, Array]:
    cells = cell_corners(grids.output)
    cell, area = cell_at(cells, p)
    own, source = bilinear(patch_of(cells[cell]), p), patch_of(cell_corners(grids.source)[cell])
    jacobian = np.where(own.found[:, None, None], bounded(patch_jacobian(source, own.uv) @ own.jacobian), 0)
    uv = np.where(outside(own.uv)[:, None] < FAR_OUTSIDE, own.uv, 0.5)
    return Hit(patch_point(source, uv), jacobian, own.z, (cell >= 0) & (own.found | cut_by_quad)), np.abs(area)


@np.errstate(all="ignore")
def map_points(geometry: Geometry, points: Array, backwards: bool = False) -> Array:
    p = points.reshape(-1, 2).astype(float)
    if isinstance(geometry, FreeMap) and backwards:
        return back_through_map(geometry, p).reshape(points.shape)
    hit = through(geometry.inverse() if backwards and not isinstance(geometry, FreeMap) else geometry, p)
    return np.where(hit.found[:, None], hit.uv, np.nan).reshape(points.shape)


def through(geometry: Geometry, p: Array) -> Hit:
    match geometry:
        case Homography():
            return through_rows(geometry.to_source, p)
        case Grids():
            return through_grids(geometry, p, False)[0]
        case FreeMap():
            return through_map(geometry, p)
    return through_lenses(geometry, p)


def rounded(share: Array) -> Array:
    return np.where(share > 1 - WHOLE, 1, np.where(share > WHOLE, share, 0))


def coverage(hit: Hit, extent: Size, blends: bool) -> Array:
    if not blends:
        return ((hit.uv >= 0) & (hit.uv < extent)).all(axis=1).astype(float)
    return rounded(share_inside(hit.jacobian, -hit.uv, extent - hit.uv))


def coverage_through(rows: Array, p: Array, extent: Size, blends: bool) -> Array:
    hit = through_rows(rows, p)
    from_side = hit.uv - (hit.uv >= np.divide(extent, 2)) * np.array(extent)
    jacobian = hit.jacobian + from_side[..., None] * rows[2, :2] * hit.z[:, None, None]
    return coverage(hit._replace(jacobian=jacobian), extent, blends)


def locate(job: WarpJob, p: Array) -> tuple[Hit, Array]:
    """Each pixel's point in the source, and how much of the pixel the source covers."""
    geometry, blends, shares = job.geometry, job.filter != "nearest", []
    if isinstance(geometry, Homography):
        hit = through_rows(geometry.to_source, p)
        if job.cut_by_source:
            shares.append(coverage_through(geometry.to_source, p, job.source_size, blends))
        if geometry.to_quad is not None:
            shares.append(coverage_through(geometry.to_quad, p, (1, 1), blends))
    elif not isinstance(geometry, Grids):
        hit = through(geometry, p)
        if job.cut_by_source:
            flat = np.abs(determinant(hit.jacobian))[:, None, None] < 1e-6
            sides = np.where(flat, np.eye(2) * np.maximum(2 * reach_of(hit.jacobian), 1e-3)[:, None], hit.jacobian)
            sides = np.broadcast_to(np.eye(2), sides.shape) if job.fades_over_a_texel else sides
            uv = np.where([job.wraps[0] == "repeat", False], job.source_size[0] / 2, hit.uv)  # as for a band
            shares.append(np.nan_to_num(coverage(hit._replace(uv=uv, jacobian=sides), job.source_size, blends)))
    else:
        hit, area = through_grids(geometry, p, job.cut_by_quad)
        if job.cut_by_source:
            shares.append(coverage(hit, job.source_size, blends))
        if job.cut_by_quad:
            shares.append(rounded(area) if blends else area >= 0.5)
    return hit, np.min([hit.found.astype(float), *shares], axis=0)


@np.errstate(all="ignore")
def warped(job: WarpJob, source: Texture | None, p: Array, beneath: Array) -> Array:
    hit, covered = locate(job, p)
    result, shown = beneath.copy(), np.flatnonzero(covered > 0)
    if source is None:
        result[shown] = hit.uv[shown]
        return result

    value, covered, beneath = (
        filter_with(job.filter, source, hit.uv[shown], hit.jacobian[shown]),
        covered[shown],
        beneath[shown],
    )
    hidden = covered * value[:, -1].clip(0, 1) if job.onto is not None and job.alpha else covered
    blend = covered[:, None] * value + weighted(1 - hidden, from_stored(beneath, job))
    blend = np.where((covered >= 0.5)[:, None] & np.isnan(beneath), value, blend)
    result[shown] = np.where(hidden[:, None] == 0, beneath, to_stored(blend, job))
    return result


def warp(job: WarpJob, tile: Tile | None = None) -> Array:
    """Of the whole output, or of a tile of one that lies over no other image."""
    tile = tile or Tile(0, 0, *job.size)
    result = replace(job, size=tile.size).blank()
    pixels, scale = result.reshape(-1, result.shape[2]), float(white(result.dtype))
    source = None
    if job.source is not None:
        source = Texture(from_stored(job.source.astype(float) / scale, job), job.wraps, AREA_BUDGET)
    onto = None if job.onto is None else job.onto.reshape(pixels.shape)
    for part in chunks(len(pixels)):
        y, x = np.divmod(np.arange(part.start, part.stop), tile.width)
        p = np.column_stack([tile.x + x, tile.y + y]) + 0.5
        beneath = np.tile(job.fill[: pixels.shape[1]], (len(p), 1)) if onto is None else onto[part] / np.float64(scale)
        values = warped(job, source, p, beneath.astype(float))
        pixels[part] = values if result.dtype.kind == "f" else np.rint(values.clip(0, 1) * scale)
    return result
