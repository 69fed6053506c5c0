"""Runs bake/trust.comp and bake/gather.comp."""

from typing import Any

import numpy as np

from ...plan.bake import PHOTO_BUDGET, STEEPEST, Sight, Sites, View
from ...values import choices
from ...values.arrays import Array, chunks
from .. import mipmap
from ..device import Device
from ..drivers.interface import Image
from ..glsl import bits
from ..lenses import lens_records, lens_variant
from ..storage import Heap


class Gathering:
    """The sites on the device, and their sums: a heap of those for every three channels."""

    def __init__(self, device: Device, sites: Sites) -> None:
        self.device, self.count = device, len(sites.places)
        self._sums: list[Heap] = []
        self._cells = 1
        self._sites = Heap(device, self.count + 2 * len(sites.steps))
        for part in chunks(self.count):
            self._sites.write(
                part.start, np.column_stack([sites.places[part].view(np.int32), sites.patches[part].astype(np.int32)])
            )
        patches = np.dstack([sites.steps, np.tile(sites.fronts[:, None], 2)])
        self._sites.write(self.count, patches.astype(np.float32).reshape(-1, 4))

    def add(self, view: View, nearness_map: Image) -> Sight:
        device, size = self.device, (view.values.shape[1], len(view.values))
        storage, variant, inputs = _settings(view)
        cells, self._cells = mipmap.pyramid_cells(size), 1 + (view.content == "labels")
        photo = {"photo": device.keep("photo", cells, lambda: Heap(device, cells, 4, np.float32)).image}
        seen = device.keep_buffer("seen", 8)
        seen.write(bytes(8))
        inputs |= photo | {"nearness_map": nearness_map, "sites": self._sites.image, "seen": seen, "source_size": size}
        for group, part in enumerate(chunks(view.values.shape[2], 3)):
            values = view.values[..., part]
            pixels = Heap.holding(
                device, "photo upload", values if view.mask is None else np.dstack([values, view.mask])
            )
            trust = device.kernel(
                "bake/trust",
                VALUES=values.shape[2],
                MASKED=view.mask is not None,
                STEEPEST=STEEPEST,
                IS_COLOR=variant["IS_COLOR"],
                **storage,
            )
            trust.run(0, size[0] * size[1], pixels=pixels, **inputs)
            mipmap.build_levels(device, size, 0, photo, STORAGE="bake/photo.glsl", **storage)
            gather = device.kernel("bake/gather", **storage, **variant)
            gather.run(
                0, self.count, cost=int(PHOTO_BUDGET), sums=self._sums_of(group).image, patches_at=self.count, **inputs
            )
        return Sight(np.frombuffer(seen.read(8), np.uint32).sum())

    def _sums_of(self, group: int) -> Heap:
        if group == len(self._sums):
            self._sums.append(Heap(self.device, self._cells * self.count, 4, np.float32))
            for part in chunks(self._cells * self.count):
                self._sums[-1].write(part.start, np.zeros((part.stop - part.start, 4), np.float32))
        return self._sums[group]

    def sums(self) -> list[Array]:
        self._release_inputs()
        return [heap.read()[: self._cells * self.count].reshape(self.count, -1) for heap in self._sums]

    def _release_inputs(self) -> None:
        self._sites.release()
        for name in ("photo", "photo upload"):
            self.device.drop(name)

    def release(self) -> None:
        self._release_inputs()
        for heap in self._sums:
            heap.release()


def _settings(view: View) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """The constants of photo.glsl, those of gather.comp, and the uniforms."""
    poses, across = view.render_pass.poses, "repeat" if view.goes_round else "clamp"
    storage = {
        "PARALLEL": poses.parallel,
        "WRAP_ACROSS": choices.options(choices.WarpWrap).index(across),
        "WRAPS": bits(choices.WarpWrap, (across, "clamp")),
    }
    variant = {"IS_COLOR": view.content == "color", "VOTING": view.content == "labels", "AREA_BUDGET": PHOTO_BUDGET}
    uniforms = {
        "map_size": view.render_pass.size,
        "per_focal": 1 / view.focal,
        "fade_level": view.fade_level,
        "to_rays": view.to_rays.astype(np.float32),
        "handedness": float(np.linalg.slogdet(view.to_rays[:, :3]).sign),
        "nearness_range": poses.nearness_range,
    }
    if poses.optics:
        variant |= lens_variant(poses.optics) | {"BENT": True}
        uniforms["lenses"] = lens_records(poses.optics)
    return storage, variant, uniforms
