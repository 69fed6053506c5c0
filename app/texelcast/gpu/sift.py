"""Runs sift.comp."""

from ..scene.draws import Flag
from ..scene.shot import Tile
from .stage import Pass


def sift(work: Pass, tile: Tile) -> int:
    """Lists the tile's blocks that have something to shade, and returns how many there are."""
    worklist = work.device.keep_buffer("worklist", 4 + work.room[0] * work.room[1] // 16)
    worklist.write(bytes(4))
    worklist.bind_to_storage_buffer(1)
    work.kernel("sift", Flag(0), PARALLEL=False).run(0, tile.blocks, **work.uniforms)
    return int.from_bytes(worklist.read(4), "little")
