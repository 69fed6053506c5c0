"""Runs walk.comp."""

from collections.abc import Sequence

import numpy as np

from ..plan.walk import MOST_STEPS, NO_EDGE, Ends, WalkJob
from ..values.arrays import chunks
from .drivers.interface import Download
from .stages.declaration import Reads, Stage, Writes
from .stages.resources import Buffer, Image
from .storage import KeptBuffer, KeptTexelBuffer, Pool, TexelBuffer, Upload

MOST_AT_ONCE = 1 << 21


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

    def walk(self, jobs: Sequence[WalkJob]) -> list[Ends]:
        faces = jobs[0].faces

        def write(texel_buffer: TexelBuffer, start: int) -> None:
            texel_buffer.write(start, np.pad(faces.reshape(-1, 3), ((0, 0), (0, 1))))

        pool = self._pool
        pool.admit([Upload(faces, "faces", 2 * len(faces), write)])
        points = self._points.holding(np.stack([job.points for job in jobs]))
        never_empty = np.concatenate([*(job.welds for job in jobs), [NO_EDGE]]).astype(np.uint32)
        welds = self._welds.holding(never_empty[None, :, None])
        counts = [len(job.triangles) for job in jobs]
        owners = np.repeat(np.arange(len(jobs)), counts)
        walks = np.zeros((len(owners), 4), np.int32)
        walks[:, 0] = np.concatenate([job.triangles for job in jobs])
        walks[:, 1] = owners * len(jobs[0].points)
        walks[:, 2] = owners * len(jobs[0].welds)
        rays = np.zeros((len(walks), 2, 4), np.float32)
        rays[:, 0, :3] = np.concatenate([job.starts for job in jobs])
        rays[:, 1, :3] = np.concatenate([job.goals for job in jobs])
        for part in chunks(len(walks), MOST_AT_ONCE):
            stage = Walk(
                faces=pool.texel_buffer.image,
                faces_at=pool.address(faces, "faces") or 0,
                points=points,
                welds=welds,
                rays=self._rays.holding(rays[part]),
                walks=self._walks.holding(walks[part]),
                MOST_STEPS=MOST_STEPS,
            )
            pool.device.run(stage, len(rays[part]), cost=4 * MOST_STEPS)
            pool.device.read("finding silhouettes", Download(stage.walks, walks[part]))
        return [Ends(*own.T[:3]) for own in np.split(walks, np.cumsum(counts)[:-1])]
