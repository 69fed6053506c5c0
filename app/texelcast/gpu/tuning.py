"""Every number that differs between a CPU and a GPU, with its reason."""

import math
from dataclasses import dataclass, replace

from .drivers.interface import Adapter

WORK_PER_SECOND = 1 << 30
"""The reads and writes that even a slow GPU is sure to make."""


@dataclass(frozen=True)
class Tuning:
    """How work is shared out on one kind of device.

    Attributes:
        steps: how many pixels of a strip one invocation takes. On a CPU, starting an invocation costs more than
            shading a pixel. A GPU wants as many invocations as it can get.
        area_steps: the same for a warp with the area filter. With more, the largest footprints could use up the turns
            that llvmpipe allows an invocation's loops.
        large_face: the pixels for each triangle from which an invocation keeps a triangle's values for its next pixel.
            On a CPU, loading them costs as much as shading. A GPU's invocation has no next pixel.
        group_size: the invocations in a workgroup. A CPU hands each group to a thread, so large ones cost it less.
            A GPU runs small groups side by side, which hides its waits for memory.
        packet_samples: how many samples one invocation of the depth test holds, unless a single pixel has more. A CPU
            then walks each list once for several pixels. On a GPU that would cost registers.
        dispatch_work, queued_work: the most reads and writes in one dispatch, and in all that the driver is handed at
            once. A watchdog resets a GPU that stays busy for too long. A CPU has none, and each dispatch has to wake
            its threads.
        patience: the seconds for which a wait may outlast its work. A software driver also compiles shaders then.
    """

    steps: int
    area_steps: int
    large_face: float
    group_size: int
    packet_samples: int
    dispatch_work: float
    queued_work: float
    patience: float


CPU = Tuning(
    steps=8,
    area_steps=4,
    large_face=15_000,
    group_size=256,
    packet_samples=16,
    dispatch_work=math.inf,
    queued_work=1 << 31,
    patience=3600,
)
GPU = Tuning(
    steps=1,
    area_steps=1,
    large_face=math.inf,
    group_size=64,
    packet_samples=1,
    dispatch_work=1 << 28,
    queued_work=1 << 31,
    patience=30,
)
OTHER_CPU = replace(GPU, dispatch_work=CPU.dispatch_work, patience=CPU.patience)
"""A CPU's shapes suit only llvmpipe. SwiftShader takes minutes and over 20 GB to compile one of them."""


def tuning_for(adapter: Adapter) -> Tuning:
    if adapter.is_software:
        return CPU if "llvmpipe" in adapter.name else OTHER_CPU
    allowed = adapter.watchdog_seconds * WORK_PER_SECOND
    return replace(GPU, dispatch_work=min(GPU.dispatch_work, allowed), queued_work=min(GPU.queued_work, allowed))
