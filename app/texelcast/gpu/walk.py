"""Runs walk.comp."""

from typing import Any

import numpy as np

from ..plan.walk import MOST_STEPS, NO_EDGE, Ends, WalkJob
from ..values.arrays import chunks
from .storage import Pool, TexelBuffer, Upload


def walk(pool: Pool, job: WalkJob) -> Ends:
    def write(texel_buffer: TexelBuffer, start: int) -> None:
        texel_buffer.write(start, np.pad(job.faces.reshape(-1, 3), ((0, 0), (0, 1))))

    device, walks = pool.device, np.repeat(job.triangles.astype(np.int32)[:, None], 4, axis=1)
    pool.admit([Upload(job.faces, "faces", 2 * len(job.faces), write)])
    welds = np.append(job.welds, NO_EDGE).astype(np.uint32)  # so that it is never empty
    mesh: dict[str, Any] = {
        "faces": pool.texel_buffer.image,
        "faces_at": pool.address(job.faces, "faces"),
        "points": TexelBuffer.holding(device, "walked points", job.points[None]),
        "welds": TexelBuffer.holding(device, "welds", welds[None, :, None]),
    }
    for part in chunks(len(walks)):
        rays = np.zeros((len(walks[part]), 2, 4), np.float32)
        rays[:, 0, :3], rays[:, 1, :3] = job.starts[part], job.goals[part]
        buffer = device.keep_buffer("walks", walks[part].nbytes)
        buffer.write(walks[part])
        device.kernel("walk", MOST_STEPS=MOST_STEPS).run(
            0,
            len(rays),
            cost=4 * MOST_STEPS,
            rays=TexelBuffer.holding(device, "walked rays", rays),
            walks=buffer,
            **mesh,
        )
        with device.confirming("finding silhouettes"):
            buffer.read_into(walks[part])
    return Ends(*walks.T[:3])
