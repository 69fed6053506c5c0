"""Keeps splats on the device, and runs render/splats/prepare.comp."""

import functools
from typing import NamedTuple

import numpy as np

from ....plan.render.splats import SplatPlan
from ....plan.tiles import Tile
from ....scene.mesh import origin_of
from ....scene.splats.splats import Splats
from ....values.arrays import Array, ceil_div, chunks
from ...device import Device
from ...lenses import Lenses
from ...stages.declaration import Reads, Stage, Writes
from ...stages.resources import Image
from ...storage import KeptTexelBuffer, Pool, TexelBuffer, Upload
from ..inputs import Projection
from ..shading.light import floats
from ..state import TileState

LARGEST_HALF = float(np.finfo(np.float16).max)


class Prepare(Stage):
    shader = "render/splats/prepare"

    projection: Projection
    lenses: Lenses
    tile: Tile
    stored: Reads[Image]
    stored_at: int
    HARMONICS: int
    set: int
    first_number: int
    to_view: Array
    rays_to_view: Array
    view_to_rays: Array
    view_to_own: Array
    tint: tuple[float, ...]
    antialiased: bool
    pixel_size: tuple[float, float]
    is_planar: bool
    depth_range: tuple[float, float]
    new_splats: Writes[Image]
    new_depths: Writes[Image]
    new_cells: Writes[Image]


class Prepared(NamedTuple):
    """Texel buffers, by the splats' numbers."""

    splats: Image
    depths: Image
    cells: Image


class Preparer:
    def __init__(self, device: Device) -> None:
        self._pool = Pool(device)
        self._splats = KeptTexelBuffer(device)
        self._depths = KeptTexelBuffer(device)
        self._cells = KeptTexelBuffer(device)

    def prepare(self, drawing: TileState, plan: SplatPlan) -> Prepared:
        state = drawing.state
        self._pool.admit([_upload_of(each.splats) for each in plan.sets])
        prepared = Prepared(
            self._splats.of(4 * plan.count, 4, np.float32).image,
            self._depths.with_room_for(plan.count, 1).image,
            self._cells.with_room_for(plan.count, 1).image,
        )
        rays_to_view = state.render_pass.transforms.to_view
        for number, placed in enumerate(plan.sets):
            linear = placed.to_view[:, :3]
            stage = Prepare(
                projection=state.projection,
                lenses=state.lenses,
                tile=drawing.tile,
                stored=self._pool.texel_buffer.image,
                stored_at=self._pool.address(placed.splats, "splats") or 0,
                HARMONICS=placed.splats.harmonics.shape[1],
                set=number,
                first_number=placed.numbers.start,
                to_view=floats(np.vstack([placed.to_view, (0, 0, 0, 1)]).T),
                rays_to_view=floats(rays_to_view.T),
                view_to_rays=floats(np.linalg.inv(rays_to_view).T),
                view_to_own=floats(np.linalg.pinv(linear / (np.abs(linear).max() or 1)).T),
                tint=placed.tint,
                antialiased=placed.splats.antialiased,
                pixel_size=plan.pixel_size,
                is_planar=plan.is_planar,
                depth_range=plan.depth_range,
                new_splats=prepared.splats,
                new_depths=prepared.depths,
                new_cells=prepared.cells,
            )
            state.device.run(stage, len(placed.numbers), cost=256 if state.projection.NONLINEAR else 64)
        return prepared


def _upload_of(splats: Splats) -> Upload:
    elements = 3 + ceil_div(splats.harmonics.shape[1], 2)
    return Upload(splats, "splats", elements * len(splats.vertices), functools.partial(_write, splats, elements))


def _write(splats: Splats, elements: int, target: TexelBuffer, address: int) -> None:
    for part in chunks(len(splats.vertices), 1 << 14):
        centres = splats.vertices[part] - origin_of(splats)
        harmonics = splats.harmonics[part]
        rows = np.zeros((len(centres), elements, 4), np.float32)
        rows[:, 0, :3] = np.nan_to_num(centres)
        rows[:, 0, 3] = np.where(np.isnan(centres.sum(axis=1)), 0, splats.opacities[part])
        rows[:, 1] = splats.rotations[part]
        rows[:, 2, :3] = splats.scales[part]
        halves = rows.view(np.float16).reshape(len(rows), -1, 4)[:, 6:]
        halves[:, : harmonics.shape[1], :3] = harmonics.clip(-LARGEST_HALF, LARGEST_HALF)
        target.write(address + elements * part.start, rows.view(np.uint32).reshape(-1, 4))
