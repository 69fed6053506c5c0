"""Runs walk.comp."""

import numpy as np

from ..plan.walk import MOST_STEPS, NO_EDGE, Ends, WalkJob
from ..values.arrays import chunks
from .drivers.interface import Download
from .stages.declaration import Reads, Stage, Writes
from .stages.resources import Buffer, Image
from .storage import KeptBuffer, KeptTexelBuffer, Pool, TexelBuffer, Upload


class Walk(Stage):
    shader = "walk"

    faces: Reads[Image]
    faces_at: int
    points: Reads[Image]
    welds: Reads[Image]
    rays: Reads[Image]
    walks: Writes[Buffer]
    MOST_STEPS: int


class Walker:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._points = KeptTexelBuffer(pool.device)
        self._welds = KeptTexelBuffer(pool.device)
        self._rays = KeptTexelBuffer(pool.device)
        self._walks = KeptBuffer(pool.device)

    def walk(self, job: WalkJob) -> Ends:
        def write(texel_buffer: TexelBuffer, start: int) -> None:
            texel_buffer.write(start, np.pad(job.faces.reshape(-1, 3), ((0, 0), (0, 1))))

        pool = self._pool
        pool.admit([Upload(job.faces, "faces", 2 * len(job.faces), write)])
        points = self._points.holding(job.points[None])
        never_empty = np.append(job.welds, NO_EDGE).astype(np.uint32)
        welds = self._welds.holding(never_empty[None, :, None])
        walks = np.repeat(job.triangles.astype(np.int32)[:, None], 4, axis=1)
        for part in chunks(len(walks)):
            rays = np.zeros((len(walks[part]), 2, 4), np.float32)
            rays[:, 0, :3] = job.starts[part]
            rays[:, 1, :3] = job.goals[part]
            stage = Walk(
                faces=pool.texel_buffer.image,
                faces_at=pool.address(job.faces, "faces") or 0,
                points=points,
                welds=welds,
                rays=self._rays.holding(rays),
                walks=self._walks.holding(walks[part]),
                MOST_STEPS=MOST_STEPS,
            )
            pool.device.run(stage, len(rays), cost=4 * MOST_STEPS)
            pool.device.read("finding silhouettes", Download(stage.walks, walks[part]))
        return Ends(*walks.T[:3])
