"""Settles the places that only two photographs see, and that they show differently.

Neither can outvote the other, and a blend would show a ghost. So each patch of such places goes to one of them whole,
and the seam between the two then runs round it, where they agree.
"""

import numpy as np

from ...plan.consensus import NOISE
from ...values.arrays import Array, components, weld

DISPUTED = 8.0
"""The squared distance from which two photographs differ, in units of what is usual between two."""
CELL = 2.0
"""In the widths of a probe. Probes in touching cells of this size are neighbours."""
EVENLY_MATCHED = 2.0
"""The ratio of votes up to which the photograph that blends in wins, and not the one with the better view."""

_AROUND = np.array(list(np.ndindex(2, 2, 2)))


class Disputes:
    """Takes note of the two best photographs at each probe."""

    def __init__(self, points: Array, width: float) -> None:
        self._cells = points / (CELL * width or 1)
        self._pairs = np.full((len(points), 2), -1)
        self._votes = np.zeros((len(points), 2), np.float32)
        self._tones = np.zeros((len(points), 2, 3), np.float32)
        self._witnesses = np.zeros(len(points), int)

    def add(self, probes: slice, light: Array, votes: Array) -> None:
        """`light` is (photographs, probes, 3), and levelled."""
        if len(votes) > 1:
            best = np.sort(np.argpartition(votes, -2, axis=0)[-2:], axis=0)
            self._votes[probes] = np.take_along_axis(votes, best, 0).T
            self._pairs[probes] = np.where(self._votes[probes] > 0, best.T, -1)
            self._tones[probes] = np.sqrt(np.take_along_axis(light, best[..., None], 0).clip(0)).swapaxes(0, 1)
            self._witnesses[probes] = np.count_nonzero(votes, axis=0)

    def disputed(self) -> Array:
        """For each probe, whether it is."""
        distances = np.square(self._tones[:, 0] - self._tones[:, 1]).mean(axis=1)
        is_paired = self._witnesses == 2
        usual = NOISE**2 + 4 * np.median(distances[is_paired]) if is_paired.any() else 0
        return np.asarray(is_paired & (distances > DISPUTED * usual))

    def losers(self) -> Array:
        """For each probe, the photograph that must give way there, or −1."""
        losers = np.full(len(self._cells), -1)
        is_disputed = self.disputed()
        disputed = np.flatnonzero(is_disputed)
        if not len(disputed):
            return losers
        corners = weld((np.floor(self._cells)[:, None] + _AROUND).reshape(-1, 3))[1].reshape(-1, len(_AROUND))
        patches = self._patches(disputed, corners)
        pairs = np.empty((patches.max() + 1, 2), int)
        pairs[patches] = self._pairs[disputed]

        patch_at = np.full(corners.max() + 1, -1)
        patch_at[corners[disputed]] = patches[:, None]
        beside = np.where(is_disputed | (self._witnesses == 0), -1, patch_at[corners].max(axis=1))
        others = np.flatnonzero(beside >= 0)
        winners = self._winners(pairs, (disputed, patches), (others, beside[others]))

        beside[disputed] = patches  # the seam keeps clear of the patch's rim, which may lie between two probes
        settled = np.flatnonzero((beside >= 0) & (self._pairs == pairs[beside]).all(axis=1) & (self._witnesses == 2))
        losers[settled] = pairs[beside[settled], 1 - winners[beside[settled]]]
        return losers

    def _patches(self, disputed: Array, corners: Array) -> Array:
        """Probes belong together if their cells share a corner, and the same two photographs see them."""
        keys = np.column_stack([corners[disputed].ravel(), self._pairs[disputed].repeat(len(_AROUND), axis=0)])
        firsts, groups = weld(keys)
        return components(len(disputed), np.arange(len(keys)) // len(_AROUND), firsts[groups] // len(_AROUND))

    def _winners(self, pairs: Array, inside: tuple[Array, Array], beside: tuple[Array, Array]) -> Array:
        """For each patch, 0 or 1. Those are the probes within the patches and around them, each with its patch."""

        def summed(patches: Array, values: Array) -> Array:
            return np.column_stack([np.bincount(patches, each, len(pairs)) for each in values.T])

        def mean(patches: Array, values: Array) -> Array:
            return summed(patches, values) / np.bincount(patches, minlength=len(pairs)).clip(1)[:, None]

        own, patches = inside
        others, neighbours = beside
        tones = mean(patches, self._tones[own].reshape(-1, 6)).reshape(-1, 2, 3)
        around = self._tones[others, self._votes[others].argmax(axis=1)]
        steps = np.square(tones[neighbours] - around[:, None]).sum(axis=2)

        # What runs on into the part that only one of the two sees would end in a cut, if the other won.
        is_alone = (self._witnesses[others, None] == 1) & (
            self._pairs[others].max(axis=1)[:, None] == pairs[neighbours]
        )
        cuts = summed(neighbours, is_alone & (steps < steps[:, ::-1]))
        votes = summed(patches, self._votes[own])
        return np.select(
            [cuts.max(axis=1) > 2 * cuts.min(axis=1) + 1, votes.max(axis=1) > EVENLY_MATCHED * votes.min(axis=1)],
            [cuts.argmax(axis=1), votes.argmax(axis=1)],
            summed(neighbours, steps).argmin(axis=1),
        )
