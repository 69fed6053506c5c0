"""The .splat of antimatter15's viewer: 32 bytes for each splat, and no header."""

import numpy as np

from .... import limits
from ....errors import ArgumentError
from ....scene.splats.harmonics import terms_for
from .stored import Stored

_RECORD = np.dtype([("centre", "<f4", 3), ("scales", "<f4", 3), ("color", "u1", 4), ("rotation", "u1", 4)])


def read_splat(data: bytes) -> Stored:
    if len(data) % _RECORD.itemsize:
        raise ArgumentError(f"{len(data):,} bytes are no whole number of splats, which take {_RECORD.itemsize} each")
    limits.check("splats", len(data) // _RECORD.itemsize, limits.SPLATS)
    records = np.frombuffer(data, _RECORD)
    colors = records["color"] / np.float32(255)
    rotations = records["rotation"] - np.float32(128)
    return Stored(records["centre"], records["scales"], rotations, colors[:, 3], terms_for(colors[:, None, :3]))
