"""Runs bake/trust.comp and bake/gather.comp."""

import itertools
from typing import Any

import numpy as np

from ...plan.bake import OUTWEIGHED, PHOTO_BUDGET, STEEPEST, Sight, SurfaceSamples, View
from ...values import choices
from ...values.arrays import Array, chunks
from ...values.image import size_of
from .. import texture as mipmap
from ..device import Device
from ..drivers.interface import Buffer, Image
from ..lenses import lens_records, lens_variant
from ..stages.glsl import bits
from ..storage import TexelBuffer

SAMPLES_IN_A_BUFFER = 1 << 21


class Gathering:
    """The samples on the device, and their sums: for every three channels, a buffer for each part of the samples."""

    def __init__(self, device: Device, samples: SurfaceSamples) -> None:
        self.device, self.count = device, len(samples.places)
        self._sums: list[list[Buffer]] = []
        self._widths: list[int] = []  # the floats for each sample, in each of those
        self._parts = list(chunks(self.count, SAMPLES_IN_A_BUFFER))
        self._samples = TexelBuffer(device, self.count + 2 * len(samples.steps))
        for part in chunks(self.count):
            self._samples.write(
                part.start,
                np.column_stack([samples.places[part].view(np.int32), samples.patches[part].astype(np.int32)]),
            )
        patches = np.dstack([samples.steps, np.tile(samples.fronts[:, None], 2)])
        self._samples.write(self.count, patches.astype(np.float32).reshape(-1, 4))

    def add(self, view: View, depth_map: Image) -> Sight:
        device, size = self.device, (view.values.shape[1], len(view.values))
        storage, variant, inputs = _settings(view)
        elements = mipmap.pyramid_elements(size)
        photo = device.keep("photo", elements, lambda: TexelBuffer(device, elements, 4, np.float32))
        if view.weight_map is not None:
            inputs |= {
                "weight_map": TexelBuffer.holding(device, "weight_map", view.weight_map),
                "weight_map_size": size_of(view.weight_map),
            }
        if view.predicted is not None:
            inputs["predicted"] = TexelBuffer.holding(device, "predicted", view.predicted)
        seen = device.keep_buffer("seen", 8)
        seen.write(bytes(8))
        inputs |= {
            "photo": photo.image,
            "depth_map": depth_map,
            "samples": self._samples.image,
            "seen": seen,
            "source_size": size,
        }
        for group, part in enumerate(chunks(view.values.shape[2], 3)):
            values = view.values[..., part]
            pixels = TexelBuffer.holding(
                device, "photo upload", values if view.mask is None else np.dstack([values, view.mask])
            )
            trust = device.kernel(
                "bake/trust",
                VALUES=values.shape[2],
                MASKED=view.mask is not None,
                STEEPEST=STEEPEST,
                IS_COLOR=variant["IS_COLOR"],
                WEIGHTED=variant["WEIGHTED"],
                PREDICTED=variant["PREDICTED"],
                **storage,
            )
            trust.run(0, size[0] * size[1], pixels=pixels, new_photo=photo.image, **inputs)
            mipmap.build_levels(device, size, 0, photo, "photo", storage | {"STORAGE": "bake/photo.glsl"})
            gather = device.kernel("bake/gather", **storage, **variant)
            totals = self._sums_of(group, 8 if view.content == "labels" else 4)
            blurs = self._sums_of(1, 2) if view.gives_blur else totals
            for samples, sums, blur in zip(self._parts, totals, blurs, strict=True):
                own: dict[str, Any] = {"sums": sums, "first_sample": samples.start, "patches_at": self.count}
                own["blurs"] = blur if view.gives_blur else device.keep_buffer("no blurs", 8)
                gather.run(samples.start, samples.stop, cost=int(PHOTO_BUDGET), **own, **inputs)
        return Sight(np.frombuffer(seen.read(8), np.uint32).sum())

    def _sums_of(self, group: int, width: int) -> list[Buffer]:
        if group == len(self._sums):
            self._sums.append([])
            self._widths.append(width)
            for size in (4 * width * (part.stop - part.start) for part in self._parts):
                self._sums[group].append(self.device.buffer(size))
                self._sums[group][-1].write(bytes(size))
        return self._sums[group]

    def sums(self) -> list[Array]:
        self._release_inputs()
        results = [np.empty((self.count, width), np.float32) for width in self._widths]
        for result, buffers in zip(results, self._sums, strict=True):
            for part, buffer in zip(self._parts, buffers, strict=True):
                buffer.read_into(result[part])
        return results

    def _release_inputs(self) -> None:
        self._samples.release()
        for name in ("photo", "photo upload", "weight_map", "predicted"):
            self.device.drop(name)

    def release(self) -> None:
        self._release_inputs()
        for buffer in itertools.chain(*self._sums):
            buffer.release()


def _settings(view: View) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """The constants of photo.glsl, those of gather.comp, and the uniforms."""
    transforms, across = view.render_pass.transforms, "repeat" if view.goes_round else "clamp"
    storage = {
        "PARALLEL": transforms.parallel,
        "WRAP_ACROSS": choices.options(choices.WarpWrap).index(across),
        "WRAPS": bits(choices.WarpWrap, (across, "clamp")),
    }
    variant = {"IS_COLOR": view.content == "color", "VOTING": view.content == "labels", "AREA_BUDGET": PHOTO_BUDGET}
    variant |= {
        "WEIGHTED": view.weight_map is not None,
        "PREDICTED": view.predicted is not None,
        "OUTWEIGHED": OUTWEIGHED,
    }
    uniforms = {
        "map_size": view.render_pass.size,
        "per_focal": 1 / view.focal,
        "fade_level": view.fade_level,
        "to_rays": view.to_rays.astype(np.float32),
        "handedness": float(np.linalg.slogdet(view.to_rays[:, :3]).sign),
        "inverse_depth_range": transforms.inverse_depth_range,
    }
    if transforms.optics:
        variant |= lens_variant(transforms.optics) | {"NONLINEAR": True}
        uniforms["lenses"] = lens_records(transforms.optics)
    return storage, variant, uniforms
