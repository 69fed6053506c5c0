"""Finds out when depth peeling has run out of layers, with few waits."""

from collections.abc import Iterator

from ... import limits
from ...plan.tiles import Tile
from ..device import EMPTY_LAUNCH, Device
from .state import TileState

MOST_KNOWN = 256
_WORDS = len(EMPTY_LAUNCH) // 4


class LayerCounts:
    """A tile is given as many layers as it had in the last frame, and one more. Only then is the device asked."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._launches = device.buffer(len(EMPTY_LAUNCH) * (limits.LAYERS + 1))
        self._known: dict[tuple[int, Tile], int] = {}

    def numbers(self, drawing: TileState) -> Iterator[int]:
        """Each layer that is to be drawn. The next is asked for once this one's shading has been queued."""
        render_pass = drawing.state.render_pass
        if render_pass.layers == 1:
            yield from range(1 if render_pass.draws.draws else 0)
            return
        key = drawing.state.tables.triangle_count, drawing.tile  # so that a mesh which only deforms is known again
        filled = expected = self._known.pop(key, 0)
        last = render_pass.layers - 1
        for number in range(last):
            yield number
            drawing.compaction.note_launch(self._launches, number)
            if number >= min(expected, last - 1):
                filled = self._filled_among(number + 1)
                if filled <= number:
                    break
        else:
            yield last
        self._known[key] = filled
        if len(self._known) > MOST_KNOWN:
            del self._known[next(iter(self._known))]

    def _filled_among(self, layers: int) -> int:
        launches = self._device.read_words("drawing", self._launches, _WORDS * layers).reshape(layers, _WORDS)
        return int(launches[:, -1].astype(bool).sum())
