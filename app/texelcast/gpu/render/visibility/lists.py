"""The memory for the lists of render/visibility/coverage/lists.glsl, and what is done when it does not suffice.

How many links a batch of triangles makes is known only once it is covered, and asking then would stall the device.
So room is set aside by an estimate. A frame whose report tells of trouble is drawn again, with more room or with
smaller batches.
"""

from typing import NamedTuple

import numpy as np

from ....errors import DeviceError
from ....values.arrays import Array, ceil_div
from ...device import EMPTY_LAUNCH, Device
from ...drivers.interface import Download
from ...stages.declaration import Inputs, Writes
from ...stages.resources import Buffer, Image
from ...storage import KeptBuffer, KeptTexelBuffer, most_elements

BATCH = 1 << 20
"""The most triangles that are covered in one go."""
LEAST_LINKS, MOST_LINKS = 1 << 18, 1 << 24
PIECES = 8
"""The fewest into which a crowded batch is split: one that does not fit in the most links, or has too long a list."""
MEMORY = 32
"""For how many frames a batch counts as crowded."""

SPARE = 1.4
"""How much more room is made than the report asks for, since that is an estimate."""

_JOB_FORMATS = {2: "rg32ui", 4: "rgba32ui"}  # by the words in a job
_LIST_TOO_LONG = 1 << 31
_REPORTED = 256  # batches; any more share these places


class Report(Inputs):
    """render/visibility/report.glsl."""

    report: Writes[Buffer]
    batch: int


class BatchLists(NamedTuple):
    """The lists of the batch that is under way."""

    covering: Buffer
    jobs: Image
    job_format: str
    heads: Image | Buffer
    links: Image
    capacity: int
    report: Report


class Lists:
    """The lists of one batch at a time, and the report on all since the last check.

    Attributes:
        capacity: how many links fit. It only grows.
    """

    def __init__(self, device: Device) -> None:
        self.device = device
        self.capacity = 0
        self.report = device.buffer(len(EMPTY_LAUNCH) + 4 * _REPORTED)
        self._covering = device.buffer(len(EMPTY_LAUNCH))
        self._jobs = {words: KeptTexelBuffer(device) for words in _JOB_FORMATS}
        self._links = KeptTexelBuffer(device)
        self._head_image = KeptTexelBuffer(device)
        self._head_buffer = KeptBuffer(device)
        self._unchecked: list[range] = []
        self._crowded: dict[range, int] = {}  # each with its number of pieces
        self._frames = 0

    @property
    def _most_links(self) -> int:
        return min(MOST_LINKS, most_elements(self.device, 16))

    def batches(self, triangles: range, most: int | None = None) -> list[range]:
        most = most or BATCH
        parts = [triangles[start : start + most] for start in range(0, len(triangles), most)]
        return [
            batch
            for part in parts
            for batch in (
                self.batches(part, ceil_div(len(part), self._crowded[part])) if part in self._crowded else [part]
            )
        ]

    def expect(self, links: int) -> None:
        if links > self.capacity:  # with some to spare, so that a scene that creeps up seldom allocates
            self.capacity = min(max(links, LEAST_LINKS, self.capacity * 5 // 4), self._most_links)

    def begin(self, triangles: range, lists: int, own_links: int, job_words: int) -> BatchLists:
        """Empties so many lists for a batch."""
        if not self._unchecked:
            self.report.write(bytes(4 * _REPORTED), len(EMPTY_LAUNCH))
        self._unchecked.append(triangles)
        self._covering.write(EMPTY_LAUNCH)
        return BatchLists(
            self._covering,
            self._jobs[job_words].with_room_for(self.capacity // own_links, job_words).image,
            _JOB_FORMATS[job_words],
            self._zeroed_heads(1 + lists),
            self._links.of(self.capacity).image,
            self.capacity,
            Report(report=self.report, batch=(len(self._unchecked) - 1) % _REPORTED),
        )

    def _zeroed_heads(self, words: int) -> Image | Buffer:
        """As heads.glsl has them."""
        if self.device.driver.switches.get("HAS_IMAGE_ATOMICS"):
            return self._head_image.zeroed(words)
        return self._head_buffer.zeroed(4 * words)

    def report_download(self) -> Download:
        """Of the report on the batches since the last check."""
        return Download(self.report, np.empty(_REPORTED, np.uint32), len(EMPTY_LAUNCH))

    def sufficed(self, report: Array) -> bool:
        """If the batches have to be drawn again, it makes ready for that."""
        batches = self._unchecked
        self._unchecked = []
        if not (batches and report.any()):
            self._frames += 1
            if self._frames % MEMORY == 0:
                self._crowded.clear()
            return True
        troubles = np.resize(report, len(batches)).tolist()
        needs = [int(SPARE * (trouble & ~_LIST_TOO_LONG)) for trouble in troubles]
        before = self.capacity, len(self._crowded)
        was_full = self.capacity == self._most_links
        self.expect(max(*needs, self.capacity + 1) if any(needs) else 0)
        for batch, trouble, need in zip(batches, troubles, needs, strict=True):
            if len(batch) > 1 and (trouble & _LIST_TOO_LONG or need > self.capacity or (need and was_full)):
                self._crowded[batch] = max(PIECES, ceil_div(need, self.capacity))
        if before == (self.capacity, len(self._crowded)):
            raise DeviceError(f"{self.device.name} has no room for even one triangle of this frame; try a smaller size")
        self._frames = 0
        return False
