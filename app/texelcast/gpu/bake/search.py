"""Runs bake/search.comp."""

import numpy as np

from ...plan.bvh import LEAF, OVERLAP, Bvh, Found, SearchJob
from ...values.arrays import chunks
from ..device import Device
from ..drivers.interface import Download
from ..stages.declaration import Reads, Stage, Writes
from ..stages.resources import Buffer, Image
from ..storage import KeptBuffer
from .bvh import uploaded

_QUERY = np.dtype(
    [("start", "f4", 3), ("best", "f4"), ("way", "f4", 3), ("box", "i4"), ("uv", "f4", 2), ("face", "i4"), ("", "i4")]
)


class Search(Stage):
    shader = "bake/search"

    bvh: Reads[Image]
    leaves: int
    LEAF: int
    OVERLAP: float
    NEAREST: bool
    ANY: bool
    queries: Writes[Buffer]


class Searcher:
    """Keeps one tree on the device."""

    def __init__(self, device: Device, bvh: Bvh) -> None:
        self._device = device
        self._leaves = bvh.leaves
        self._tree = uploaded(device, bvh)
        self._queries = KeptBuffer(device)

    def search(self, job: SearchJob) -> Found:
        found = Found(np.empty(len(job.starts), np.int32), np.empty((len(job.starts), 2), np.float32))
        for part in chunks(len(job.starts)):
            queries = np.zeros(part.stop - part.start, _QUERY)
            queries["start"] = job.starts[part]
            queries["way"] = job.ways[part]
            queries["best"] = 1e29 if job.goal == "nearest" else 1
            queries["box"] = 1
            queries["face"] = -1
            waiting = np.arange(part.start, part.stop)
            while len(waiting):
                words = queries.view(np.int32)
                stage = Search(
                    bvh=self._tree.image,
                    leaves=self._leaves,
                    LEAF=LEAF,
                    OVERLAP=OVERLAP,
                    NEAREST=job.goal == "nearest",
                    ANY=job.goal == "any",
                    queries=self._queries.holding(words),
                )
                self._device.run(stage, len(queries), cost=4096)
                self._device.read("searching", Download(stage.queries, words))
                found.faces[waiting] = queries["face"]
                found.uv[waiting] = queries["uv"]
                goes_on = np.flatnonzero(queries["box"])
                waiting = waiting[goes_on]
                queries = queries[goes_on]
        return found

    def release(self) -> None:
        self._tree.release()
        self._queries.drop()
