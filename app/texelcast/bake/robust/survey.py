"""Measures what each photograph shows at the probes."""

from typing import Any, NamedTuple

import numpy as np

from ...plan.bake import SurfaceSamples
from ...render.backends import Engine
from ...scene.camera import Camera
from ...scene.transform import apply
from ...values.arrays import Array, Size, ceil_div
from ...values.image import rescaled, size_of
from ..photos import Prepared
from ..spool import Spool, Ticket
from ..views import Viewing

SMALLEST_SIDE, LONGEST_SIDE = 200, 1400
"""Of the copies that are surveyed."""
SAMPLE = 3000
"""Probes that are enough for what is fitted once for each photograph."""

READING = np.dtype([("light", np.float32, 3), ("vote", np.float32), ("detail", np.float32), ("side", bool)])
"""What a photograph shows at a probe. The vote is 0 if it does not see it."""


class Copy(NamedTuple):
    """A photograph at a small size, on the spool."""

    values: Ticket
    mask: Ticket | None

    @property
    def size(self) -> Size:
        return self.values.shape[1], self.values.shape[0]


class Survey:
    """The readings of all photographs, which stay on the spool.

    Attributes:
        points: (probes, 3), in the world.
        width: of a probe, in the world's units.
        cameras, copies, readings: one for each photograph. Each camera has a size.
    """

    def __init__(self, engine: Engine, viewing: Viewing, probes: SurfaceSamples, spool: Spool) -> None:
        self._engine = engine
        self._viewing = viewing
        self._probes = probes
        self.spool = spool
        self.points = probes.places[: len(probes.places) // 2] + probes.origin
        self.width = float(np.linalg.norm(probes.steps[:, 0], axis=1).max())
        self._normals = np.cross(probes.steps[:, 0], probes.steps[:, 1])
        self.cameras: list[Camera] = []
        self.copies: list[Copy] = []
        self.readings: list[Ticket] = []

    def add(self, photo: Prepared) -> None:
        camera = photo.camera if photo.camera.size else photo.camera.replace(size=size_of(photo.values))
        values, mask = (shrunk(each, survey_size(size_of(photo.values))) for each in (photo.values, photo.mask))
        self.cameras.append(camera)
        self.copies.append(Copy(self.spool.keep(values), None if mask is None else self.spool.keep(mask)))
        self.readings.append(self.spool.keep(self._read(Prepared(camera, values, mask, "color"))))

    def move(self, number: int, camera: Camera) -> None:
        """Measures a photograph again, from a better camera."""
        self.cameras[number], (values, mask) = camera, self.copies[number]
        photo = Prepared(camera, self.spool.read(values), mask and self.spool.read(mask), "color")
        self.spool.write(self.readings[number], 0, self._read(photo))

    def _read(self, photo: Prepared) -> Array:
        if min(photo.values.shape[:2]) >= 2 * SMALLEST_SIDE:  # a probe is still two pixels wide at half the size
            half = halved(size_of(photo.values), 1)
            photo = photo._replace(values=shrunk(photo.values, half), mask=shrunk(photo.mask, half))
        sums = self._engine.gather(self._probes, [view := self._viewing.view(photo)])[0][0]
        (whole, middle), (weight, own) = np.split(sums[:, :3] / sums[:, 3:].clip(1e-30), 2), np.split(sums[:, 3], 2)
        readings = np.zeros(len(whole), READING)
        readings["light"] = whole
        readings["vote"] = weight**0.25 * (own > 0)  # a blend wants the best view, but a median wants them all
        readings["detail"] = (np.sqrt(middle.clip(0)) - np.sqrt(whole.clip(0))).mean(axis=1)
        turn = view.to_rays[:, :3]
        rays = np.array([0, 0, 1]) if view.render_pass.transforms.parallel else apply(view.to_rays, self._probes.places)
        readings["side"] = ((rays @ np.linalg.inv(turn).T) * self._normals).sum(axis=1)[: len(readings)] > 0
        return readings

    def at(self, probes: slice) -> Array:
        """(photographs, probes) of readings."""
        return _of_one_side(np.array([self.spool.read(each, probes) for each in self.readings]))

    def sample(self) -> tuple[Array, Array]:
        """The numbers of some probes from all over the surface, and the readings there."""
        chosen = np.arange(0, len(self.points), ceil_div(len(self.points), SAMPLE))
        return chosen, _of_one_side(np.array([self.spool.read(each)[chosen] for each in self.readings]))


def _of_one_side(readings: Array) -> Array:
    """A sheet's two sides may differ, so only the side with the best view is voted on."""
    readings["vote"] *= readings["side"] == readings["side"][readings["vote"].argmax(axis=0), range(readings.shape[1])]
    return readings


def survey_size(size: Size) -> Size:
    factor = ceil_div(max(size), LONGEST_SIDE)
    return max(round(size[0] / factor), 1), max(round(size[1] / factor), 1)


def halved(size: Size, times: int) -> Size:
    return max(size[0] >> times, 1), max(size[1] >> times, 1)


def shrunk(image: Array | None, size: Size) -> Any:
    """As uint8."""
    from PIL import Image

    pixels = None if image is None else rescaled(image, np.uint8)
    if pixels is None or size == size_of(pixels):
        return pixels
    whole, factor = Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels), len(pixels) // size[1]
    is_whole_factor = (factor * size[0], factor * size[1]) == whole.size
    small = whole.reduce(factor) if is_whole_factor else whole.resize(size, Image.Resampling.BOX)
    return np.asarray(small).reshape(*size[::-1], -1)
