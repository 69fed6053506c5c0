"""Runs bake/gather.comp."""

import itertools

import numpy as np

from ...plan.bake import OUTWEIGHED, PHOTO_BUDGET, Sight, SurfaceSamples, View
from ...values.arrays import Array, chunks
from ..device import Device
from ..drivers.interface import Download
from ..lenses import NO_LENS, Lenses, lenses_of
from ..stages.declaration import Reads, Stage, Writes
from ..stages.resources import Buffer, Image
from ..storage import TexelBuffer
from .photo import Photo, PhotoMemory, Survey

SAMPLES_IN_A_BUFFER = 1 << 21


class Gather(Stage):
    shader = "bake/gather"

    samples: Reads[Image]
    first_sample: int
    patches_at: int
    to_rays: Array
    handedness: float
    inverse_depth_range: tuple[float, float]
    lenses: Lenses
    NONLINEAR: bool
    CLIPS_BY_Z: bool
    photo: Photo
    survey: Survey
    fade_level: int
    AREA_BUDGET: float
    OUTWEIGHED: float
    VOTING: bool
    sums: Writes[Buffer]
    moments: Writes[Buffer | None]
    seen: Writes[Buffer]


class Gathering:
    """The samples on the device, and their sums: for every three channels, a buffer for each part of the samples."""

    def __init__(self, device: Device, samples: SurfaceSamples) -> None:
        self.device = device
        self.count = len(samples.places)
        self.photos = PhotoMemory(device)
        self._seen = device.buffer(8)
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
        transforms = view.render_pass.transforms
        survey = self.photos.survey_of(view, depth_map)
        self._seen.write(bytes(8))
        for group, channels in enumerate(chunks(view.values.shape[2], 3)):
            photo = self.photos.trusted(view, survey, view.values[..., channels])
            sums = self._sums_of(group, 8 if view.content == "labels" else 4)
            moments = self._sums_of(1, 4) if view.gives_moments else None
            for number, part in enumerate(self._parts):
                stage = Gather(
                    samples=self._samples.image,
                    first_sample=part.start,
                    patches_at=self.count,
                    to_rays=view.to_rays.astype(np.float32),
                    handedness=float(np.linalg.slogdet(view.to_rays[:, :3]).sign),
                    inverse_depth_range=transforms.inverse_depth_range,
                    lenses=lenses_of(transforms.optics) if transforms.optics else NO_LENS,
                    NONLINEAR=transforms.optics is not None,
                    CLIPS_BY_Z=transforms.clips_by_z,
                    photo=photo,
                    survey=survey,
                    fade_level=view.fade_level,
                    AREA_BUDGET=PHOTO_BUDGET,
                    OUTWEIGHED=OUTWEIGHED,
                    VOTING=view.content == "labels",
                    sums=sums[number],
                    moments=moments[number] if moments else None,
                    seen=self._seen,
                )
                self.device.run(stage, range(part.start, part.stop), cost=int(PHOTO_BUDGET))
        return Sight(self.device.read_words("baking", self._seen, 2).sum())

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
                self.device.read("baking", Download(buffer, result[part]))
        return results

    def _release_inputs(self) -> None:
        self._samples.release()
        self.photos.release()

    def release(self) -> None:
        self._release_inputs()
        for buffer in itertools.chain([self._seen], *self._sums):
            buffer.release()
